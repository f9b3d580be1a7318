//! Training and forecasting with the recurrent and convolutional networks.

#![allow(missing_docs, reason = "`criterion_group` declares a public function")]

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use wattcast::nets::{NetArchitecture, SequenceNet};
use wattcast::{FitOptions, Matrix};

fn networks(criterion: &mut Criterion) {
    let wave = |step: usize| (0.3 * step as f64).sin();
    let x = Matrix::from_fn(1024, 24, |row, step| wave(row + step));
    let y: Vec<f64> = (24..24 + x.rows()).map(wave).collect();
    for &architecture in NetArchitecture::ALL {
        let network = SequenceNet::new(architecture).epochs(1);
        let fit = || network.fit(x.view(), &y, &FitOptions::new()).expect("a valid table");
        criterion.bench_function(&format!("{architecture}/epoch"), |bench| bench.iter(fit));
        let fitted = fit();
        criterion.bench_function(&format!("{architecture}/forecast"), |bench| {
            bench.iter(|| fitted.predict_window(black_box(x.row(0))));
        });
    }
}

criterion_group!(benches, networks);
criterion_main!(benches);
