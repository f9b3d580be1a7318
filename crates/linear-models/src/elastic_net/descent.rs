use forecast_core::{Matrix, Monitor, Result};
use simd_math::{add_scaled, dot};

use super::ElasticNet;
use crate::design::{Design, column_gram, cross};
use crate::line::Line;

/// Coordinate descent on the covariances, so that a sweep's cost does not depend on the rows.
/// Each solution starts from the one before.
pub(super) struct Descent<'a> {
    settings: &'a ElasticNet,
    pub(super) features: Design,
    target: Design,
    covariances: Matrix,
    /// Each feature's covariance with the residual.
    gradient: Vec<f64>,
    coefficients: Vec<f64>,
    target_deviation: f64,
}

impl<'a> Descent<'a> {
    pub(super) fn new(settings: &'a ElasticNet, features: Design, target: Design) -> Result<Self> {
        let (lower, weight) = (column_gram(&features.table)?, features.total_weight);
        let order = lower.rows();
        let covariances =
            Matrix::from_fn(order, order, |i, j| lower.row(i.max(j))[i.min(j)] / weight);
        let gradient =
            cross(&features.table, &target.table).column(0).map(|x| x / weight).collect();
        let target_deviation = (dot(target.table.values(), target.table.values()) / weight).sqrt();
        let coefficients = vec![0.0; order];
        Ok(Self {
            settings,
            features,
            target,
            covariances,
            gradient,
            coefficients,
            target_deviation,
        })
    }

    /// Penalties that fall by four decades from the least one that keeps every coefficient zero.
    pub(super) fn path(&self) -> Vec<f64> {
        let steepest = self.gradient.iter().fold(0.0, |most, x| x.abs().max(most));
        let strongest = steepest / self.settings.l1_ratio.max(0.01);
        (0..=24).map(|step| strongest * 10f64.powf(-f64::from(step) / 6.0)).collect()
    }

    /// Sweeps until no coefficient moves the fit by more than `tolerance` of the target's standard
    /// deviation. Returns whether that happened before the cap.
    pub(super) fn solve(
        &mut self,
        penalty: f64,
        tolerance: f64,
        monitor: &Monitor,
    ) -> Result<bool> {
        let l1 = penalty * self.settings.l1_ratio;
        let l2 = penalty - l1;
        for _ in 0..self.settings.max_iterations {
            monitor.check()?;
            let mut largest_move = 0.0;
            for (feature, covariances) in self.covariances.iter_rows().enumerate() {
                let (variance, old) = (covariances[feature], self.coefficients[feature]);
                let pull = self.gradient[feature] + variance * old;
                let new = (pull.abs() - l1).max(0.0).copysign(pull) / (variance + l2);
                if variance > 0.0 && new != old {
                    self.coefficients[feature] = new;
                    add_scaled(&mut self.gradient, old - new, covariances);
                    largest_move = f64::max(largest_move, (new - old).abs() * variance.sqrt());
                }
            }
            if largest_move <= tolerance * self.target_deviation {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn line(&self) -> Result<Line> {
        self.features.line(&self.coefficients, &self.target, 0)
    }
}
