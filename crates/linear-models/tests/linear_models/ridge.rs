use forecast_core::testing::{RegressorSuite, noise, table};
use forecast_core::{Error, FitOptions, FittedRegressor, Matrix, Regressor, Result, model_file};
use linear_models::Ridge;

use crate::reference::{assert_close, cases, in_other_units};

#[test]
fn conforms() -> Result<()> {
    RegressorSuite::new().run(&Ridge::new())?;
    RegressorSuite::new().run(&Ridge::plain(1.0))?;
    RegressorSuite::new().run(&Ridge::plain(0.0))
}

#[test]
fn primal_and_dual_agree_with_scikit_learn() -> Result<()> {
    for case in cases() {
        let model = Ridge::plain(3.0).fit(case.x().view(), &case.y, &case.options())?;
        case.assert_line("ridge", model.intercept(), model.coefficients(), 1e-10);
        let choosing = Ridge::new().penalty_among([0.01, 0.1, 1.0, 10.0, 100.0]).standardise(false);
        let model = choosing.fit(case.x().view(), &case.y, &case.options())?;
        case.assert_line("ridge_chosen", model.intercept(), model.coefficients(), 1e-9);
    }
    Ok(())
}

#[test]
fn leave_one_out_equals_refitting_without_the_row() -> Result<()> {
    for mut case in cases() {
        case.weights[2] = 0.0;
        let (x, ridge) = (case.x(), Ridge::plain(0.5));
        let (_, held_out) = ridge.leave_one_out(x.view(), &case.y, &case.options())?;
        for row in 0..x.rows() {
            let mut weights = case.weights.clone();
            weights[row] = 0.0;
            let model = ridge.fit(x.view(), &case.y, &FitOptions::new().weights(&weights))?;
            assert_close(&[model.predict(x.view())?[row]], &[held_out[row]], 1e-9);
        }
    }
    Ok(())
}

#[test]
fn the_default_ignores_units() -> Result<()> {
    // More rows than one block holds.
    let (x, y) = table(5000, 1);
    let predict =
        |x: &Matrix| Ridge::new().fit(x.view(), &y, &FitOptions::new())?.predict(x.view());
    assert_close(&predict(&in_other_units(&x))?, &predict(&x)?, 1e-8);
    Ok(())
}

#[test]
fn each_target_gets_its_own_penalty() -> Result<()> {
    let (x, y) = table(100, 1);
    let targets = Matrix::from_columns([y, noise(100, 9)])?;
    let models = Ridge::new().fit_many(x.view(), targets.view(), &FitOptions::new())?;
    assert!(models[1].penalty() > 30.0 * models[0].penalty());
    Ok(())
}

#[test]
fn no_penalty_splits_a_repeated_feature_evenly() -> Result<()> {
    let x = Matrix::from_fn(6, 2, |row, _| row as f64);
    let y: Vec<f64> = x.column(0).map(|value| 4.0 * value).collect();
    let model = Ridge::plain(0.0).fit(x.view(), &y, &FitOptions::new())?;
    assert_close(model.coefficients(), &[2.0, 2.0], 1e-12);
    Ok(())
}

#[test]
fn constant_features_give_the_mean() -> Result<()> {
    let x = Matrix::from_fn(3, 5, |_, _| 0.1);
    let model = Ridge::new().fit(x.view(), &[1.0, 2.0, 6.0], &FitOptions::new())?;
    assert_close(&model.predict(x.view())?, &[3.0; 3], 1e-12);
    Ok(())
}

#[test]
fn bad_settings_and_overflow_are_errors() {
    let (x, y) = table(10, 1);
    for ridge in [Ridge::plain(-1.0), Ridge::plain(f64::NAN), Ridge::new().penalty_among([])] {
        assert!(matches!(
            ridge.fit(x.view(), &y, &FitOptions::new()),
            Err(Error::Parameter { .. })
        ));
    }
    let huge = Matrix::from_fn(10, 1, |row, _| 1e300 * row as f64);
    let result = Ridge::new().fit(huge.view(), &y, &FitOptions::new());
    assert!(matches!(result, Err(Error::Numerical { .. })));
}

#[test]
fn the_settings_save() -> Result<()> {
    let bytes = model_file::to_bytes(&Ridge::plain(2.0) as &dyn Regressor)?;
    let loaded: Box<dyn Regressor> = model_file::from_bytes(&bytes)?;
    assert_eq!(format!("{loaded:?}"), format!("{:?}", Ridge::plain(2.0)));
    Ok(())
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..proptest::test_runner::Config::with_cases(64)
    })]

    #[test]
    fn the_gradient_vanishes(rows in 1..30usize, columns in 1..30usize, penalty in 0.01..50.0) {
        let x = Matrix::new(rows, columns, noise(rows * columns, 1))?;
        let y = noise(rows, 2);
        let model = Ridge::plain(penalty).fit(x.view(), &y, &FitOptions::new())?;
        let residuals: Vec<f64> =
            y.iter().zip(model.predict(x.view())?).map(|(y, fitted)| y - fitted).collect();
        let pull = |j| x.column(j).zip(&residuals).map(|(x, r)| x * r).sum::<f64>() / penalty;
        assert_close(&(0..columns).map(pull).collect::<Vec<_>>(), model.coefficients(), 1e-8);
        assert_close(&[residuals.iter().sum()], &[0.0], 1e-9);
    }
}
