use forecast_core::jiff::civil::date;
use forecast_core::{Dataset, Feature, Grid, Series, Span, Stamp, Step, model_file};
use ts_preprocess::*;

use crate::{NAN, assert_close, hourly, paris};

fn origin_at(grid: Grid) -> Dataset {
    Dataset::new("load", Series::new(grid, []).expect("there is no value to refuse"))
}

fn row(feature: &dyn Feature, cut: &Dataset, lead: usize) -> Vec<f64> {
    let mut row = vec![-7.0; feature.names().len()];
    feature.write(cut, lead, &mut row).expect("the feature has its columns");
    row
}

#[test]
fn hours_and_weekdays_follow_the_wall_clock() {
    let calendar = Calendar::empty().field(CalendarField::Hour).field(CalendarField::Weekday);
    let spring = origin_at(paris("2024-03-31", Step::hours(1)));
    assert_eq!([2, 23].map(|lead| row(&calendar, &spring, lead)), [[3.0, 6.0], [0.0, 0.0]]);
    let autumn = origin_at(paris("2024-10-27", Step::hours(1)));
    assert_eq!([3, 24].map(|lead| row(&calendar, &autumn, lead)), [[2.0, 6.0], [23.0, 6.0]]);
    let ends = origin_at(paris("2024-01-01", Step::minutes(20)).with_stamp(Stamp::End));
    assert_close(&row(&calendar, &ends, 0), &[23.0 + 2.0 / 3.0, 6.0], 1e-12);
}

#[test]
fn the_default_calendar_has_its_closed_form() {
    let found = row(&Calendar::new(), &origin_at(paris("2024-07-02", Step::hours(6))), 1);
    let (sin, cos) = (std::f64::consts::TAU * 183.25 / 366.0).sin_cos();
    let expected = [0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, -1.0, -1.0, 0.0, sin, cos];
    assert_close(&found, &expected, 1e-12);
}

#[test]
fn a_period_need_not_be_whole_steps() {
    let cut = origin_at(paris("2024-01-01", Step::hours(1)));
    assert_eq!(row(&Cyclic::new(Span::weeks(1)), &cut, 42), row(&Cyclic::weekly(), &cut, 42));
    assert_eq!(row(&Cyclic::new(8), &cut, 10), [1.0, 0.0]);
    assert_eq!(row(&Cyclic::new(Span::minutes(80)), &cut, 1), [-1.0, 0.0]);
    assert!(Cyclic::new(0).write(&cut, 0, &mut [0.0; 2]).is_err());
}

#[test]
fn a_holiday_column_gives_what_its_dates_give() {
    let dates = [date(2024, 3, 28), date(2024, 4, 2)];
    let days = [("2024-03-25", Step::days(1)), ("2024-03-25T19:00", Step::days(1))];
    for (start, step) in [("2024-03-25", Step::minutes(30))].into_iter().chain(days) {
        let (grid, len) = (paris(start, step), 12 * step.per_day() as usize);
        let flags: Vec<f64> =
            (0..len).map(|i| f64::from(dates.contains(&grid.clock(i).date()))).collect();
        let cut =
            origin_at(grid.clone()).with_known("off", Series::new(grid.clone(), flags).unwrap());
        let cut = cut.unwrap();
        for lead in 0..len {
            let found = row(&Holidays::column("off"), &cut, lead);
            assert_eq!(found, row(&Holidays::dates(dates), &cut, lead));
            assert_eq!(found[3] == 1.0, [29, 1].contains(&grid.clock(lead).day()));
        }
        assert!(Holidays::column("absent").write(&cut, 0, &mut [0.0; 4]).is_err());
    }
}

#[test]
fn an_embedding_skips_gaps_without_shifting() {
    let (embedding, values) =
        (Embedding::new(2, 3).unwrap(), [0.0, NAN, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    let (x, y) = embedding.table(&values, 1).unwrap();
    assert_eq!((x.values(), &y[..]), (&[3.0, 0.0, 5.0, 2.0][..], &[5.0, 7.0][..]));
    let data = Dataset::new("x", hourly(values));
    assert_eq!(row(&embedding, &data, 5), [7.0, 4.0]);
    assert_close(&row(&embedding, &data.head(3), 0), &[2.0, NAN], 0.0);
    assert!(embedding.table(&values, usize::MAX).is_err());
    assert!(Embedding::new(1_000_000_000, 1).is_err() && Embedding::new(1, 0).is_err());
}

#[test]
fn features_save() {
    let (holidays, embedding) =
        (Holidays::dates([date(2024, 1, 1)]), Embedding::new(2, 1).unwrap());
    let cut = Dataset::new("x", hourly([1.0, 2.0]));
    for feature in [&Calendar::new() as &dyn Feature, &Cyclic::new(5), &holidays, &embedding] {
        let bytes = model_file::to_bytes(feature).unwrap();
        let loaded: Box<dyn Feature> = model_file::from_bytes(&bytes).unwrap();
        assert_eq!(row(&loaded, &cut, 3), row(feature, &cut, 3));
    }
}
