use std::ops::Range;

use forecast_core::internal::thinned;
use forecast_core::{FitOptions, Matrix, Regressor, Result, Span, Task, derive_seed};

use super::inputs::Reader;
use crate::solar::{FOLDS, best_share, fold};
use crate::statistics::{mean, or};

/// The most rows, and the number up to which a value is repeated at other leads.
const MAX_ROWS: usize = 50_000;
const REPEAT_ROWS: usize = 10_000;

/// A band's training rows: each daytime value at one or more of the leads.
pub(super) struct Table {
    pub(super) inputs: Matrix,
    pub(super) fill: Vec<f64>,
    pub(super) anchors: Vec<f64>,
    /// The index less its anchor.
    pub(super) departures: Vec<f64>,
    /// With a mean of 1.
    pub(super) weights: Vec<f64>,
    folds: Vec<usize>,
    pub(super) repeats: usize,
    pub(super) rows_per_day: usize,
    pub(super) options: FitOptions<'static>,
}

impl Table {
    pub(super) fn new(reader: &Reader<'_>, leads: Range<usize>, task: &Task) -> Result<Self> {
        let sky = reader.sky;
        let targets = thinned(&sky.targets(), MAX_ROWS);
        let repeats = (REPEAT_ROWS / targets.len().max(1)).clamp(1, leads.len().min(3));
        let mut pairs = Vec::new();
        for &at in &targets {
            let first = (derive_seed(task.random_seed(), at as u64) % leads.len() as u64) as usize;
            let offset = |repeat: usize| (first + repeat * leads.len() / repeats) % leads.len();
            pairs.extend((0..repeats).map(|repeat| (at, leads.start + offset(repeat))));
        }
        let (inputs, anchors) = reader.rows(&pairs)?;
        let fill: Vec<f64> =
            (0..inputs.columns()).map(|at| or(mean(inputs.column(at)), 0.0)).collect();
        let unit = mean(targets.iter().map(|&at| sky.weight(at)));
        let rows_per_day = pairs.len() * sky.steps(Span::days(1)) / sky.len();
        Ok(Self {
            inputs: filled(inputs, &fill),
            fill,
            departures: pairs.iter().zip(&anchors).map(|(&(at, _), x)| sky.index[at] - x).collect(),
            anchors,
            weights: pairs.iter().map(|&(at, _)| sky.weight(at) / unit).collect(),
            folds: (0..pairs.len())
                .map(|row| fold(row, pairs.len(), rows_per_day.max(1)))
                .collect(),
            repeats,
            rows_per_day,
            options: task.points_only().fit_options().monitor(task.progress_monitor().silent()),
        })
    }

    /// A forecast of each of `targets` by a model that did not see its fold.
    pub(super) fn held_out(
        &self,
        model: &dyn Regressor,
        targets: &[f64],
        weighted: bool,
    ) -> Result<Vec<f64>> {
        let mut forecasts = vec![0.0; targets.len()];
        for fold in 0..FOLDS {
            let (held, kept): (Vec<usize>, Vec<usize>) =
                (0..targets.len()).partition(|&row| self.folds[row] == fold);
            let pick = |values: &[f64]| kept.iter().map(|&row| values[row]).collect::<Vec<_>>();
            let (weights, options) = (pick(&self.weights), self.options.clone());
            let options = if weighted { options.weights(&weights) } else { options };
            let rows = |rows: &[usize]| self.inputs.view().select_rows(rows);
            let fitted = model.fit(rows(&kept)?.view(), &pick(targets), &options)?;
            held.iter()
                .zip(fitted.predict(rows(&held)?.view())?)
                .for_each(|(&row, x)| forecasts[row] = x);
        }
        Ok(forecasts)
    }

    pub(super) fn squared_error(&self, forecasts: &[f64]) -> f64 {
        (0..forecasts.len())
            .map(|row| self.weights[row] * (forecasts[row] - self.departures[row]).powi(2))
            .sum()
    }

    /// How far to move from the forecasts `from` towards `to`.
    pub(super) fn share(&self, from: &[f64], to: &[f64]) -> f64 {
        best_share(
            (0..from.len()).map(|row| {
                (to[row] - from[row], self.departures[row] - from[row], self.weights[row])
            }),
        )
    }
}

/// `inputs` with each missing value replaced by its column's `fill`.
pub(super) fn filled(mut inputs: Matrix, fill: &[f64]) -> Matrix {
    let cells = inputs.values_mut().iter_mut().zip(fill.iter().cycle());
    cells.for_each(|(cell, &fill)| *cell = or(*cell, fill));
    inputs
}
