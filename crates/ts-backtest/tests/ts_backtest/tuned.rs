use forecast_core::search::{GridSearch, SearchOptions, SearchSpace};
use forecast_core::testing::{ForecasterSuite, RegressorSuite, daily_cycle};
use forecast_core::*;
use linear_models::Ridge;
use ts_backtest::{FittedTuned, Tuned, TunedRegressor};
use ts_compose::SeasonalNaive;

fn periods(choices: [&str; 3]) -> Tuned {
    let tuned = Tuned::new(SearchSpace::new().choice("period", choices), |params| {
        Ok(SeasonalNaive::new().period(params.choice("period")?.parse::<Span>()?))
    });
    tuned.optimizer(GridSearch::new())
}

#[test]
fn conforms() -> Result<()> {
    ForecasterSuite::new().run(&periods(["7h", "1d", "30h"]))?;
    let space = SearchSpace::new().log("penalty", 0.01..=1e4);
    let ridge =
        TunedRegressor::new(space, |params| Ok(Ridge::new().penalty(params.real("penalty")?)));
    RegressorSuite::new().run(&ridge.trials(5))
}

#[test]
fn a_failed_trial_is_kept_and_the_search_goes_on() -> Result<()> {
    let data = daily_cycle(30, Step::hours(1))?;
    let bytes = periods(["0", "1d", "7h"]).fit(&data, &Task::new(3))?.to_bytes()?;
    let loaded: Box<dyn FittedForecaster> = model_file::from_bytes(&bytes)?;
    let history = loaded.as_any().downcast_ref::<FittedTuned>().expect("a tuned model").history();
    assert_eq!((history.trials().len(), history.best().params().choice("period")?), (3, "1d"));
    assert!(loaded.info().notes[0].starts_with("1 of 3 trials failed"));
    Ok(())
}

#[test]
fn any_loss_can_rank_the_trials() -> Result<()> {
    let worst_first = periods(["1d", "12h", "2d"]).loss(|report| Ok(-report.scores().mae));
    let model = worst_first.fit(&daily_cycle(30, Step::hours(1))?, &Task::new(3))?;
    assert_eq!(model.history().best().params().choice("period")?, "12h");
    Ok(())
}

#[test]
fn the_number_of_trials_leaves_the_other_options() -> Result<()> {
    let no_time = SearchOptions::new(2).batch(1).time_limit(std::time::Duration::ZERO);
    let tuned = periods(["1d", "12h", "2d"]).options(no_time).trials(3);
    let model = tuned.fit(&daily_cycle(30, Step::hours(1))?, &Task::new(3))?;
    assert_eq!(model.history().trials().len(), 1);
    Ok(())
}
