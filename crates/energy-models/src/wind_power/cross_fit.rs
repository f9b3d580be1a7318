//! One set of fits that gives both a model and its errors on data that it has not seen.

use forecast_core::internal::{map_in_parallel, thinned_at_random};
use forecast_core::{FitOptions, FittedRegressor, Matrix, Regressor, Result, derive_seed};
use serde::{Deserialize, Serialize};

const FOLDS: usize = 4;
/// The runs of rows that are dealt to the folds in turn, so that each fold sees every season.
const BLOCKS: usize = 16;

/// The mean of several fits, each of which left out a fold.
#[derive(Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct CrossFit {
    models: Vec<Box<dyn FittedRegressor>>,
}

impl CrossFit {
    /// Fits on up to `max_rows` of the rows whose `y` is present, other ones in each fold. Also gives
    /// a prediction for every row, from the fit that left it out.
    pub(super) fn new(
        regressor: &dyn Regressor,
        x: &Matrix,
        y: &[f64],
        max_rows: usize,
        options: &FitOptions<'_>,
    ) -> Result<(Self, Vec<f64>)> {
        let present: Vec<usize> = (0..y.len()).filter(|&row| !y[row].is_nan()).collect();
        let blocks = BLOCKS.min(present.len());
        let fold_of = |row: usize| {
            present.partition_point(|&at| at < row) * blocks / present.len().max(1) % FOLDS
        };
        let fit = |fold: usize| {
            let seed = derive_seed(options.random_seed(), fold as u64);
            let rows: Vec<usize> =
                present.iter().copied().filter(|&row| fold_of(row) != fold).collect();
            let rows = thinned(&rows, max_rows, seed);
            let targets: Vec<f64> = rows.iter().map(|&row| y[row]).collect();
            let table = x.view().select_rows(&rows)?;
            let model = regressor.fit(table.view(), &targets, &options.clone().seed(seed))?;
            let left_out: Vec<usize> = (0..y.len()).filter(|&row| fold_of(row) == fold).collect();
            let predicted = model.predict(x.view().select_rows(&left_out)?.view())?;
            Ok((model, left_out.into_iter().zip(predicted)))
        };
        let (mut models, mut held_out) = (Vec::new(), vec![0.0; y.len()]);
        for (model, predicted) in map_in_parallel(0..FOLDS, fit)? {
            models.push(model);
            predicted.for_each(|(row, value)| held_out[row] = value);
        }
        Ok((Self { models }, held_out))
    }

    pub(super) fn predict(&self, x: &Matrix) -> Result<Vec<f64>> {
        self.mean(x.rows(), |model| model.predict(x.view()))
    }

    /// For a table of `columns`.
    pub(super) fn importances(&self, columns: usize) -> Result<Vec<f64>> {
        self.mean(columns, |model| Ok(model.importances().unwrap_or_default()))
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = String> {
        self.models.iter().flat_map(|model| model.notes())
    }

    fn mean(
        &self,
        len: usize,
        values: impl Fn(&dyn FittedRegressor) -> Result<Vec<f64>>,
    ) -> Result<Vec<f64>> {
        let mut means = vec![0.0; len];
        for model in &self.models {
            for (mean, value) in means.iter_mut().zip(values(&**model)?) {
                *mean += value / self.models.len() as f64;
            }
        }
        Ok(means)
    }
}

/// At most `count` of `rows`: one at random from each of as many runs.
pub(super) fn thinned(rows: &[usize], count: usize, seed: u64) -> Vec<usize> {
    thinned_at_random(rows.len(), count, seed).map(|at| rows[at]).collect()
}
