//! One proposal of the Bayesian search, and one epoch of each full-batch trainer.

use criterion::{Criterion, criterion_group, criterion_main};
use wattcast::bayes::BayesSearch;
use wattcast::nets::{Mlp, Trainer};
use wattcast::search::{Optimizer, Params, RandomSearch, SearchOptions, SearchSpace, minimize};
use wattcast::{FitOptions, Matrix};

fn proposal(criterion: &mut Criterion) {
    let space = (0..6).fold(SearchSpace::new(), |all, axis| all.real(axis.to_string(), 0.0..=3.0));
    let waves = |params: &Params| params.iter().map(|(name, _)| Ok(params.real(name)?.cos())).sum();
    let history = minimize(&RandomSearch::new(), &space, &SearchOptions::new(80), waves)
        .expect("the space is valid");
    let propose = || {
        let mut search = BayesSearch::new().start(&space, 0)?;
        search.tell(history.trials())?;
        search.ask(1)
    };
    criterion.bench_function("bayes/80 trials", |b| b.iter(|| propose().expect("it proposes")));
}

fn epoch(criterion: &mut Criterion) {
    let x = Matrix::from_fn(4000, 20, |row, column| ((row * (column + 1)) as f64).sin());
    let y: Vec<f64> = x.iter_rows().map(|row| row[0] * row[1]).collect();
    for trainer in [Trainer::LevenbergMarquardt, Trainer::ScaledConjugateGradient] {
        let settings = Mlp::new().trainer(trainer).epochs(1);
        let fit = || settings.fit(x.view(), &y, &FitOptions::new()).expect("the table is valid");
        criterion.bench_function(&format!("mlp/{trainer}"), |b| b.iter(fit));
    }
}

criterion_group!(benches, proposal, epoch);
criterion_main!(benches);
