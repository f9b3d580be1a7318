//! The models that turn features into power.

use forecast_core::{FitOptions, Regressor, Result};
use kernel_svr::Svr;
use serde::{Deserialize, Serialize};
use tree_models::{Boosting, Loss};
use ts_preprocess::Summary;

use super::cross_fit::CrossFit;
use super::features::Features;

/// A model of some of the [`Features`].
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Learner {
    /// What each feature is multiplied by; 0 leaves it out.
    factors: Vec<f64>,
    model: CrossFit,
}

impl Learner {
    /// Also gives the held-out prediction for each node.
    pub(super) fn fit(
        regressor: &dyn Regressor,
        factors: Vec<f64>,
        (features, y): (&Features, &[f64]),
        max_rows: usize,
        options: &FitOptions<'_>,
    ) -> Result<(Self, Vec<f64>)> {
        let (model, held_out) =
            CrossFit::new(regressor, &features.table(&factors), y, max_rows, options)?;
        Ok((Self { factors, model }, held_out))
    }

    /// [`Learner::fit`] for `count` boosted trees.
    pub(super) fn trees(
        count: usize,
        (features, y): (&Features, &[f64]),
        options: &FitOptions<'_>,
    ) -> Result<(Self, Vec<f64>)> {
        let factors: Vec<f64> =
            features.columns.iter().map(|column| column.is_for_trees.into()).collect();
        let offered = (16.0 / factors.iter().sum::<f64>()).clamp(0.2, 0.4);
        let rate = (9.0 / count as f64).min(0.3);
        let boosting = Boosting::new().loss(Loss::Absolute).trees(count).learning_rate(rate);
        let boosting = boosting.leaves(16).min_leaf_rows((y.len() / 50).clamp(5, 40));
        let boosting = boosting.row_share(0.5).column_share(offered).bins(63);
        Self::fit(&boosting, factors, (features, y), usize::MAX, options)
    }

    /// [`Learner::fit`] for a support-vector regression.
    pub(super) fn kernel(
        max_rows: usize,
        (features, y): (&Features, &[f64]),
        options: &FitOptions<'_>,
    ) -> Result<(Self, Vec<f64>)> {
        let mut factors = Vec::new();
        for column in &features.columns {
            let deviation = Summary::new(&column.values)?.deviation;
            factors.push(if deviation > 1e-6 { column.kernel_weight / deviation } else { 0.0 });
        }
        // The table must have a column even if the weather never changes.
        factors[0] = f64::from(factors.iter().all(|&factor| factor == 0.0));
        let svr = Svr::rbf().c(0.4).epsilon(0.04).tolerance(0.01);
        Self::fit(&svr, factors, (features, y), max_rows, options)
    }

    pub(super) fn predict(&self, features: &Features) -> Result<Vec<f64>> {
        self.model.predict(&features.table(&self.factors))
    }

    pub(super) fn notes(&self) -> impl Iterator<Item = String> {
        self.model.notes()
    }

    pub(super) fn importances(&self, features: &Features) -> Result<Vec<(String, f64)>> {
        let labels: Vec<String> =
            features.used(&self.factors).map(|(column, _)| column.label.clone()).collect();
        let importances = self.model.importances(labels.len())?;
        Ok(labels.into_iter().zip(importances).collect())
    }
}
