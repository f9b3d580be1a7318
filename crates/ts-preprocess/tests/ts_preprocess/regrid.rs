use std::f64::consts::TAU;

use forecast_core::jiff::Timestamp;
use forecast_core::testing::noise;
use forecast_core::{Series, Stamp, Step};
use ts_preprocess::*;

use crate::{NAN, assert_close, hourly, paris};

fn readings<const N: usize>(list: [(i64, f64); N]) -> [(Timestamp, f64); N] {
    list.map(|(second, value)| (Timestamp::constant(second, 0), value))
}

#[test]
fn readings_go_to_the_stamp_that_stands_for_them() {
    let raw = readings([(200, 8.0), (60, 1.0), (100, 3.0), (110, NAN), (115, -50.0)]);
    let cases: [(_, _, &[f64]); 3] = [
        (Stamp::Start, 60, &[2.0, NAN, 8.0]),
        (Stamp::End, 60, &[1.0, 3.0, NAN, 8.0]),
        (Stamp::Instant, 60, &[1.0, 3.0, 8.0]),
    ];
    for (stamp, start, expected) in cases {
        let gridding = Gridding::new(Step::minutes(1)).stamp(stamp).range(0.0, 9.0);
        let (series, report) = gridding.apply(raw).unwrap();
        assert_close(series.values(), expected, 0.0);
        assert_eq!(
            (series.time(0).as_second(), report.out_of_range, report.out_of_order),
            (start, 2, 1)
        );
    }
}

#[test]
fn a_repeated_stamp_with_another_value_is_named() {
    let (gridding, raw) = (Gridding::new(Step::seconds(1)), readings([(5, 1.0), (5, 4.0)]));
    let error = gridding.apply(raw).unwrap_err().to_string();
    assert!(error.contains("00:00:05") && error.contains("Merge"), "{error}");
    let last = gridding.clone().repeated(RepeatedStamps::Merge(Aggregate::Last));
    assert_eq!(last.apply(raw).unwrap().0.values(), [4.0]);
    assert!(gridding.apply([]).is_err());
    assert!(gridding.apply(readings([(0, 1.0), (9_000_000_000, 1.0)])).is_err());
}

#[test]
fn local_days_sum_their_own_hours() {
    let energy = Series::new(paris("2024-10-26", Step::hours(1)), vec![1.0; 24 + 25 + 3]).unwrap();
    let daily = Resampling::new(Step::days(1)).aggregate(Aggregate::Sum);
    assert_close(daily.apply(&energy).unwrap().values(), &[24.0, 25.0, NAN], 0.0);
    assert_eq!(daily.min_coverage(0.1).apply(&energy).unwrap().values(), [24.0, 25.0, 3.0]);
}

#[test]
fn stamps_at_the_end_stay_at_the_end() {
    let grid = |start, step| paris(start, step).with_stamp(Stamp::End);
    let halves = Series::new(grid("2024-01-01T00:00", Step::minutes(30)), [9.0, 1.0, 3.0]).unwrap();
    let expected = Series::new(grid("2024-01-01T00:00", Step::hours(1)), [NAN, 2.0]).unwrap();
    assert_eq!(Resampling::new(Step::hours(1)).apply(&halves).unwrap(), expected);
}

#[test]
fn any_two_steps_keep_the_sum() {
    let series = hourly(noise(48, 3));
    let total = |series: &Series| series.values().iter().sum::<f64>();
    for minutes in [7, 20, 60, 90, 1440] {
        let sums = Resampling::new(Step::minutes(minutes)).aggregate(Aggregate::Sum);
        assert_close(
            &[total(&sums.min_coverage(0.0).apply(&series).unwrap())],
            &[total(&series)],
            1e-9,
        );
    }
    assert!(Resampling::new(Step::hours(2)).apply(&hourly([])).unwrap().is_empty());
}

#[test]
fn means_are_held_and_instants_interpolated() {
    let finer = Resampling::new(Step::minutes(30));
    assert_eq!(finer.apply(&hourly([1.0, 3.0])).unwrap().values(), [1.0, 1.0, 3.0, 3.0]);
    let grid = paris("2024-01-01", Step::hours(1)).with_stamp(Stamp::Instant);
    let instants = Series::new(grid, [1.0, 3.0, NAN]).unwrap();
    assert_close(finer.apply(&instants).unwrap().values(), &[1.0, 2.0, 3.0, NAN, NAN], 0.0);
}

#[test]
fn a_faulty_log_comes_out_as_the_true_curve() {
    const DAY: i64 = 86_400;
    let truth = |second: f64| 500.0 - 500.0 * (TAU * second / DAY as f64).cos();
    let shocks = noise(3 * DAY as usize, 1);
    let lost = [40_000..40_900, DAY + 40_000..DAY + 40_901];
    let seconds = (0..3 * DAY).filter(|second| lost.iter().all(|gap| !gap.contains(second)));
    let raw = seconds.flat_map(|second| {
        let time = Timestamp::constant(second, 0);
        let extra =
            [(5000, -999.0), (5001, 3.0)].into_iter().filter(move |fault| fault.0 == second);
        let reading = truth(second as f64) + 3.0 * shocks[second as usize];
        [(time, reading)].into_iter().chain(extra.map(move |fault| (time, fault.1)))
    });
    let log = LoggerCleaning::published(Step::minutes(10)).apply(raw).unwrap();
    assert_eq!((log.readings.out_of_range, log.readings.repeated, log.filled), (1, 1, 900));
    assert_eq!(log.blocks().len(), 2);
    assert_eq!(log.complete_days().iter().map(|day| day.0.day()).collect::<Vec<_>>(), [1, 3]);
    let expected: Vec<f64> = (0..144).map(|slot| truth(600.0 * f64::from(slot) + 300.0)).collect();
    assert_close(&log.series.values()[..144], &expected, 2.0);
    let scaled = Summary::new(log.scaled.values()).unwrap();
    assert_eq!((scaled.min, scaled.max), (0.0, 1.0));
}
