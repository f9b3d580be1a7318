use std::f64::consts::PI;
use std::path::Path;

use wattcast::Result;
use wattcast::bayes::BayesSearch;
use wattcast::genetic::GeneticSearch;
use wattcast::search::{Optimizer, RandomSearch, SearchOptions, SearchSpace, minimize};

use crate::Row;
use crate::measure::{report, timed};

pub(crate) const ROWS: &[Row] = &[
    Row { id: "A11", summary: "Bayesian search: median regret over ten seeds", run: bayes },
    Row { id: "S11", summary: "Bayesian search: Hartmann-6 in 80 trials", run: bayes_speed },
    Row { id: "genetic", summary: "Genetic and random search: regret in 400 trials", run: genetic },
];

const SEEDS: u64 = 10;

/// A test function, with its box and its least value.
struct Problem {
    name: &'static str,
    bounds: &'static [(f64, f64)],
    function: fn(&[f64]) -> f64,
    minimum: f64,
}

const BRANIN: Problem = Problem {
    name: "branin",
    bounds: &[(-5.0, 10.0), (0.0, 15.0)],
    function: branin,
    minimum: 0.397887,
};

const HARTMANN: Problem =
    Problem { name: "hartmann6", bounds: &[(0.0, 1.0); 6], function: hartmann, minimum: -3.32237 };

fn bayes(_: &Path) -> Result<()> {
    for (problem, trials) in [(BRANIN, 40), (HARTMANN, 80)] {
        report(problem.name, problem.median_regret(&BayesSearch::new(), trials)?);
    }
    Ok(())
}

fn bayes_speed(_: &Path) -> Result<()> {
    let mut seeds = 0..;
    let search = || HARTMANN.regret(&BayesSearch::new(), 80, seeds.next().unwrap_or(0));
    report("seconds", timed(5, search)?.0);
    Ok(())
}

fn genetic(_: &Path) -> Result<()> {
    // Enough generations of the study's operators to use up the budget.
    let published = GeneticSearch::published().generations(12);
    let optimizers: [(&str, &dyn Optimizer); 3] = [
        ("genetic", &GeneticSearch::new()),
        ("published", &published),
        ("random", &RandomSearch::new()),
    ];
    for problem in [BRANIN, HARTMANN] {
        for (name, optimizer) in optimizers {
            report(format!("{}_{name}", problem.name), problem.median_regret(optimizer, 400)?);
        }
    }
    Ok(())
}

impl Problem {
    fn regret(&self, optimizer: &dyn Optimizer, trials: usize, seed: u64) -> Result<f64> {
        let mut space = SearchSpace::new();
        for (axis, &(low, high)) in self.bounds.iter().enumerate() {
            space = space.real(format!("x{axis}"), low..=high);
        }
        let history = minimize(optimizer, &space, &SearchOptions::new(trials).seed(seed), |x| {
            let point = x.iter().map(|(name, _)| x.real(name)).collect::<Result<Vec<_>>>()?;
            Ok((self.function)(&point))
        })?;
        Ok(history.best_loss() - self.minimum)
    }

    fn median_regret(&self, optimizer: &dyn Optimizer, trials: usize) -> Result<f64> {
        let regrets = (0..SEEDS).map(|seed| self.regret(optimizer, trials, seed));
        let mut regrets = regrets.collect::<Result<Vec<_>>>()?;
        regrets.sort_by(f64::total_cmp);
        Ok((regrets[(regrets.len() - 1) / 2] + regrets[regrets.len() / 2]) / 2.0)
    }
}

fn branin(x: &[f64]) -> f64 {
    let valley = x[1] - 5.1 * (x[0] / (2.0 * PI)).powi(2) + 5.0 * x[0] / PI - 6.0;
    valley * valley + 10.0 * (1.0 - 1.0 / (8.0 * PI)) * x[0].cos() + 10.0
}

fn hartmann(x: &[f64]) -> f64 {
    // Each well's depth, steepness and centre, the last in ten-thousandths.
    const WELLS: [(f64, [f64; 6], [u16; 6]); 4] = [
        (1.0, [10.0, 3.0, 17.0, 3.5, 1.7, 8.0], [1312, 1696, 5569, 124, 8283, 5886]),
        (1.2, [0.05, 10.0, 17.0, 0.1, 8.0, 14.0], [2329, 4135, 8307, 3736, 1004, 9991]),
        (3.0, [3.0, 3.5, 1.7, 10.0, 17.0, 8.0], [2348, 1451, 3522, 2883, 3047, 6650]),
        (3.2, [17.0, 8.0, 0.05, 10.0, 0.1, 14.0], [4047, 8828, 8732, 5743, 1091, 381]),
    ];
    let well = |(depth, steepness, centre): (f64, [f64; 6], [u16; 6])| {
        let term =
            |axis: usize| steepness[axis] * (x[axis] - f64::from(centre[axis]) / 1e4).powi(2);
        -depth * (-(0..6).map(term).sum::<f64>()).exp()
    };
    WELLS.into_iter().map(well).sum()
}
