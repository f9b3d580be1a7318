//! The hot loops of `simd-math`, `kernel-svr` and `knn-local`.

use std::hint::black_box;

use criterion::Criterion;
use wattcast::knn::NeighbourIndex;
use wattcast::prelude::*;

fn main() -> Result<()> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let x =
        Matrix::from_fn(2000, 30, |row, column| (row as f64 * (column as f64 + 2.5).sqrt()).sin());
    let y: Vec<f64> = x.iter_rows().map(|row| row[0] * row[1] + row[2]).collect();

    let mut values: Vec<f32> = x.values()[..4096].iter().map(|&value| value as f32).collect();
    criterion.bench_function("sigmoid of 4,096", |b| {
        b.iter(|| simd_math::sigmoid(black_box(&mut values)))
    });

    let fit = || Svr::rbf().fit(x.view(), &y, &FitOptions::new());
    let model = fit()?;
    criterion.bench_function("svr fit of 2,000", |b| b.iter(fit));
    criterion.bench_function("svr prediction of 2,000", |b| b.iter(|| model.predict(x.view())));

    let index = NeighbourIndex::new(x.view(), Distance::Euclidean)?;
    criterion.bench_function("44 neighbours of 2,000", |b| b.iter(|| index.search(x.view(), 44)));
    criterion.final_summary();
    Ok(())
}
