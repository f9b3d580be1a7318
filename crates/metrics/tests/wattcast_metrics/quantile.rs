use approx::assert_relative_eq;
use forecast_core::testing::noise;
use wattcast_metrics::*;

#[test]
fn crps_of_a_uniform_distribution_has_its_closed_form() {
    // Uneven levels, which are their own quantiles.
    let curves: Vec<[f64; 1]> = (1..400).map(|k| [(f64::from(k) / 400.0).powi(2)]).collect();
    let found = crps(&[0.3], curves.iter().map(|curve| (curve[0], &curve[..]))).unwrap();
    assert_relative_eq!(found, 0.3 * 0.3 - 0.3 + 1.0 / 3.0, epsilon = 1e-5);
    assert_eq!(crps(&[1.0f32], [(0.9, &[4.0][..])]).unwrap(), 3.0);
}

#[test]
fn the_interval_score_is_a_multiple_of_two_pinball_losses() {
    let (actual, lower, upper) = (noise(4000, 1), vec![-1.2816; 4000], vec![1.2816; 4000]);
    let mean = mean_pinball(&actual, [(0.1, &lower[..]), (0.9, &upper[..])]).unwrap();
    let score = interval_score(&actual, &lower, &upper, 0.8).unwrap();
    assert_relative_eq!(score, 20.0 * mean, max_relative = 1e-12);
    assert_relative_eq!(coverage(&actual, &lower, &upper).unwrap(), 0.8, epsilon = 0.02);
}

#[test]
fn bad_levels_and_intervals_are_errors() {
    let curve = &[1.0][..];
    let results = [
        pinball(curve, curve, 1.0),
        pinball(curve, curve, f64::NAN),
        crps(curve, []),
        crps(curve, [(0.9, curve), (0.1, curve)]),
        coverage(curve, &[2.0], &[0.0]),
        interval_score(curve, curve, curve, 80.0),
    ];
    assert!(results.iter().all(Result::is_err), "{results:?}");
}
