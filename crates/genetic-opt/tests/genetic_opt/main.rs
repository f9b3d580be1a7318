//! Whole searches, through the public interface.

use std::collections::HashSet;

use forecast_core::search::*;
use forecast_core::{Error, Result};
use genetic_opt::{GeneticSearch, ParentSelection};

fn cube() -> SearchSpace {
    ["a", "b", "c", "d"]
        .into_iter()
        .fold(SearchSpace::new(), |all, name| all.real(name, -4.0..=6.0))
}

fn bowl(params: &Params) -> Result<f64> {
    params.iter().map(|(name, _)| Ok(params.real(name)?.powi(2))).sum()
}

fn median_loss(optimizer: &dyn Optimizer) -> Result<f64> {
    let run = |seed| minimize(optimizer, &cube(), &SearchOptions::new(400).seed(seed), bowl);
    let mut losses = (0..9).map(|seed| Ok(run(seed)?.best_loss())).collect::<Result<Vec<_>>>()?;
    losses.sort_by(f64::total_cmp);
    Ok(losses[4])
}

#[test]
fn it_beats_random_search_at_an_equal_budget() -> Result<()> {
    let random = median_loss(&RandomSearch::new())?;
    assert!(median_loss(&GeneticSearch::new())? < 0.05 * random);
    let islands = GeneticSearch::new().population(8).islands(3).migration_interval(3);
    assert!(median_loss(&islands)? < 0.2 * random);
    assert!(median_loss(&GeneticSearch::published().generations(15))? < random);
    Ok(())
}

#[test]
fn the_published_search_ends_after_five_generations() -> Result<()> {
    let history = minimize(&GeneticSearch::published(), &cube(), &SearchOptions::new(999), bowl)?;
    assert!((150..=230).contains(&history.trials().len()), "{}", history.trials().len());
    Ok(())
}

#[test]
fn no_individual_is_evaluated_twice_and_a_small_space_ends_the_search() -> Result<()> {
    let space = SearchSpace::new().integer("a", -2..=2).integer("b", -2..=2);
    let endless = GeneticSearch::new().generations(usize::MAX);
    let history = minimize(&endless, &space, &SearchOptions::new(999), bowl)?;
    let distinct: HashSet<_> = history.trials().iter().map(|x| x.params().to_string()).collect();
    assert_eq!((distinct.len(), history.best_loss()), (history.trials().len(), 0.0));
    Ok(())
}

#[test]
fn failures_rank_last() -> Result<()> {
    let history = minimize(&GeneticSearch::new(), &cube(), &SearchOptions::new(400), |params| {
        if params.real("a")? > 1.0 { Ok(f64::NAN) } else { bowl(params) }
    })?;
    let failures = |trials: &[Trial]| trials.iter().filter(|x| x.failure().is_some()).count();
    assert!(failures(&history.trials()[..20]) > 5 && failures(&history.trials()[300..]) < 20);
    assert!(history.best_loss() < 0.5);
    Ok(())
}

#[test]
fn neither_batches_nor_resuming_change_the_trials() -> Result<()> {
    let settings = GeneticSearch::new().population(6).islands(2).migration_interval(2);
    let run = |options: SearchOptions| minimize(&settings, &cube(), &options.seed(3), bowl);
    let whole = run(SearchOptions::new(90))?;
    assert_eq!(run(SearchOptions::new(90).batch(1))?, whole);
    assert_eq!(run(SearchOptions::new(90).resume(run(SearchOptions::new(47))?))?, whole);
    Ok(())
}

#[test]
fn a_generation_waits_for_its_last_result() -> Result<()> {
    let mut search = GeneticSearch::new().start(&cube(), 0)?;
    let trials: Vec<_> = search.ask(99)?.into_iter().map(|x| Trial::new(x, Ok(1.0))).collect();
    search.tell(&trials[1..])?;
    assert!(search.ask(99)?.is_empty());
    search.tell(&trials[..1])?;
    assert!(!search.ask(99)?.is_empty());
    Ok(())
}

#[test]
fn invalid_settings_are_refused() {
    let new = GeneticSearch::new;
    for settings in [
        new().population(1_000_000_000),
        new().islands(0),
        new().islands(10_000),
        new().elites(20),
        new().crossover_share(f64::NAN),
        new().migration_interval(0),
        new().selection(ParentSelection::Tournament(0)),
    ] {
        assert!(matches!(settings.start(&cube(), 0), Err(Error::Parameter { .. })), "{settings:?}");
    }
}
