use std::any::Any;
use std::sync::{Arc, Mutex};

use approx::assert_abs_diff_eq;
use forecast_core::jiff::tz::TimeZone;
use forecast_core::testing::noise;
use forecast_core::*;
use linear_models::Ridge;
use ts_compose::{LagStrategy, Lagged, Statistic};

use crate::{hourly, series};

/// Keeps the last table that it was fitted on.
#[derive(Clone, Debug, Default)]
struct Spy(Arc<Mutex<(Matrix, Vec<f64>)>>);

impl Spy {
    fn table(&self) -> (Matrix, Vec<f64>) {
        self.0.lock().expect("no panic").clone()
    }
}

impl Regressor for Spy {
    fn fit(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        _: &FitOptions<'_>,
    ) -> Result<Box<dyn FittedRegressor>> {
        *self.0.lock().expect("no panic") = (x.to_matrix(), y.to_vec());
        Ok(Box::new(self.clone()))
    }
}

impl FittedRegressor for Spy {
    fn predict(&self, x: MatrixView<'_>) -> Result<Vec<f64>> {
        Ok(x.column(0).collect())
    }

    fn as_any(&self) -> &dyn Any {
        self
    }
}

fn ramp(len: usize, from: f64) -> Vec<f64> {
    (0..len).map(|index| from + index as f64).collect()
}

#[test]
fn a_row_holds_only_what_was_known_at_its_origin() -> Result<()> {
    let data = hourly(ramp(40, 0.0))
        .with_observed("meter", series(ramp(40, 100.0)))?
        .with_known("wind", series(ramp(50, 200.0)))?;
    let spy = Spy::default();
    let lagged =
        Lagged::new(spy.clone()).lags([1, 3]).rolling(Statistic::Mean, 2).seasonal_lags(4, 2);
    let model = lagged.known_lags([0, 1]).standardise(false).fit(&data, &Task::new(1).gap(5))?;
    let (x, y) = spy.table();
    // The first origin is 8, and forecasts 13. Of 9, 5 and 1, whole periods before, 9 is unseen.
    assert_eq!(x.row(0), [7.0, 5.0, 6.5, 5.0, 1.0, 107.0, 213.0, 212.0]);
    assert_eq!((y[0], y[y.len() - 1]), (13.0, 39.0));
    assert_eq!(model.columns()[..3], ["load lag 1", "load lag 3", "load mean of 2"]);
    Ok(())
}

#[test]
fn a_gap_is_filled_from_before_the_origin_and_shifts_no_lag() -> Result<()> {
    let mut values = ramp(30, 0.0);
    values[10] = f64::NAN;
    let spy = Spy::default();
    Lagged::new(spy.clone()).lags(1..=3).standardise(false).fit(&hourly(values), &Task::new(1))?;
    let (x, y) = spy.table();
    assert!(!y.contains(&10.0) && !y.contains(&11.0));
    assert!(x.iter_rows().zip(y).all(|(row, y)| row[..2] == [y - 1.0, y - 2.0]));
    Ok(())
}

#[test]
fn direct_and_recursive_models_continue_a_sine() -> Result<()> {
    let wave = |index: usize| 1e9 + 50.0 * (0.4 * index as f64).sin();
    let data = hourly((0..200).map(wave).collect::<Vec<_>>());
    for strategy in [LagStrategy::Direct, LagStrategy::Recursive] {
        let model = Lagged::new(Ridge::plain(1e-9)).lags(1..=2).strategy(strategy);
        let forecast = model.fit(&data, &Task::new(10).gap(3))?.predict(&data)?;
        for (step, &value) in forecast.values().iter().enumerate() {
            assert_abs_diff_eq!(value, wave(203 + step), epsilon = 1e-3);
        }
    }
    Ok(())
}

#[test]
fn a_pooled_table_is_thinned_over_all_leads_and_times() -> Result<()> {
    let spy = Spy::default();
    let pooled =
        Lagged::new(spy.clone()).lags([1]).strategy(LagStrategy::Pooled).standardise(false);
    pooled.max_rows(500).fit(&hourly(ramp(1000, 0.0)), &Task::new(24))?;
    let (x, y) = spy.table();
    assert!((480..=500).contains(&x.rows()));
    assert!((0..24).all(|lead| x.column(1).any(|it| it == f64::from(lead))));
    assert!(x.iter_rows().zip(y).all(|(row, y)| row[0] + 1.0 + row[1] == y));
    Ok(())
}

#[test]
fn the_calendar_follows_the_wall_clock_through_a_short_day() -> Result<()> {
    let grid = Grid::new("2024-02-01T00:00Z".parse()?, Step::hours(1))?
        .with_zone(TimeZone::get("Europe/Paris")?);
    let shape = |index| (std::f64::consts::TAU * f64::from(grid.clock(index).hour()) / 24.0).sin();
    let data = Dataset::new(
        "load",
        Series::new(grid.clone(), (0..58 * 24).map(shape).collect::<Vec<_>>())?,
    );
    let model = Lagged::new(Ridge::plain(1e-6)).calendar().strategy(LagStrategy::Pooled);
    let forecast = model.fit(&data, &Task::new(48))?.predict(&data)?;
    for (step, &value) in forecast.values().iter().enumerate() {
        assert_abs_diff_eq!(value, shape(data.len() + step), epsilon = 1e-3);
    }
    Ok(())
}

#[test]
fn a_users_feature_is_used_but_saved_only_if_it_can_be() -> Result<()> {
    #[derive(Debug)]
    struct Cubed;

    impl Feature for Cubed {
        fn names(&self) -> Vec<String> {
            vec!["wind cubed".into()]
        }

        fn write(&self, cut: &Dataset, lead: usize, row: &mut [f64]) -> Result<()> {
            row[0] = cut.known("wind")?[cut.len() + lead].powi(3);
            Ok(())
        }
    }

    let wind = noise(101, 1);
    let power: Vec<f64> = wind.iter().map(|speed| speed.powi(3)).collect();
    let data = hourly(&power[..100]).with_known("wind", series(wind))?;
    let model =
        Lagged::new(Ridge::plain(1e-9)).known_lags([]).feature(Cubed).fit(&data, &Task::new(1))?;
    assert_abs_diff_eq!(model.predict(&data)?.values()[0], power[100], epsilon = 1e-6);
    let error = model.to_bytes().expect_err("no name to save under").to_string();
    assert!(error.starts_with("model file: the feature `Cubed` cannot be saved"), "{error}");
    Ok(())
}

#[test]
fn absurd_or_empty_settings_are_refused() {
    let fit = |model: Lagged| model.fit(&hourly(ramp(50, 0.0)), &Task::new(2)).map(drop);
    let ridge = || Lagged::new(Ridge::new());
    for model in [
        ridge(),
        ridge().lags([0]),
        ridge().lags(1..1_000_000_000),
        ridge().seasonal_lags(2, usize::MAX),
    ] {
        assert!(matches!(fit(model), Err(Error::Parameter { .. })));
    }
    assert!(matches!(fit(ridge().lags([48])), Err(Error::TooShort { needed: 59, given: 50, .. })));
    assert!(matches!(fit(ridge().lags([usize::MAX])), Err(Error::TooShort { .. })));
}

#[test]
fn a_pooled_table_that_is_too_large_is_refused() {
    let pooled = Lagged::new(Spy::default()).lags(1..=20).strategy(LagStrategy::Pooled);
    let fitted = pooled.max_rows(1_000_000_000).fit(&hourly(ramp(8000, 0.0)), &Task::new(4000));
    assert!(matches!(fitted, Err(Error::Parameter { name, .. }) if name == "max_rows"));
}
