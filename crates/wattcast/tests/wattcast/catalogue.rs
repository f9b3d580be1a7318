//! What holds for every model of the catalogue.

use wattcast::models::catalogue::entries;
use wattcast::prelude::*;
use wattcast::testing::{ForecasterSuite, daily_cycle};

use crate::samples::{data, small_model};

const BILLION: usize = 1_000_000_000;

#[test]
fn every_model_conforms() -> Result<()> {
    let data = daily_cycle(24, Step::hours(2))?;
    for name in entries().map(|entry| entry.name()) {
        let mut suite = ForecasterSuite::new().data(data.clone()).task(Task::new(2).gap(1));
        let mut model = small_model(name)?;
        match name {
            // They read the weather alone.
            "local-ridge" | "local-svr" => suite = suite.skip("history"),
            // Three trees may never split on a recent value.
            "boosting" => model = model.set("trees", 30)?,
            _ => {}
        }
        suite.run(&model).map_err(|error| Error::other(format!("{name}: {error}")))?;
    }
    Ok(())
}

#[test]
fn a_horizon_or_a_gap_of_a_billion_is_refused() -> Result<()> {
    let data = daily_cycle(30, Step::hours(1))?;
    for name in entries().map(|entry| entry.name()) {
        for task in [Task::new(BILLION), Task::new(1).gap(BILLION), Task::new(1).gap(usize::MAX)] {
            let error = ModelSpec::new(name)?.fit(&data, &task).expect_err(name).to_string();
            assert!(error.contains("the limit is 200000"), "{name}: {error}");
        }
    }
    Ok(())
}

/// A huge value may also be harmless, as a cap that is never reached.
#[test]
fn an_absurd_setting_is_refused_or_harmless() -> Result<()> {
    for entry in entries() {
        let (name, data) = (entry.name(), data(entry.name())?.tail(10 * 24));
        let forecast = |model: ModelSpec| model.fit(&data, &Task::new(2))?.predict(&data);
        forecast(small_model(name)?)?;
        for key in entry.settings().map(|setting| setting.key()) {
            for value in ["1000000000", "18446744073709551615", "0", "-1", "NaN", "inf"] {
                let is_sound = match forecast(small_model(name)?.set(key, value)?) {
                    Ok(_) => !["-1", "NaN"].contains(&value),
                    Err(Error::Parameter { .. } | Error::TooShort { .. }) => true,
                    // It does not suit the data, or names a column.
                    Err(error) => {
                        [key, value].iter().any(|it| error.to_string().contains(&format!("`{it}`")))
                    }
                };
                assert!(is_sound, "{name} with {key}={value}");
            }
        }
    }
    Ok(())
}

#[test]
fn a_large_offset_only_shifts_the_forecast() -> Result<()> {
    const OFFSET: f64 = 1e9;
    let data = daily_cycle(24, Step::hours(2))?;
    let shifted = data.with_target(data.target().map(|value| value + OFFSET)?)?;
    for name in entries().map(|entry| entry.name()) {
        let model = small_model(name)?;
        let [plain, far] = [&data, &shifted].map(|it| model.fit(it, &Task::new(2))?.predict(it));
        let (plain, far) = (plain?, far?.map(|_, value| value - OFFSET)?);
        // Models of power and sunlight give zero a meaning, and need only stay within the daily swing.
        let knows_zero = ["auto", "load", "wind-power", "wind-speed", "irradiance", "pv"]
            .contains(&name)
            || name.starts_with("solar-");
        let tolerance = if knows_zero { 20.0 } else { 0.01 };
        let agree = plain.values().iter().zip(far.values()).all(|(a, b)| (a - b).abs() < tolerance);
        assert!(agree, "{name}: {:?}, not {:?}", far.values(), plain.values());
    }
    Ok(())
}
