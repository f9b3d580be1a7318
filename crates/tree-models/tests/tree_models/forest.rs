use forecast_core::{FitOptions, FittedRegressor, Matrix, Result};
use tree_models::Forest;

use crate::{column, friedman, rmse};

#[test]
fn the_out_of_bag_error_estimates_the_test_error() -> Result<()> {
    let ((x, y), (queries, actual)) = (friedman(2000, 1), friedman(2000, 2));
    let forest = Forest::new().trees(100).fit(x.view(), &y, &FitOptions::new())?;
    let out_of_bag: Vec<f64> = forest.out_of_bag().iter().map(|value| value.unwrap()).collect();
    let test_error = rmse(&actual, &forest.predict(queries.view())?);
    assert!((rmse(&y, &out_of_bag) / test_error - 1.0).abs() < 0.05);
    assert!(rmse(&y, &forest.predict(x.view())?) < 0.8 * test_error);
    Ok(())
}

#[test]
fn one_tree_leaves_out_a_share_of_one_in_e() -> Result<()> {
    let (x, y) = friedman(5000, 1);
    let weights = [0.0, 1.0].repeat(2500);
    let forest = Forest::new().trees(1).fit(x.view(), &y, &FitOptions::new().weights(&weights))?;
    assert!(forest.out_of_bag().iter().step_by(2).all(Option::is_none));
    let left_out = forest.out_of_bag().iter().flatten().count() as f64 / 2500.0;
    assert!((left_out - (-1f64).exp()).abs() < 0.03);
    let predicted = forest.predict(x.view())?;
    assert!(forest.out_of_bag().iter().zip(predicted).all(|(a, b)| a.is_none_or(|a| a == b)));
    Ok(())
}

#[test]
fn constant_features_do_not_end_a_branch() -> Result<()> {
    let x = Matrix::from_fn(200, 30, |row, at| if at == 17 { (row / 20) as f64 } else { 1.0 });
    let y: Vec<f64> = x.column(17).collect();
    let forest = Forest::new().trees(10).min_leaf_rows(1).column_share(0.05);
    assert!(rmse(&y, &forest.fit(x.view(), &y, &FitOptions::new())?.predict(x.view())?) < 1e-12);
    Ok(())
}

#[test]
fn a_spike_spoils_only_its_neighbourhood() -> Result<()> {
    let x: Vec<f64> = (0..250).map(f64::from).collect();
    let spiked = [&[1e15], &x[1..]].concat();
    let forest = Forest::new().trees(20).fit(column(&x).view(), &spiked, &FitOptions::new())?;
    assert!(rmse(&x[30..], &forest.predict(column(&x[30..]).view())?) < 2.0);
    Ok(())
}
