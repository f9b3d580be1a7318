use approx::assert_abs_diff_eq;
use ensemble_fusion::*;
use forecast_core::Matrix;
use forecast_core::testing::noise;

const NAN: f64 = f64::NAN;

#[test]
fn the_cluster_rule_falls_back_to_the_median() {
    assert_eq!(cluster_mean(&[1.0, 5.0, 5.0], 9.0).unwrap(), 5.0);
    assert_eq!(cluster_mean(&[0.0, 2.0, 4.0, 50.0], 0.5).unwrap(), 3.0);
    assert_eq!(cluster_mean(&[0.0, 2.0, 4.0, 50.0], 3.0).unwrap(), 2.0);
    assert_abs_diff_eq!(cluster_mean(&[0.1, 0.7], 1.0).unwrap(), 0.4, epsilon = 1e-12);
}

#[test]
fn missing_forecasts_are_passed_over_and_bad_ones_refused() {
    assert_eq!(median(&[9.0, NAN, 1.0, 2.0, 4.0]).unwrap(), 3.0);
    assert_eq!(weighted_mean(&[1.0, NAN, 5.0], &[3.0, 9.0, 1.0]).unwrap(), 2.0);
    assert_eq!(weighted_mean(&[1.0, NAN], &[0.0, 1.0]).unwrap(), 1.0);
    let results = [
        mean(&[]),
        median(&[NAN]),
        median(&[1.0, 2.0, f64::INFINITY]),
        trimmed_mean(&[1.0], 0.6),
        cluster_mean(&[1.0], NAN),
        cluster_mean(&[NAN], 1.0),
        weighted_mean(&[1.0], &[0.0]),
        weighted_mean(&[1.0, 2.0], &[1.0]),
    ];
    assert!(results.iter().all(Result::is_err), "{results:?}");
}

#[test]
fn least_squares_weights_meet_the_conditions_of_an_optimum() {
    for seed in 0..20 {
        // Errors with a large common part, as real members have.
        let (common, own) = (noise(80, seed), noise(80 * 7, seed + 50));
        let error =
            |row: usize, at: usize| (1.0 + 0.1 * at as f64) * common[row] + 0.3 * own[7 * row + at];
        let errors = Matrix::from_fn(80, 7, error);
        let weights = least_squares_weights(&[0.0; 80], errors.view()).unwrap();
        assert_abs_diff_eq!(weights.iter().sum::<f64>(), 1.0, epsilon = 1e-12);
        let fused: Vec<f64> =
            errors.iter_rows().map(|row| weighted_mean(row, &weights).unwrap()).collect();
        let loss: f64 = fused.iter().map(|error| error * error).sum();
        for (member, &weight) in weights.iter().enumerate() {
            let slope = errors.column(member).zip(&fused).map(|(a, b)| a * b).sum::<f64>() - loss;
            assert!(slope > -1e-6 && (weight == 0.0 || slope < 1e-6), "{seed} {member} {slope}");
        }
    }
}

#[test]
fn perfect_and_identical_members_share_their_weight() {
    let forecasts = Matrix::from_rows([[1.0, 1.0, 3.0], [NAN, 0.0, 2.0]]).unwrap();
    for weights in [inverse_error_weights, least_squares_weights] {
        assert_eq!(weights(&[1.0, 2.0], forecasts.view()).unwrap(), [0.5, 0.5, 0.0]);
        assert!(weights(&[NAN, 2.0], forecasts.view()).is_err());
        assert!(weights(&[1.0], forecasts.view()).is_err());
    }
}

#[test]
fn online_weights_follow_a_change_but_never_foresee_it() {
    let forecasts =
        Matrix::from_fn(200, 2, |row, member| if (row < 100) == (member == 0) { 1.0 } else { 3.0 });
    let weights = online_weights(&[0.0; 200], forecasts.view(), 5.0).unwrap();
    assert_abs_diff_eq!(weights.row(100)[0], 0.9, epsilon = 1e-12);
    assert_abs_diff_eq!(weights.row(105)[0], 0.5, epsilon = 1e-5);
    assert_abs_diff_eq!(weights.row(199)[0], 0.1, epsilon = 1e-4);
    assert!(online_weights(&[0.0; 200], forecasts.view(), 0.0).is_err());
}
