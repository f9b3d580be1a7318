//! Tests of the forest and of boosting through their public API.

mod boosting;
mod both;
mod forest;
mod peers;

use std::f64::consts::PI;

use forecast_core::{Matrix, derive_seed};

/// Friedman's first problem: nine uniform features of which five matter, and uniform noise.
fn friedman(rows: usize, seed: u64) -> (Matrix, Vec<f64>) {
    let uniform = |stream| (derive_seed(seed, stream as u64) >> 11) as f64 / (1u64 << 53) as f64;
    let all = Matrix::from_fn(rows, 10, |row, column| uniform(10 * row + column));
    let target = |u: &[f64]| {
        let signal = 10.0 * (PI * u[0] * u[1]).sin() + 20.0 * (u[2] - 0.5).powi(2);
        signal + 10.0 * u[3] + 5.0 * u[4] + 8.0 * (u[9] - 0.5)
    };
    let x = Matrix::from_fn(rows, 9, |row, column| all.row(row)[column]);
    (x, all.iter_rows().map(target).collect())
}

fn mean_loss(actual: &[f64], predicted: &[f64], loss: impl Fn(f64) -> f64) -> f64 {
    actual.iter().zip(predicted).map(|(y, p)| loss(y - p)).sum::<f64>() / actual.len() as f64
}

fn rmse(actual: &[f64], predicted: &[f64]) -> f64 {
    mean_loss(actual, predicted, |residual| residual * residual).sqrt()
}

fn column(values: &[f64]) -> Matrix {
    Matrix::from_fn(values.len(), 1, |row, _| values[row])
}
