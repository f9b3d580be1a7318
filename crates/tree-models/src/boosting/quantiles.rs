//! Quantiles from a few pinball ensembles, calibrated on rows that they did not learn from.

use forecast_core::{FitOptions, Loss, Result};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Boosting;
use super::ensemble::{Boosted, Ensemble, boost};
use super::loss::best_constant;
use crate::check;
use crate::sample::Sample;
use crate::tree::Block;

/// The most levels that get an ensemble of their own; the others are interpolated.
const MAX_ENSEMBLES: usize = 7;
/// The patience of those ensembles, unless the settings give one.
const PATIENCE: usize = 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Quantiles {
    ensembles: Vec<Ensemble>,
    levels: Vec<Level>,
}

/// A level's quantile: a blend of two ensembles, plus a shift.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Level {
    lower: usize,
    upper: usize,
    upper_share: f64,
    shift: f64,
}

impl Level {
    fn blend(&self, output: impl Fn(usize) -> f64) -> f64 {
        let lower = output(self.lower);
        lower + self.upper_share * (output(self.upper) - lower) + self.shift
    }
}

impl Quantiles {
    /// Fits the levels of `options`, of which there must be one at least.
    pub(super) fn fit(
        settings: &Boosting,
        sample: &Sample,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<Self> {
        let levels = options.levels();
        let count = levels.len().min(MAX_ENSEMBLES);
        let anchors: Vec<f64> =
            (0..count).map(|rank| levels[rank * (levels.len() - 1) / (count - 1).max(1)]).collect();
        let held_out = settings.held_out(sample.len())?;
        let fit = |&level: &f64| {
            let patience = settings.patience.unwrap_or(PATIENCE);
            let settings = settings.clone().loss(Loss::Pinball(level)).early_stopping(patience);
            boost(
                &settings,
                sample,
                y,
                &held_out,
                options.random_seed(),
                &options.progress_monitor().silent(),
            )
        };
        let fits: Vec<Boosted> = anchors.par_iter().map(fit).collect::<Result<_>>()?;

        let calibrate = |&level: &f64| {
            let upper = anchors.partition_point(|&anchor| anchor < level);
            let lower = upper.saturating_sub(1);
            let width = anchors[upper] - anchors[lower];
            let upper_share = if width > 0.0 { (level - anchors[lower]) / width } else { 0.0 };
            let blend = Level { lower, upper, upper_share, shift: 0.0 };
            let residuals = held_out.iter().enumerate().map(|(index, &row)| {
                (blend.blend(|fit| fits[fit].held_out_residuals[index]), sample.weights[row])
            });
            Level { shift: best_constant(Loss::Pinball(level), residuals), ..blend }
        };
        let levels = levels.iter().map(calibrate).collect();
        Ok(Self { ensembles: fits.into_iter().map(|fit| fit.ensemble).collect(), levels })
    }

    /// The number of levels.
    pub(super) fn len(&self) -> usize {
        self.levels.len()
    }

    /// Writes the rising quantiles of each row of `block`.
    pub(super) fn predict(&self, block: &Block, values: &mut [f64]) {
        let mut outputs = vec![vec![0.0; block.rows()]; self.ensembles.len()];
        for (ensemble, output) in self.ensembles.iter().zip(&mut outputs) {
            ensemble.predict(block, output);
        }
        for (row, quantiles) in values.chunks_exact_mut(self.len()).enumerate() {
            for (quantile, level) in quantiles.iter_mut().zip(&self.levels) {
                *quantile = level.blend(|ensemble| outputs[ensemble][row]);
            }
            quantiles.sort_by(f64::total_cmp);
        }
    }

    pub(super) fn validate(&self, features: usize) -> Result<()> {
        let exists = |level: &Level| level.lower.max(level.upper) < self.ensembles.len();
        check::loaded(self.len() > 0 && self.levels.iter().all(exists), "a quantile has no trees")?;
        self.ensembles.iter().try_for_each(|ensemble| ensemble.validate(features))
    }
}
