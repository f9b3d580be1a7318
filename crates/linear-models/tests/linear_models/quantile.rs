use forecast_core::testing::{RegressorSuite, noise, table};
use forecast_core::{FitOptions, FittedRegressor, Matrix, Result};
use linear_models::QuantileRegression;

use crate::reference::{assert_close, cases};

#[test]
fn conforms() -> Result<()> {
    RegressorSuite::new().run(&QuantileRegression::new())?;
    RegressorSuite::new().run(&QuantileRegression::new().penalty(1.0))
}

#[test]
fn agrees_with_scikit_learn() -> Result<()> {
    let [case, _] = cases();
    let regression = QuantileRegression::new().level(0.8);
    let model = regression.fit(case.x().view(), &case.y, &case.options())?;
    assert!(model.converged());
    case.assert_line("quantile", model.intercept(), model.coefficients(), 1e-5);
    Ok(())
}

#[test]
fn finds_the_quantiles_of_noise_that_grows() -> Result<()> {
    let x = Matrix::from_fn(6000, 1, |row, _| 1.0 + (row % 10) as f64);
    let y: Vec<f64> = x.column(0).zip(noise(6000, 3)).map(|(x, noise)| x * (2.0 + noise)).collect();
    let options = FitOptions::new().quantiles([0.01, 0.1, 0.9]);
    let model = QuantileRegression::new().fit(x.view(), &y, &options)?;
    assert!(model.converged());
    let slopes = [0.01, 0.1, 0.9].map(|level| model.quantile_coefficients(level).unwrap()[0]);
    assert!(model.quantile_intercept(0.9).unwrap().abs() < 0.5);
    assert_eq!(model.quantile_intercept(0.8), None);
    assert_close(&slopes, &[2.0 - 2.326, 2.0 - 1.282, 2.0 + 1.282], 0.12);
    // The lines cross near zero, and the quantiles must not.
    let beyond = Matrix::from_rows([[-5.0]])?;
    assert!(model.predict_quantiles(beyond.view())?.row(0).is_sorted());
    Ok(())
}

#[test]
fn copes_with_collinear_features_and_few_rows() -> Result<()> {
    let (x, y) = table(100, 1);
    let doubled = Matrix::from_fn(100, 8, |row, column| x.row(row)[column % 4]);
    let fit =
        |x: &Matrix, y: &[f64]| QuantileRegression::new().fit(x.view(), y, &FitOptions::new());
    let model = fit(&doubled, &y)?;
    assert!(model.converged());
    assert_close(&model.predict(doubled.view())?, &fit(&x, &y)?.predict(x.view())?, 1e-4);
    let [_, wide] = cases();
    assert_close(&fit(&wide.x(), &wide.y)?.predict(wide.x().view())?, &wide.y, 1e-5);
    Ok(())
}

#[test]
fn a_strong_penalty_leaves_the_plain_quantile() -> Result<()> {
    let (x, mut y) = table(101, 1);
    let model = QuantileRegression::new().penalty(1e9).fit(x.view(), &y, &FitOptions::new())?;
    y.sort_by(f64::total_cmp);
    assert_close(&[model.intercept()], &[y[50]], 1e-4);
    Ok(())
}
