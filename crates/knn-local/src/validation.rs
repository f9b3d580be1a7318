//! Cross-validation on contiguous blocks of rows, so that a time series is not scored on the hours
//! next to its training hours.

use std::ops::Range;
use std::sync::Arc;

use forecast_core::internal::least;
use forecast_core::{
    Error, FitOptions, FittedRegressor, Matrix, MatrixView, Monitor, Regressor, Result,
};

use crate::index::check_count;
use crate::memory::{Found, Memory};
use crate::neighbourhood::Neighbourhood;

/// Rows to learn from, all of positive weight.
pub(crate) struct Examples {
    pub(crate) x: Matrix,
    y: Vec<f64>,
    weights: Vec<f64>,
}

impl Examples {
    /// The rows of `memory` at the given positions, with the given weights.
    pub(crate) fn of(memory: &Memory, rows: impl Iterator<Item = (usize, f64)>) -> Result<Self> {
        Self::select(memory.index.rows(), &memory.targets, rows)
    }

    pub(crate) fn all(memory: &Memory) -> Result<Self> {
        Self::of(memory, memory.weights.iter().copied().enumerate())
    }

    fn select(
        x: MatrixView<'_>,
        y: &[f64],
        rows: impl Iterator<Item = (usize, f64)>,
    ) -> Result<Self> {
        let (rows, weights): (Vec<_>, Vec<_>) = rows.filter(|row| row.1 > 0.0).unzip();
        Ok(Self { x: x.select_rows(&rows)?, y: rows.iter().map(|&row| y[row]).collect(), weights })
    }

    pub(crate) fn fit(
        &self,
        regressor: &dyn Regressor,
        options: &FitOptions<'static>,
    ) -> Result<Box<dyn FittedRegressor>> {
        if self.weights.iter().all(|&weight| weight == 1.0) {
            return regressor.fit(self.x.view(), &self.y, options);
        }
        regressor.fit(self.x.view(), &self.y, &options.clone().weights(&self.weights))
    }

    /// The mean absolute error of each of the `regressors`.
    pub(crate) fn validate(
        &self,
        regressors: &[Arc<dyn Regressor>],
        folds: usize,
        options: &FitOptions<'static>,
    ) -> Result<Vec<f64>> {
        let inner = options.clone().quantiles([]).monitor(options.progress_monitor().silent());
        let (mut errors, total) = (vec![0.0; regressors.len()], self.weights.iter().sum::<f64>());
        for (fold, block) in blocks(self.y.len(), folds)?.enumerate() {
            options.progress_monitor().report("folds", fold, folds)?;
            let training = self.without(&block)?;
            for (error, regressor) in errors.iter_mut().zip(regressors) {
                let model = training.fit(regressor, &inner)?;
                let predicted = model.predict(self.x.view().slice_rows(block.clone()))?;
                let rows = block.clone().zip(predicted);
                *error += rows.map(|(row, value)| self.error(row, value)).sum::<f64>() / total;
            }
        }
        Ok(errors)
    }

    fn without(&self, block: &Range<usize>) -> Result<Self> {
        let rows = self.weights.iter().copied().enumerate();
        Self::select(self.x.view(), &self.y, rows.filter(|(row, _)| !block.contains(row)))
    }

    fn error(&self, row: usize, predicted: f64) -> f64 {
        self.weights[row] * (self.y[row] - predicted).abs()
    }
}

/// Settles the K of `memory`, for the best of some `variants` of a model that predicts by
/// `estimate`. One search serves all candidates.
///
/// Returns each variant's error at its own best K; none if there was no choice to make.
pub(crate) fn choose_neighbours(
    memory: &mut Memory,
    settings: &Neighbourhood,
    variants: usize,
    monitor: &Monitor,
    estimate: impl Fn(Found<'_>, usize) -> Result<f64> + Sync,
) -> Result<Vec<f64>> {
    let mut candidates = settings.neighbours.clone().unwrap_or(vec![memory.neighbours]);
    let (rows, folds) = (memory.len(), settings.folds);
    if candidates.len() * variants == 1 {
        return check_count(memory.neighbours, rows).map(|()| Vec::new());
    }
    let fewest = candidates.iter().fold(usize::MAX, |fewest, &k| fewest.min(k));
    candidates.retain(|&k| k <= rows - rows.div_ceil(folds));
    let Some(&most) = candidates.iter().max() else {
        let needed = fewest.saturating_add(fewest.div_ceil(folds - 1));
        return Err(Error::too_short(format!("validating {fewest} neighbours"), needed, rows));
    };
    let scaled = Neighbourhood { standardise: false, neighbours: Some(vec![most]), ..*settings };
    let (all, stride) = (Examples::all(memory)?, rows.div_ceil(settings.validation_rows));
    let total: f64 = all.weights.iter().step_by(stride).sum();
    let mut errors = Matrix::zeros(variants, candidates.len());
    for (fold, block) in blocks(rows, folds)?.enumerate() {
        monitor.report("folds", fold, folds)?;
        let Examples { x, y, weights } = all.without(&block)?;
        let training = Memory::new(&scaled, x.view(), &y, &FitOptions::new().weights(&weights))?;
        let held_out: Vec<usize> = block.filter(|row| row % stride == 0).collect();
        let predicted = training.map(all.x.view().select_rows(&held_out)?.view(), |found| {
            let trials =
                (0..variants).flat_map(|variant| candidates.iter().map(move |&k| (variant, k)));
            let predict = |(variant, k): (usize, usize)| {
                monitor.check()?;
                estimate(Found { neighbours: &found.neighbours[..k], ..found }, variant)
            };
            trials.map(predict).collect::<Result<Vec<f64>>>()
        })?;
        for (row, values) in held_out.into_iter().zip(predicted) {
            for (error, value) in errors.values_mut().iter_mut().zip(values) {
                *error += all.error(row, value) / total;
            }
        }
    }
    let by_variant: Vec<f64> = errors.iter_rows().map(|row| row[least(row)]).collect();
    let by_k = errors.row(least(&by_variant));
    memory.neighbours = candidates[least(by_k)];
    memory.scores = candidates.into_iter().zip(by_k.iter().copied()).collect();
    Ok(by_variant)
}

fn blocks(rows: usize, folds: usize) -> Result<impl Iterator<Item = Range<usize>>> {
    if rows < folds {
        return Err(Error::too_short("cross-validation", folds, rows));
    }
    Ok((0..folds).map(move |fold| fold * rows / folds..(fold + 1) * rows / folds))
}
