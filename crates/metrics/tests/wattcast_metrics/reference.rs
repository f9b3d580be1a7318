use std::collections::BTreeMap;

use approx::assert_relative_eq;
use serde::Deserialize;
use wattcast_metrics::{DieboldMariano, Metric, pinball};

#[derive(Deserialize)]
struct Fixture {
    actual: Vec<f64>,
    first: Vec<f64>,
    second: Vec<f64>,
    scores: BTreeMap<String, f64>,
    pinball_90: f64,
    tests: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    count: usize,
    horizon: usize,
    power: u8,
    statistic: f64,
    p_value: f64,
}

fn fixture() -> Fixture {
    serde_json::from_str(include_str!("../fixtures/scores.json")).expect("the fixture is valid")
}

#[test]
fn scores_match_scikit_learn_in_both_precisions() {
    let Fixture { actual, first, scores, pinball_90, .. } = fixture();
    let single = |values: &[f64]| values.iter().map(|&x| x as f32).collect::<Vec<_>>();
    for (name, expected) in scores {
        let metric: Metric = name.parse().unwrap();
        assert_relative_eq!(metric.score(&actual, &first).unwrap(), expected, max_relative = 1e-12);
        let found = metric.score(&single(&actual), &single(&first)).unwrap();
        assert_relative_eq!(found, expected, max_relative = 1e-5);
    }
    assert_relative_eq!(pinball(&actual, &first, 0.9).unwrap(), pinball_90, max_relative = 1e-12);
}

#[test]
fn diebold_mariano_matches_scipy() {
    let Fixture { actual, first, second, tests, .. } = fixture();
    for Case { count, horizon, power, statistic, p_value } in tests {
        let test = if power == 2 { DieboldMariano::squared } else { DieboldMariano::absolute };
        let found = test(&actual[..count], &first[..count], &second[..count], horizon).unwrap();
        assert_relative_eq!(found.statistic, statistic, max_relative = 1e-10);
        assert_relative_eq!(found.p_value, p_value, max_relative = 1e-10);
    }
}

#[test]
fn diebold_mariano_copes_with_degenerate_losses() {
    let same = DieboldMariano::from_losses(&[1.0, 2.0, 3.0], &[1.0, 2.0, 3.0], 1).unwrap();
    assert_eq!((same.statistic, same.p_value), (0.0, 1.0));
    assert!(DieboldMariano::from_losses(&[2.0, 3.0, 4.0], &[1.0, 2.0, 3.0], 1).is_err());
    assert!(DieboldMariano::from_losses(&[2.0, 5.0], &[1.0, 2.0], 2).is_err());
    assert!(DieboldMariano::from_losses(&[2.0, 5.0], &[1.0, 2.0], 0).is_err());
    // Deviations of ±1 in turn: the plain sum is 6 − 10, and the tapered one 6 − 5.
    let zigzag = DieboldMariano::from_losses(&[2.0, 0.0, 2.0, 0.0, 2.0, 0.0], &[0.0; 6], 2);
    assert_relative_eq!(zigzag.unwrap().statistic, 20f64.sqrt(), max_relative = 1e-12);
}
