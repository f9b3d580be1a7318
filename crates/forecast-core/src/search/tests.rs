use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use proptest::prelude::*;

use super::*;
use crate::{Error, Monitor, Result, model_file};

fn mixed() -> SearchSpace {
    SearchSpace::new()
        .real("x", -2.0..=3.0)
        .log("rate", 1e-6..=10.0)
        .integer("k", -3..=4)
        .log_integer("units", 1..=1000)
        .choice("kind", ["a", "b", "c"])
}

fn random(options: SearchOptions, objective: fn(f64) -> Result<f64>) -> Result<History> {
    minimize(&RandomSearch::new(), &mixed(), &options, |params| objective(params.real("x")?))
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_point_decodes_into_the_space(point in prop::array::uniform5(-0.2..1.2f64)) {
        let (space, params) = (mixed(), mixed().decode(&point));
        let snapped = space.encode(&params).unwrap();
        prop_assert!(snapped.iter().all(|unit| (0.0..=1.0).contains(unit)));
        prop_assert!((snapped[1] - point[1].clamp(0.0, 1.0)).abs() < 1e-12);
        prop_assert_eq!(space.decode(&snapped).to_string(), params.to_string());
    }
}

#[test]
fn invalid_spaces_name_the_parameter() {
    let new = SearchSpace::new;
    for space in [
        new().real("p", 1.0..=0.0),
        new().real("p", 0.0..=f64::INFINITY),
        new().real("p", f64::NAN..=1.0),
        new().log("p", 0.0..=1.0),
        new().log_integer("p", 0..=9),
        new().integer("p", i64::MIN..=i64::MAX),
        new().choice("p", [""; 0]),
        new().choice("p", ["a", "a"]),
        new().real("p", 0.0..=1.0).integer("p", 0..=1),
    ] {
        let error = GridSearch::new().start(&space, 0).unwrap_err();
        assert!(matches!(&error, Error::Parameter { name, .. } if name == "p"), "{error}");
    }
    assert!(new().check().is_err());
}

#[test]
fn the_grid_includes_both_ends_and_every_choice() {
    let space = SearchSpace::new().log_integer("n", 1..=100).choice("kind", ["a", "b"]);
    let candidates = GridSearch::new().points(3).start(&space, 0).unwrap().ask(99).unwrap();
    let found: Vec<_> = candidates.iter().map(|x| x.params().to_string()).collect();
    let expected = [1, 10, 100].map(|n| ["a", "b"].map(|kind| format!("n={n} kind={kind}")));
    assert_eq!(found, expected.concat());
}

#[test]
fn a_small_space_ends_the_search() {
    let space = SearchSpace::new().log_integer("n", 1..=20).real("fixed", 2.0..=2.0);
    for optimizer in [&RandomSearch::new() as &dyn Optimizer, &GridSearch::new().points(20)] {
        let history = minimize(optimizer, &space, &SearchOptions::new(99), |p| p.real("n"));
        let history = history.unwrap();
        let losses: Vec<_> = history.ranked().into_iter().flat_map(Trial::loss).collect();
        assert_eq!(losses, (1..=20).map(f64::from).collect::<Vec<_>>());
    }
}

#[test]
fn failed_trials_are_recorded_and_the_search_goes_on() {
    let history = random(SearchOptions::new(40), |x| match x {
        ..-1.0 => Err(Error::numerical("diverged")),
        ..0.0 => Ok(f64::NAN),
        ..1.0 => Ok(f64::NEG_INFINITY),
        _ => Ok(x),
    });
    let history = history.unwrap();
    assert_eq!(history.trials().len(), 40);
    assert!(history.best_loss() >= 1.0);
    for reason in ["diverged", "the loss is NaN", "the loss is -inf"] {
        assert!(history.trials().iter().any(|trial| trial.failure() == Some(reason)));
    }
    let json = serde_json::to_string(&history).unwrap();
    assert_eq!(serde_json::from_str::<History>(&json).unwrap(), history);
    assert!(serde_json::from_str::<History>("[]").is_err());
}

#[test]
fn without_a_success_the_first_error_is_returned() {
    let error = random(SearchOptions::new(3), |_| Err(Error::too_short("it", 9, 1)));
    assert!(matches!(error, Err(Error::TooShort { needed: 9, .. })));
    let error = random(SearchOptions::new(3), |_| Ok(f64::NAN)).unwrap_err();
    assert!(error.to_string().starts_with("no trial succeeded"), "{error}");
}

#[test]
fn each_limit_stops_the_search() {
    let many = || SearchOptions::new(10_000);
    let patient = random(many().patience(7), Ok).unwrap();
    assert_eq!(patient.trials().len() as u64, patient.best().id() + 8);
    let reached = random(many().batch(1).target_loss(-1.9), Ok).unwrap();
    assert!(reached.best_loss() <= -1.9 && reached.trials().last() == Some(reached.best()));
    assert_eq!(random(many().time_limit(Duration::ZERO), Ok).unwrap().trials().len(), 1);
    for options in [SearchOptions::new(0), many().batch(0), many().patience(0)] {
        assert!(matches!(random(options, Ok), Err(Error::Parameter { .. })));
    }
}

#[test]
fn the_result_depends_on_the_seed_and_not_on_the_threads() {
    let run = |threads, seed| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| random(SearchOptions::new(90).patience(30).seed(seed), Ok)).unwrap()
    };
    assert_eq!(run(1, 5), run(3, 5));
    assert_ne!(run(1, 5), run(1, 6));
}

#[test]
fn given_parameters_come_first() {
    let params = mixed().decode(&[0.0; 5]);
    let options = SearchOptions::new(4).first(params.clone()).first(params.clone());
    let history = random(options, Ok).unwrap();
    assert_eq!((history.best().id(), history.best().params()), (0, &params));
    assert!(history.trials().iter().map(Trial::id).eq(0..4));
    assert!(random(SearchOptions::new(4).first(params.with("k", 99)), Ok).is_err());
}

#[test]
fn a_cancelled_search_resumes_from_its_checkpoint() {
    let folder = tempfile::tempdir().unwrap();
    let (path, monitor) = (folder.path().join("history"), Monitor::default());
    let calls = AtomicUsize::new(0);
    let run = |options: SearchOptions| {
        minimize(&GridSearch::new(), &mixed(), &options.batch(1), |params| {
            if calls.fetch_add(1, Ordering::Relaxed) == 6 {
                monitor.cancel();
            }
            params.real("units")
        })
    };
    let cancelled = run(SearchOptions::new(20).checkpoint(&path).monitor(monitor.clone()));
    assert!(matches!(cancelled, Err(Error::Cancelled)));
    let resumed = run(SearchOptions::new(20).resume(model_file::read(&path).unwrap())).unwrap();
    assert_eq!(calls.load(Ordering::Relaxed), 21);
    assert_eq!(resumed, run(SearchOptions::new(20)).unwrap());
}
