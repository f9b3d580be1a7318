use forecast_core::testing::{noise, table};
use forecast_core::{FitOptions, FittedRegressor, Matrix};
use kernel_svr::{FittedSvr, Svr};

/// The coefficient and the residual of each row, from a plain sum over the support vectors.
fn coefficients_and_residuals(model: &FittedSvr, x: &Matrix, y: &[f64]) -> Vec<(f64, f64)> {
    let fitted = x.iter_rows().map(|row| {
        let squared =
            |vector: &[f64]| vector.iter().zip(row).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
        let terms = model.support_vectors().iter_rows().zip(model.coefficients());
        let sum: f64 =
            terms.map(|(vector, beta)| beta * (-model.gamma() * squared(vector)).exp()).sum();
        sum + model.intercept()
    });
    let mut all: Vec<_> = fitted.zip(y).map(|(fitted, y)| (0.0, y - fitted)).collect();
    model
        .support_rows()
        .iter()
        .zip(model.coefficients())
        .for_each(|(&row, &beta)| all[row].0 = beta);
    for (predicted, (row, y)) in model.predict(x.view()).unwrap().iter().zip(all.iter().zip(y)) {
        assert!((y - row.1 - predicted).abs() < 1e-3);
    }
    all
}

/// The caches hold the whole matrix, some rows besides a small working set, or next to nothing.
#[test]
fn random_problems_meet_the_optimality_conditions_with_any_cache() {
    for seed in 0..24 {
        let draw = noise(3, 100 + seed);
        let rows = [1300, 350, 41][seed.min(1 + seed % 2) as usize];
        let (mut x, y) = table(rows, seed);
        let twin = x.row(0).to_vec();
        x.row_mut(1).copy_from_slice(&twin);
        let weights: Vec<f64> = (0..rows).map(|row| [1.0, 0.3, 2.0, 0.0][row % 4]).collect();
        let (c, gamma, tolerance) =
            (draw[0].exp(), 0.3 * draw[1].exp(), [1e-3, 1e-7][seed as usize / 12]);
        let svr = Svr::rbf().c(c).gamma(gamma).tolerance(tolerance);
        let svr = svr.cache_bytes([1 << 30, 1 << 16, 260_000][seed as usize % 3]);
        let svr = match seed % 8 {
            0..4 => svr.epsilon(0.1 * draw[2].max(0.0)),
            4..6 => svr.nu(0.5),
            _ => svr.least_squares(),
        };
        let model = svr.fit(x.view(), &y, &FitOptions::new().weights(&weights)).unwrap();
        assert!(model.converged() && model.report().violation <= tolerance);
        assert!(model.coefficients().iter().sum::<f64>().abs() < 1e-9);

        let (tube, slack) = (model.epsilon(), 1.5 * tolerance);
        for ((beta, residual), weight) in
            coefficients_and_residuals(&model, &x, &y).into_iter().zip(&weights)
        {
            let (bound, beyond) = (c * weight, residual * beta.signum() - tube);
            let holds = match beta.abs() {
                size if bound == 0.0 => size == 0.0,
                _ if seed % 8 >= 6 => (residual - beta / bound).abs() <= slack,
                0.0 => residual.abs() <= tube + slack,
                size if size < bound => beyond.abs() <= slack,
                size => size == bound && beyond >= -slack,
            };
            assert!(holds, "seed {seed}: β = {beta} of {bound} with a residual of {residual}");
        }
        if (4..6).contains(&(seed % 8)) && tube > tolerance {
            let used: f64 = model.coefficients().iter().map(|beta| beta.abs()).sum();
            assert!((used / (c * weights.iter().sum::<f64>()) - 0.5).abs() < 1e-9, "seed {seed}");
        }
    }
}
