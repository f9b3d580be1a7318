//! Test losses beside those of LightGBM and scikit-learn at the same settings.

use std::collections::HashMap;

use forecast_core::{FitOptions, Matrix, Regressor, Result};
use tree_models::{Boosting, Forest, Loss};

use crate::{friedman, mean_loss, rmse};

fn boosting() -> Boosting {
    Boosting::new().trees(150).learning_rate(0.05)
}

fn assert_within_one_percent(case: &str, loss: f64) {
    let peers =
        serde_json::from_str::<HashMap<&str, f64>>(include_str!("../fixtures/peer_errors.json"));
    let peer = peers.expect("the fixture is JSON")[case];
    assert!((loss / peer - 1.0).abs() < 0.01, "{case}: {loss} against {peer}");
}

/// The actual and the predicted values of the test rows.
fn test(model: &dyn Regressor) -> Result<(Vec<f64>, Vec<f64>)> {
    let ((x, y), (queries, actual)) = (friedman(4000, 1), friedman(4000, 2));
    Ok((actual, model.fit(x.view(), &y, &FitOptions::new())?.predict(queries.view())?))
}

#[test]
fn squared_loss() -> Result<()> {
    let (actual, predicted) = test(&boosting())?;
    assert_within_one_percent("squared", rmse(&actual, &predicted));
    Ok(())
}

#[test]
fn absolute_loss() -> Result<()> {
    let (actual, predicted) = test(&boosting().loss(Loss::Absolute))?;
    assert_within_one_percent("absolute", mean_loss(&actual, &predicted, f64::abs));
    Ok(())
}

#[test]
fn pinball_loss() -> Result<()> {
    let (actual, predicted) = test(&boosting().loss(Loss::Pinball(0.8)))?;
    assert_within_one_percent(
        "pinball",
        mean_loss(&actual, &predicted, |r| (0.8 * r).max(-0.2 * r)),
    );
    Ok(())
}

#[test]
fn sampled_rows_and_columns_with_a_penalty() -> Result<()> {
    let (actual, predicted) =
        test(&boosting().row_share(0.5).column_share(2.0 / 3.0).penalty(10.0))?;
    assert_within_one_percent("sampled", rmse(&actual, &predicted));
    Ok(())
}

#[test]
fn weighted_rows() -> Result<()> {
    let ((x, y), (queries, actual)) = (friedman(4000, 1), friedman(4000, 2));
    let weights: Vec<f64> = x.column(8).map(|value| 0.2 + value).collect();
    let fitted = Regressor::fit(&boosting(), x.view(), &y, &FitOptions::new().weights(&weights))?;
    assert_within_one_percent("weighted", rmse(&actual, &fitted.predict(queries.view())?));
    Ok(())
}

#[test]
fn missing_values() -> Result<()> {
    let with_holes = |(x, y): (Matrix, Vec<f64>)| {
        let value =
            |row: &[f64], at: usize| if row[(at + 5) % 9] < 0.15 { f64::NAN } else { row[at] };
        (Matrix::from_fn(x.rows(), 9, |row, at| value(x.row(row), at)), y)
    };
    let ((x, y), (queries, actual)) =
        (with_holes(friedman(4000, 1)), with_holes(friedman(4000, 2)));
    let fitted = Regressor::fit(&boosting(), x.view(), &y, &FitOptions::new())?;
    assert_within_one_percent("missing", rmse(&actual, &fitted.predict(queries.view())?));
    Ok(())
}

#[test]
fn forest() -> Result<()> {
    let (actual, predicted) = test(&Forest::new().trees(100))?;
    assert_within_one_percent("forest", rmse(&actual, &predicted));
    Ok(())
}
