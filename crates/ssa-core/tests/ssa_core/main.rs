//! Tests of SSA on slices and on time series.

mod decomposition;
mod forecasts;
mod series;

use std::f64::consts::TAU;

/// The sum of sines with these amplitudes and periods.
fn waves(len: usize, waves: &[(f64, f64)]) -> Vec<f64> {
    let value = |t| waves.iter().map(|(size, period)| size * (TAU * t as f64 / period).sin()).sum();
    (0..len).map(value).collect()
}

fn with_noise(values: &[f64], size: f64, seed: u64) -> Vec<f64> {
    let noise = forecast_core::testing::noise(values.len(), seed);
    values.iter().zip(noise).map(|(value, noise)| value + size * noise).collect()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    approx::assert_abs_diff_eq!(found, expected, epsilon = tolerance);
}
