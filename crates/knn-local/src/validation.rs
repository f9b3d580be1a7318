//! Cross-validation on contiguous blocks of rows, so that a time series is not scored on the hours
//! next to its training hours.

use std::ops::Range;
use std::sync::Arc;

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
        let inner = options.clone().quantiles([]).monitor(options.progress().silent());
        let (mut errors, total) = (vec![0.0; regressors.len()], self.weights.iter().sum::<f64>());
        for (fold, block) in blocks(self.y.len(), folds)?.enumerate() {
            options.progress().report("folds", fold, folds)?;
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

/// Settles the K of `memory`, for a model that predicts by `estimate`. One search serves all
/// candidates.
pub(crate) fn choose_neighbours(
    memory: &mut Memory,
    settings: &Neighbourhood,
    monitor: &Monitor,
    estimate: impl Fn(Found<'_>) -> Result<f64> + Sync,
) -> Result<()> {
    let Some(candidates @ [_, _, ..]) = settings.neighbours.as_deref() else {
        return check_count(memory.neighbours, memory.len());
    };
    let (rows, folds) = (memory.len(), settings.folds);
    let room = rows - rows.div_ceil(folds);
    let mut scores: Vec<_> = candidates.iter().filter(|&&k| k <= room).map(|&k| (k, 0.0)).collect();
    let Some(largest) = scores.iter().map(|score| score.0).max() else {
        let least = candidates.iter().fold(usize::MAX, |least, &k| least.min(k));
        let needed = least.saturating_add(least.div_ceil(folds - 1));
        return Err(Error::too_short("choosing the number of neighbours", needed, rows));
    };
    let scaled = Neighbourhood { standardise: false, neighbours: Some(vec![largest]), ..*settings };
    let (all, stride) = (Examples::all(memory)?, rows.div_ceil(settings.validation_rows));
    for (fold, block) in blocks(rows, folds)?.enumerate() {
        monitor.report("folds", fold, folds)?;
        let Examples { x, y, weights } = all.without(&block)?;
        let training = Memory::new(&scaled, x.view(), &y, &FitOptions::new().weights(&weights))?;
        let held_out: Vec<usize> = block.filter(|row| row % stride == 0).collect();
        let predicted = training.map(all.x.view().select_rows(&held_out)?.view(), |found| {
            monitor.check()?;
            let nearest =
                |&(k, _): &(usize, f64)| Found { neighbours: &found.neighbours[..k], ..found };
            scores.iter().map(nearest).map(&estimate).collect::<Result<Vec<f64>>>()
        })?;
        for (row, values) in held_out.into_iter().zip(predicted) {
            scores
                .iter_mut()
                .zip(values)
                .for_each(|(score, value)| score.1 += all.error(row, value));
        }
    }
    let total: f64 = all.weights.iter().step_by(stride).sum();
    scores.iter_mut().for_each(|score| score.1 /= total);
    memory.neighbours = scores[least(scores.iter().map(|score| score.1))].0;
    memory.scores = scores;
    Ok(())
}

/// The position of the first of the least `errors`.
pub(crate) fn least(errors: impl IntoIterator<Item = f64>) -> usize {
    errors.into_iter().enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |least| least.0)
}

fn blocks(rows: usize, folds: usize) -> Result<impl Iterator<Item = Range<usize>>> {
    if rows < folds {
        return Err(Error::too_short("cross-validation", folds, rows));
    }
    Ok((0..folds).map(move |fold| fold * rows / folds..(fold + 1) * rows / folds))
}
