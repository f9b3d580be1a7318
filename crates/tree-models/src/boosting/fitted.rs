use forecast_core::internal::casts;
use forecast_core::{
    Error, FitOptions, FittedRegressor, Matrix, MatrixView, Result, SavedRegressor,
};
use serde::{Deserialize, Serialize};

use super::Boosting;
use super::ensemble::{Ensemble, boost};
use super::quantiles::Quantiles;
use crate::sample::Sample;
use crate::sapling::shares;
use crate::tree::Block;

/// The trees that [`Boosting`] grew. Predict through [`FittedRegressor`].
///
/// Its importances are each feature's share of the gain of all splits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FittedBoosting {
    ensemble: Ensemble,
    quantiles: Option<Quantiles>,
    importances: Vec<f64>,
    validation_losses: Vec<f64>,
}

impl FittedBoosting {
    pub(super) fn new(
        settings: &Boosting,
        sample: &Sample,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<Self> {
        let y = sample.select(y);
        let held_out = settings.patience.map_or(Ok(Vec::new()), |_| settings.held_out(y.len()))?;
        let fit = boost(
            settings,
            sample,
            &y,
            &held_out,
            options.random_seed(),
            options.progress_monitor(),
        )?;
        let has_levels = !options.levels().is_empty();
        Ok(Self {
            ensemble: fit.ensemble,
            quantiles: has_levels
                .then(|| Quantiles::fit(settings, sample, &y, options))
                .transpose()?,
            importances: shares(&fit.gains),
            validation_losses: fit.losses,
        })
    }

    /// The number of trees, which early stopping may have left below the setting.
    pub fn trees(&self) -> usize {
        self.ensemble.trees.len()
    }

    /// The mean loss of the held-out rows after each tree that was tried; empty without
    /// [`Boosting::early_stopping`].
    pub fn validation_losses(&self) -> &[f64] {
        &self.validation_losses
    }
}

impl FittedRegressor for FittedBoosting {
    fn predict(&self, x: MatrixView<'_>) -> Result<Vec<f64>> {
        Block::map(x, self.importances.len(), 1, |block, values| {
            self.ensemble.predict(block, values)
        })
    }

    fn predict_quantiles(&self, x: MatrixView<'_>) -> Result<Matrix> {
        let quantiles = self.quantiles.as_ref();
        let quantiles =
            quantiles.ok_or_else(|| Error::no_quantiles("boosting fitted without levels"))?;
        let fill = |block: &Block, values: &mut [f64]| quantiles.predict(block, values);
        let values = Block::map(x, self.importances.len(), quantiles.len(), fill)?;
        Matrix::new(x.rows(), quantiles.len(), values)
    }

    fn importances(&self) -> Option<Vec<f64>> {
        Some(self.importances.clone())
    }

    casts!(SavedRegressor);
}

#[typetag::serde(name = "boosting")]
impl SavedRegressor for FittedBoosting {
    fn validate(&self) -> Result<()> {
        let features = self.importances.len();
        self.ensemble.validate(features)?;
        self.quantiles.iter().try_for_each(|quantiles| quantiles.validate(features))
    }
}
