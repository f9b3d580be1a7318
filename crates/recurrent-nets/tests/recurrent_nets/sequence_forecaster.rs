use forecast_core::jiff::tz::TimeZone;
use forecast_core::testing::{ForecasterSuite, daily_cycle, noise};
use forecast_core::{Dataset, Error, FittedForecaster, Grid, Result, Series, Span, Step, Task};
use recurrent_nets::{NetArchitecture, SequenceForecaster, SequenceNet};
use ts_preprocess::{Calendar, Cyclic};

fn small(epochs: usize) -> SequenceForecaster {
    let net = SequenceNet::gru().hidden(8).learning_rate(0.02).epochs(epochs);
    SequenceForecaster::new(net).window(4)
}

fn daily() -> Calendar {
    Calendar::empty().cycle(Cyclic::daily())
}

fn hourly(values: impl Into<Vec<f64>>) -> Result<Series> {
    Series::new(Grid::new("2024-03-01T00:00Z".parse()?, Step::hours(1))?, values)
}

/// The RMSE of `model` over all origins from `first` on.
fn rmse(model: &dyn FittedForecaster, data: &Dataset, first: usize) -> Result<f64> {
    let leads = model.info().task.leads();
    let cuts: Vec<Dataset> = (first..=data.len() - leads.end).map(|len| data.head(len)).collect();
    let mut squares = Vec::new();
    for (cut, forecast) in cuts.iter().zip(model.predict_many(&cuts)?) {
        let actual = &data.target().values()[cut.len() + leads.start..];
        squares.extend(forecast.values().iter().zip(actual).map(|(a, b)| (a - b).powi(2)));
    }
    Ok((squares.iter().sum::<f64>() / squares.len() as f64).sqrt())
}

#[test]
fn every_architecture_conforms() {
    for &architecture in NetArchitecture::ALL {
        let net = SequenceNet::new(architecture).hidden(4).filters(4).epochs(2);
        let model = SequenceForecaster::new(net).window(6).calendar(daily());
        ForecasterSuite::new()
            .run(&model)
            .unwrap_or_else(|error| panic!("{architecture}: {error}"));
    }
}

#[test]
fn a_known_column_is_read_at_each_lead() -> Result<()> {
    let weather = noise(1200, 1);
    let power: Vec<f64> = weather.iter().map(|value| value.abs()).collect();
    let data = Dataset::new("power", hourly(power)?).with_known("weather", hourly(weather)?)?;
    let model = small(15).fit(&data.head(1000), &Task::new(8).gap(3))?;
    assert!(rmse(&model, &data, 1000)? < 0.1);
    Ok(())
}

#[test]
fn an_observed_column_is_read_up_to_the_origin_and_no_further() -> Result<()> {
    // The target repeats the meter three steps later, so leads 0 to 2 can be known and lead 3 not.
    let meter = noise(1203, 1);
    let data = Dataset::new("load", hourly(&meter[..1200])?);
    let data = data.with_observed("meter", hourly(&meter[3..])?)?;
    let error = |gap| rmse(&small(15).fit(&data.head(1000), &Task::new(1).gap(gap))?, &data, 1000);
    assert!(error(2)? < 0.1);
    assert!(error(3)? > 0.8);
    Ok(())
}

#[test]
fn filling_a_gap_does_not_show_a_target_to_training() -> Result<()> {
    // Filled windows would end halfway between two values, and so give away the second.
    let holed = noise(2000, 1).into_iter().enumerate();
    let values: Vec<f64> = holed.map(|(i, x)| if i % 3 == 0 { f64::NAN } else { x }).collect();
    let model = small(15).fit(&Dataset::new("load", hourly(values)?), &Task::new(1))?;
    assert!(model.network().losses().validation().iter().all(|&loss| loss > 0.7));
    Ok(())
}

#[test]
fn the_calendar_follows_the_wall_clock() -> Result<()> {
    let grid = hourly([])?.grid().clone().with_zone(TimeZone::get("Europe/Paris")?);
    let values: Vec<f64> =
        (0..900).map(|i| f64::from((9..18).contains(&grid.clock(i).hour()))).collect();
    let data = Dataset::new("office", Series::new(grid, values)?);
    // The clocks change at index 721.
    let model = small(60).window(1).calendar(daily());
    assert!(rmse(&model.fit(&data.head(700), &Task::new(1).gap(5))?, &data, 730)? < 0.1);
    Ok(())
}

#[test]
fn masked_targets_are_not_learnt() -> Result<()> {
    let values: Vec<f64> = (0..100).map(|index| f64::from(index % 2) * 5.0).collect();
    let data = Dataset::new("power", hourly(values)?);
    let model = small(1).fit_masked(&data, &Task::new(2).gap(1), |index| index % 2 == 0)?;
    assert_eq!(model.predict(&data)?.values(), [5.0, 5.0]);
    assert!(small(1).fit_masked(&data, &Task::new(1), |_| true).is_err());
    Ok(())
}

#[test]
fn the_band_covers_its_share() -> Result<()> {
    let data = daily_cycle(100, Step::hours(1))?;
    let model = small(10).fit(&data.head(1800), &Task::new(2).quantiles([0.1, 0.9]))?;
    let mut inside = 0;
    for origin in 1800..2300 {
        let (forecast, actual) = (model.predict(&data.head(origin))?, data.target().values());
        let bound = |level| forecast.quantile(level).unwrap()[1];
        inside += usize::from((bound(0.1)..bound(0.9)).contains(&actual[origin + 1]));
    }
    assert!((360..440).contains(&inside), "{inside} of 500");
    Ok(())
}

#[test]
fn further_training_never_moves_the_end_of_training_back() -> Result<()> {
    let (data, task) = (daily_cycle(20, Step::hours(1))?, Task::new(2));
    let old = small(1).fit(&data.head(300), &task)?;
    let newer = small(10).fit_further(&old, &data.head(400), &task)?;
    assert!(rmse(&newer, &data, 400)? < 0.5 * rmse(&old, &data, 400)?);
    assert!(matches!(newer.predict(&data.head(399)), Err(Error::InSample { .. })));
    let older = small(1).fit_further(&old, &data.head(100), &task)?;
    assert!(matches!(older.predict(&data.head(299)), Err(Error::InSample { .. })));

    assert!(small(1).fit_further(&old, &data, &task.clone().gap(1)).is_err());
    assert!(small(1).fit_further(&old, &data, &task.clone().quantiles([0.5])).is_err());
    assert!(small(1).fit_further(&old, &data.target_only(), &task).is_err());
    assert!(small(1).fit_further(&old, &daily_cycle(20, Step::minutes(30))?, &task).is_err());
    Ok(())
}

#[test]
fn the_window_follows_the_step_and_the_filters() -> Result<()> {
    let window = |model: SequenceForecaster, step| -> Result<_> {
        Ok(model.fit(&daily_cycle(3, step)?, &Task::new(1))?.info().min_history)
    };
    let cnn = |width| SequenceForecaster::new(SequenceNet::cnn().filter_width(width).epochs(1));
    assert_eq!(window(cnn(3), Step::minutes(20))?, 72);
    assert_eq!(window(cnn(31), Step::hours(1))?, 32);
    assert_eq!(window(cnn(3).window(Span::hours(2)), Step::minutes(10))?, 12);
    let absurd = window(cnn(3).window(1_000_000_000), Step::hours(1));
    assert!(matches!(absurd, Err(Error::Parameter { .. })));
    let long = window(cnn(3).window(100), Step::hours(1));
    assert!(matches!(long, Err(Error::TooShort { needed: 116, given: 72, .. })));
    Ok(())
}
