use energy_models::{ModelSpec, catalogue};
use forecast_core::search::{RandomSearch, SearchOptions, minimize};
use forecast_core::testing::{ForecasterSuite, daily_cycle};
use forecast_core::{Error, Forecaster, Result, Step, Task};

#[test]
fn the_general_models_conform() -> Result<()> {
    let suite =
        ForecasterSuite::new().data(daily_cycle(14, Step::hours(1))?).task(Task::new(2).gap(1));
    for name in ["ridge", "elastic-net", "ssa", "svr", "knn"] {
        suite
            .run(&ModelSpec::new(name)?)
            .map_err(|error| Error::other(format!("{name}: {error}")))?;
    }
    suite.run(&ModelSpec::new("forest")?.set("trees", 10)?)?;
    suite.run(&ModelSpec::new("boosting")?.set("trees", 10)?.set("learning-rate", 0.3)?)?;
    suite.run(&ModelSpec::new("mlp")?.set("hidden", 2)?)
}

#[test]
fn every_value_that_tuning_may_try_can_be_read() -> Result<()> {
    for entry in catalogue::entries() {
        let spec = ModelSpec::new(entry.name())?;
        spec.check()?;
        if spec.search_space().is_empty() {
            assert!(spec.tuned().is_err());
            continue;
        }
        let history = minimize(
            &RandomSearch::new(),
            &spec.search_space(),
            &SearchOptions::trials(20),
            |params| {
                params
                    .iter()
                    .try_fold(spec.clone(), |spec, (key, value)| spec.set(key, value))?
                    .check()
                    .map(|()| 0.0)
            },
        )?;
        assert_eq!(
            history.trials().iter().find_map(|trial| trial.failure()),
            None,
            "{}",
            entry.name()
        );
    }
    Ok(())
}

#[test]
fn a_horizon_of_a_billion_is_refused_by_every_model() -> Result<()> {
    let data = daily_cycle(30, Step::hours(1))?;
    for entry in catalogue::entries() {
        let fitted = ModelSpec::new(entry.name())?.fit(&data, &Task::new(1_000_000_000));
        assert!(matches!(fitted, Err(Error::Parameter { .. })), "{}", entry.name());
    }
    Ok(())
}

#[test]
fn a_target_that_rests_at_zero_gets_no_negative_quantile() -> Result<()> {
    let data = daily_cycle(30, Step::hours(1))?.target_only();
    let data = data.with_target(data.target().map(|load| (load - 100.0).max(0.0))?)?;
    let forecast =
        ModelSpec::new("ridge")?.fit(&data, &Task::new(24).quantiles([0.01]))?.predict(&data)?;
    let lowest = forecast.quantile(0.01).and_then(|curve| curve.iter().copied().reduce(f64::min));
    assert_eq!(lowest, Some(0.0));
    Ok(())
}
