//! Whole searches, through the public interface.

use std::time::Duration;

use bayes_opt::{Acquisition, BayesSearch};
use forecast_core::search::*;
use forecast_core::{Error, Result};

fn square() -> SearchSpace {
    SearchSpace::new().real("x", -2.0..=3.0).real("y", -2.0..=3.0)
}

/// Its minimum is 0, at (1, 0).
fn valley(params: &Params) -> Result<f64> {
    let (x, y) = (params.real("x")?, params.real("y")?);
    Ok((x - 1.0).powi(2) + 1.0 - (y + 0.5 * (x - 1.0)).cos())
}

fn best_loss(settings: BayesSearch, objective: fn(&Params) -> Result<f64>) -> Result<f64> {
    valley(minimize(&settings, &square(), &SearchOptions::new(35), objective)?.best().params())
}

#[test]
fn each_acquisition_and_batches_find_the_minimum() -> Result<()> {
    let new = BayesSearch::new;
    for settings in [new(), new().batch(3), new().acquisition(Acquisition::ConfidenceBound(2.0))] {
        assert!(best_loss(settings.clone(), valley)? < 1e-4, "{settings:?}");
    }
    Ok(())
}

#[test]
fn the_scale_of_the_loss_plays_no_part() -> Result<()> {
    assert!(best_loss(BayesSearch::new(), |x| Ok(1e-200 * valley(x)?))? < 1e-4);
    assert!(best_loss(BayesSearch::new(), |x| Ok(1e200 * (valley(x)? - 1e3)))? < 1e-4);
    Ok(())
}

#[test]
fn failures_and_huge_losses_do_not_derail_it() -> Result<()> {
    let loss = best_loss(BayesSearch::new(), |params| match params.real("y")? {
        2.5.. => Ok(1e30),
        ..-1.0 => Err(Error::numerical("diverged")),
        _ => valley(params),
    })?;
    assert!(loss < 0.05, "{loss}");
    Ok(())
}

#[test]
fn it_searches_whole_numbers_and_choices() -> Result<()> {
    let space = SearchSpace::new().integer("n", 1..=60).choice("kind", ["a", "b", "c"]);
    let history = minimize(&BayesSearch::new(), &space, &SearchOptions::new(25), |params| {
        Ok((params.real("n")? / 20.0 - 2.0).powi(2) + f64::from(params.choice("kind")? != "b"))
    })?;
    assert_eq!(history.best().params().to_string(), "n=40 kind=b");
    Ok(())
}

#[test]
fn a_small_space_ends_the_search_and_a_flat_loss_does_not() -> Result<()> {
    let (settings, options) = (BayesSearch::new().batch(2), SearchOptions::new(30));
    let small = SearchSpace::new().integer("x", 0..=2).integer("y", 0..=3);
    assert_eq!(minimize(&settings, &small, &options, valley)?.trials().len(), 12);
    assert_eq!(minimize(&settings, &square(), &options, |_| Ok(0.1))?.trials().len(), 30);
    Ok(())
}

#[test]
fn near_duplicates_with_different_losses_do_not_stop_it() -> Result<()> {
    let mut search = BayesSearch::new().batch(4).start(&square(), 0)?;
    let trial = |id: u32| {
        let params = Params::new().with("x", 1.0 + 1e-14 * f64::from(id / 2)).with("y", 0.0);
        Trial::new(Candidate::new(id.into(), params), Ok(f64::from(id % 3)))
    };
    search.tell(&(0..30).map(trial).collect::<Vec<_>>())?;
    assert!(search.ask(9)?.iter().map(Candidate::id).eq(30..34));
    Ok(())
}

#[test]
fn per_second_it_keeps_to_the_quick_side() -> Result<()> {
    let seconds_spent = |acquisition| -> Result<f64> {
        let mut search = BayesSearch::new().acquisition(acquisition).start(&square(), 1)?;
        let mut total = 0.0;
        for round in 0..16 {
            for candidate in search.ask(1)? {
                let (x, y) = (candidate.params().real("x")?, candidate.params().real("y")?);
                let trial = Trial::new(candidate, Ok((x - 1.0).powi(2)));
                search.tell(&[trial.with_duration(Duration::from_secs_f64(y.exp()))])?;
                total += if round < 8 { 0.0 } else { y.exp() };
            }
        }
        Ok(total)
    };
    let thrifty = seconds_spent(Acquisition::ExpectedImprovementPerSecond)?;
    assert!(thrifty < 0.5 * seconds_spent(Acquisition::ExpectedImprovement)?);
    Ok(())
}

#[test]
fn neither_threads_nor_resuming_change_the_trials() -> Result<()> {
    let run = |threads, options: SearchOptions| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let search = || minimize(&BayesSearch::new(), &square(), &options, valley);
        pool.map_err(Error::other)?.install(search)
    };
    let start = run(3, SearchOptions::new(9))?;
    assert_eq!(run(3, SearchOptions::new(14).resume(start))?, run(1, SearchOptions::new(14))?);
    Ok(())
}

#[test]
fn invalid_settings_are_refused() {
    let (new, unsure) = (BayesSearch::new, Acquisition::ConfidenceBound(f64::NAN));
    for settings in [new().batch(0), new().initial_trials(1 << 30), new().acquisition(unsure)] {
        assert!(matches!(settings.start(&square(), 0), Err(Error::Parameter { .. })));
    }
}
