use forecast_core::{FitOptions, FittedRegressor, Matrix, Result};
use tree_models::{Boosting, Loss};

use crate::{column, friedman, rmse};

fn one_stump() -> Boosting {
    Boosting::new().trees(1).leaves(2).learning_rate(1.0).min_leaf_rows(1)
}

fn fitted_values(
    boosting: &Boosting,
    x: &Matrix,
    y: &[f64],
    options: &FitOptions<'_>,
) -> Result<Vec<f64>> {
    boosting.fit(x.view(), y, options)?.predict(x.view())
}

fn distinct(mut values: Vec<f64>) -> Vec<usize> {
    values.sort_by(f64::total_cmp);
    values.chunk_by(|a, b| a == b).map(<[f64]>::len).collect()
}

#[test]
fn a_leaf_holds_the_best_constant_for_the_loss() -> Result<()> {
    let x = column(&[0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0]);
    let y = [1.0, 2.0, 3.0, 10.0, 21.0, 22.0, 23.0, 30.0];
    let weights = [1.0, 1.0, 1.0, 5.0, 5.0, 1.0, 1.0, 1.0];
    let (equal, weighted) = (FitOptions::new(), FitOptions::new().weights(&weights));
    for (boosting, options, expected) in [
        (one_stump(), &equal, [4.0, 24.0]),
        (one_stump(), &weighted, [7.0, 22.5]),
        (one_stump().penalty(4.0), &equal, [9.0, 19.0]),
        (one_stump().learning_rate(0.1), &equal, [13.0, 15.0]),
        (one_stump().loss(Loss::Absolute), &equal, [2.5, 22.5]),
        (one_stump().loss(Loss::Absolute), &weighted, [10.0, 21.0]),
        (one_stump().loss(Loss::Pinball(0.7)), &equal, [3.0, 23.0]),
    ] {
        let values = fitted_values(&boosting, &x, &y, options)?;
        assert!(rmse(&expected, &values[3..5]) < 1e-12, "{boosting:?}: {values:?}");
    }
    Ok(())
}

#[test]
fn a_tree_keeps_to_its_limits() -> Result<()> {
    let (x, y) = friedman(1000, 1);
    let leaves = |boosting| fitted_values(&boosting, &x, &y, &FitOptions::new()).map(distinct);
    assert_eq!(leaves(one_stump().leaves(17))?.len(), 17);
    assert_eq!(leaves(one_stump().leaves(100).max_depth(3))?.len(), 8);
    assert_eq!(leaves(one_stump().leaves(100).min_leaf_rows(30))?.into_iter().min(), Some(30));
    Ok(())
}

#[test]
fn early_stopping_keeps_the_trees_up_to_the_lowest_loss() -> Result<()> {
    let ((x, y), (queries, actual)) = (friedman(1000, 1), friedman(2000, 2));
    let eager = Boosting::new().trees(300).learning_rate(0.3).leaves(6);
    let stopped = eager.clone().early_stopping(15).fit(x.view(), &y, &FitOptions::new())?;
    let losses = stopped.validation_losses();
    assert_eq!(losses.len(), stopped.trees() + 15);
    assert!(losses.iter().all(|&loss| loss >= losses[stopped.trees() - 1]));

    let overfitted = eager.fit(x.view(), &y, &FitOptions::new())?;
    assert_eq!((overfitted.trees(), overfitted.validation_losses().len()), (300, 0));
    let error =
        |model: &dyn FittedRegressor| model.predict(queries.view()).map(|p| rmse(&actual, &p));
    assert!(error(&stopped)? < error(&overfitted)?);
    Ok(())
}

#[test]
fn the_absolute_loss_shrugs_off_a_spike() -> Result<()> {
    let (x, y) = friedman(1000, 1);
    let spiked = [&[1e15], &y[1..]].concat();
    let values =
        fitted_values(&Boosting::new().loss(Loss::Absolute), &x, &spiked, &FitOptions::new())?;
    assert!(rmse(&y, &values) < 2.0);
    Ok(())
}

#[test]
fn a_long_table_is_summed_in_pieces_without_loss() -> Result<()> {
    let x = Matrix::from_fn(150_000, 1, |row, _| (row / 1000) as f64);
    let y: Vec<f64> = x.column(0).map(|x| f64::from(x >= 30.0) + f64::from(x >= 140.0)).collect();
    assert!(rmse(&y, &fitted_values(&one_stump().leaves(3), &x, &y, &FitOptions::new())?) < 1e-9);
    Ok(())
}
