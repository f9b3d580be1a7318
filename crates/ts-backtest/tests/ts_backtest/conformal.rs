use approx::assert_abs_diff_eq;
use forecast_core::testing::{ForecasterSuite, noise};
use forecast_core::*;
use linear_models::Ridge;
use ts_backtest::{Backtest, Conformal};
use ts_compose::{Bounded, Lagged, Naive, SeasonalNaive};

use crate::{hourly, ramp, series};

const LEVELS: [f64; 2] = [0.1, 0.9];
/// The 0.9 quantile of the standard normal distribution.
const Z: f64 = 1.2816;

fn band(forecast: &Forecast, step: usize) -> [f64; 2] {
    LEVELS.map(|level| forecast.quantile(level).expect("a level")[step] - forecast.values()[step])
}

#[test]
fn conforms() -> Result<()> {
    let suite = ForecasterSuite::new().task(Task::new(6).gap(1).quantiles(LEVELS));
    suite.run(&Conformal::new(SeasonalNaive::new()))?;
    suite.run(&Conformal::new(Lagged::new(Ridge::new()).lags(1..=3)).by_magnitude(3).refit(false))
}

#[test]
fn the_band_of_a_random_walk_grows_with_the_root_of_the_lead() -> Result<()> {
    let walk = noise(40_000, 1).into_iter().scan(0.0, |sum, step| {
        *sum += step;
        Some(*sum)
    });
    let (data, task) = (hourly(walk), Task::new(9).quantiles(LEVELS));
    let model = Conformal::new(Naive::new()).max_origins(10_000);
    let report = Backtest::new(&task).every(2).run(&model, &data)?;
    for (lead, pairs) in report.by_lead() {
        assert_abs_diff_eq!(pairs.coverage().expect("a band"), 0.8, epsilon = 0.03);
        let [low, high] = band(&report.outcomes()[0].forecast, lead);
        assert_abs_diff_eq!((high - low) / (lead as f64 + 1.0).sqrt(), 2.0 * Z, epsilon = 0.25);
    }
    Ok(())
}

#[test]
fn each_tail_follows_skewed_errors() -> Result<()> {
    let data = hourly(noise(20_000, 2).into_iter().map(f64::exp))
        .with_known("one", series(vec![1.0; 20_001]))?;
    let model = Conformal::new(Lagged::new(Ridge::new())).max_origins(5000);
    let forecast = model.fit(&data, &Task::new(1).quantiles(LEVELS))?.predict(&data)?;
    assert_abs_diff_eq!(forecast.quantile(0.1).expect("a level")[0], (-Z).exp(), epsilon = 0.05);
    assert_abs_diff_eq!(forecast.quantile(0.9).expect("a level")[0], Z.exp(), epsilon = 0.3);
    Ok(())
}

#[test]
fn bands_by_magnitude_cover_day_and_night_and_keep_to_bounds() -> Result<()> {
    let sun = |hour: usize| (std::f64::consts::TAU * (hour as f64 + 0.5) / 24.0).sin().max(0.0);
    let power =
        noise(24_000, 3).into_iter().enumerate().map(|(hour, z)| sun(hour) * (1.0 + 0.2 * z));
    let data = hourly(power).with_known("sun", series((0..24_000).map(sun)))?;
    let model = Conformal::new(Lagged::new(Ridge::new())).by_magnitude(12).max_origins(5000);
    let task = Task::new(1).quantiles(LEVELS);
    let report = Backtest::new(&task).run(&Bounded::new(model).min(0.0), &data)?;
    for (hour, pairs) in report.by_hour() {
        let [(_, low), (_, high)] = pairs.quantiles().collect::<Vec<_>>()[..] else {
            panic!("two levels")
        };
        assert!(low.iter().zip(high).all(|(low, high)| (0.0..=*high).contains(low)));
        match hour {
            0..12 => assert_abs_diff_eq!(pairs.coverage().expect("a band"), 0.8, epsilon = 0.1),
            _ => assert!(high.iter().all(|&value| value < 1e-9)),
        }
    }
    Ok(())
}

#[test]
fn daily_origins_calibrate_on_their_own_time_of_day() -> Result<()> {
    // The value jumps only at 06:00, which is where the data end.
    let data = hourly((0..24 * 100 + 6).map(|hour| f64::from((hour + 18) / 24)));
    let model = Conformal::new(Naive::new()).every(Span::days(1));
    let forecast = model.fit(&data, &Task::new(1).quantiles(LEVELS))?.predict(&data)?;
    assert_eq!(band(&forecast, 0), [1.0, 1.0]);
    Ok(())
}

#[test]
fn little_data_gets_a_note_or_the_length_needed() -> Result<()> {
    let (model, task) =
        (Conformal::new(SeasonalNaive::new()), Task::new(2).quantiles([0.001, 0.999]));
    for len in [5, 30] {
        assert!(matches!(model.fit(&ramp(len), &task), Err(Error::TooShort { needed: 36, .. })));
    }
    assert!(model.fit(&ramp(36), &task)?.info().notes[0].contains("too close"));
    Ok(())
}
