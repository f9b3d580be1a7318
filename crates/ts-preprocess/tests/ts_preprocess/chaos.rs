use std::iter::successors;

use forecast_core::testing::noise;
use ts_preprocess::*;

use crate::{NAN, assert_close};

fn exponent(values: &[f64]) -> f64 {
    Lyapunov::new().estimate(values).expect("the series varies").exponent
}

#[test]
fn the_logistic_map_doubles_its_errors_through_gaps_and_at_any_scale() {
    let mut values: Vec<f64> =
        successors(Some(0.2), |x| Some(4.0 * x * (1.0 - x))).take(5000).collect();
    assert_close(&[exponent(&values)], &[2f64.ln()], 0.01);
    values.iter_mut().for_each(|value| *value *= 1e-9);
    values.iter_mut().step_by(37).for_each(|value| *value = NAN);
    assert_close(&[exponent(&values)], &[2f64.ln()], 0.01);
}

#[test]
fn the_henon_map_has_two_dimensions_and_its_known_exponent() {
    let orbit = successors(Some((0.1, 0.1)), |&(x, y)| Some((1.0 - 1.4 * x * x + y, 0.3 * x)));
    let values: Vec<f64> = orbit.skip(100).take(5000).map(|state| state.0).collect();
    assert_eq!(Embedding::choose(&values).unwrap(), Embedding::new(2, 1).unwrap());
    assert_close(&[exponent(&values)], &[0.419], 0.03);
}

#[test]
fn the_lorenz_flow_has_three_dimensions_and_its_known_delay() {
    // Sampled every 0.01 units of time. Usual delays are 0.15 to 0.2, and the exponent is 0.9.
    let advance = |&[x, y, z]: &[f64; 3]| {
        let slope = [10.0 * (y - x), x * (28.0 - z) - y, x * y - 8.0 / 3.0 * z];
        Some([x + 5e-4 * slope[0], y + 5e-4 * slope[1], z + 5e-4 * slope[2]])
    };
    let orbit = successors(Some([1.0, 1.0, 20.0]), advance).step_by(20).skip(1000);
    let values: Vec<f64> = orbit.take(20_000).map(|state| state[0]).collect();
    let estimate = Lyapunov::new().estimate(&values).unwrap();
    assert!((15..=21).contains(&estimate.embedding.delay()), "{:?}", estimate.embedding);
    assert_eq!(estimate.embedding.dimension(), 3);
    assert_close(&[100.0 * estimate.exponent], &[0.9], 0.35);
}

#[test]
fn a_wave_is_not_chaotic_and_noise_holds_no_information() {
    let wave: Vec<f64> = (0..3000).map(|i| (f64::from(i) / 7.0).sin()).collect();
    assert_close(&[exponent(&wave)], &[0.0], 2e-3);
    let information = mutual_information(&noise(16_000, 1), 1).unwrap();
    assert_close(&information, &[16f64.ln(), 0.0], 0.02);
}

#[test]
fn constant_or_short_series_and_absurd_settings_are_refused() {
    assert!(Lyapunov::new().estimate(&[2.0; 500]).is_err());
    assert!(Lyapunov::new().estimate(&noise(9, 1)).is_err());
    assert!(Lyapunov::new().steps(1_000_000_000).estimate(&noise(200, 1)).is_err());
    assert!(Lyapunov::new().separation(usize::MAX).estimate(&noise(200, 1)).is_err());
}
