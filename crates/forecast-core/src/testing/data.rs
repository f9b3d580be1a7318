use std::f64::consts::TAU;

use jiff::Timestamp;

use crate::{Dataset, Grid, Matrix, Result, Series, Step, derive_seed};

/// `count` standard normal values, the same for the same `seed`.
pub fn noise(count: usize, seed: u64) -> Vec<f64> {
    let uniform =
        |stream: u64| ((derive_seed(seed, stream) >> 11) + 1) as f64 / (1u64 << 53) as f64;
    let normal = |i: u64| (-2.0 * uniform(2 * i).ln()).sqrt() * (TAU * uniform(2 * i + 1)).cos();
    (0..count as u64).map(normal).collect()
}

/// `days` of a target `load` near 100, from 2024-01-01 UTC on, with a daily and a weekly cycle and
/// wandering noise. It follows a known `temperature`, which goes on for another week, and comes
/// with an observed `meter`.
///
/// Fails on a step of zero.
pub fn daily_cycle(days: usize, step: Step) -> Result<Dataset> {
    let grid = Grid::new(Timestamp::from_second(1_704_067_200)?, step)?;
    let steps = |days: usize| (days as f64 * step.per_day()) as usize;
    let wave = |index: usize, days: f64| (TAU * index as f64 / (days * step.per_day())).sin();
    let wander = |seed| {
        noise(steps(days + 7), seed).into_iter().scan(0.0, |level, shock| {
            *level = 0.8 * *level + shock;
            Some(*level)
        })
    };
    let temperature: Vec<f64> =
        wander(1).enumerate().map(|(i, x)| 10.0 + 3.0 * wave(i, 1.0) + x).collect();
    let load: Vec<f64> = (wander(2).enumerate().take(steps(days)))
        .map(|(i, x)| 110.0 + 20.0 * wave(i, 1.0) + 6.0 * wave(i, 7.0) - temperature[i] + x)
        .collect();
    let meter: Vec<f64> = load.iter().zip(wander(3)).map(|(load, x)| 0.5 * load + x).collect();
    Dataset::new("load", Series::new(grid.clone(), load)?)
        .with_observed("meter", Series::new(grid.clone(), meter)?)?
        .with_known("temperature", Series::new(grid, temperature)?)
}

/// `rows` of four standard normal features, and a noisy, mostly linear target of the first three.
pub fn table(rows: usize, seed: u64) -> (Matrix, Vec<f64>) {
    let values = noise(5 * rows, seed);
    let x = Matrix::from_fn(rows, 4, |row, column| values[5 * row + column]);
    let target = |v: &[f64]| 1.0 + v[0] - 0.5 * v[1] + 0.3 * (2.0 * v[2]).sin() + 0.1 * v[4];
    (x, values.chunks(5).map(target).collect())
}
