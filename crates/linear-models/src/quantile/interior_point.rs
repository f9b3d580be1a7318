//! Mehrotra's predictor–corrector method for the pinball loss.
//!
//! Each residual is split as `above − below`, both positive, and has a dual variable between
//! τ − 1 and τ. At the optimum `above · (τ − dual)` and `below · (dual − τ + 1)` vanish, and
//! `Xᵀ · dual` equals the gradient of the penalty.

use forecast_core::{Matrix, Monitor, Result};
use simd_math::dense::{self, ViewMut};
use simd_math::{add_scaled, dot};

use crate::design::{column_gram, view, view_mut};

/// Rows already multiplied by their weights, with the intercept's column last.
pub(super) struct Problem {
    pub(super) table: Matrix,
    pub(super) targets: Vec<f64>,
    pub(super) penalty: f64,
    pub(super) max_iterations: usize,
    pub(super) tolerance: f64,
}

/// The variables of one row, or a change of them.
#[derive(Clone, Copy, Default)]
struct Row {
    above: f64,
    below: f64,
    /// τ − dual.
    headroom: f64,
    /// dual − τ + 1.
    footroom: f64,
}

impl Row {
    fn gap(self) -> f64 {
        self.above * self.headroom + self.below * self.footroom
    }

    /// The row's weight in the Newton system.
    fn weight(self) -> f64 {
        (self.above / self.headroom + self.below / self.footroom).recip()
    }

    fn moved(self, change: Self, length: f64) -> Self {
        Self {
            above: self.above + length * change.above,
            below: self.below + length * change.below,
            headroom: self.headroom + length * change.headroom,
            footroom: self.footroom + length * change.footroom,
        }
    }

    /// The reciprocal of the longest step along `change` that keeps every variable positive.
    fn shrinkage(self, change: Self) -> f64 {
        let primal = f64::max(-change.above / self.above, -change.below / self.below);
        primal.max(-change.headroom / self.headroom).max(-change.footroom / self.footroom)
    }
}

struct Step {
    coefficients: Vec<f64>,
    rows: Vec<Row>,
    length: f64,
}

impl Problem {
    /// The coefficients at `level`, and whether the duality gap closed.
    pub(super) fn solve(&self, level: f64, monitor: &Monitor) -> Result<(Vec<f64>, bool)> {
        let start = |&target: &f64| Row {
            above: 1.0 + target.max(0.0),
            below: 1.0 - target.min(0.0),
            headroom: level,
            footroom: 1.0 - level,
        };
        let mut rows: Vec<Row> = self.targets.iter().map(start).collect();
        let mut coefficients = vec![0.0; self.table.columns()];
        let count = rows.len() as f64;
        let mut gap = rows.iter().map(|row| row.gap()).sum::<f64>() / count;
        for _ in 0..self.max_iterations {
            monitor.check()?;
            let Some(factor) = self.factorise(&rows)? else { break };
            let newton =
                |goal, trial: &[Row]| self.step(level, &factor, &coefficients, &rows, goal, trial);
            let trial = newton(0.0, &vec![Row::default(); rows.len()]);
            let reached =
                rows.iter().zip(&trial.rows).map(|(row, &by)| row.moved(by, trial.length));
            let share = reached.map(Row::gap).sum::<f64>() / count / gap;
            let step = newton(0.5 * gap * share.powi(3), &trial.rows);
            if !step.coefficients.iter().sum::<f64>().is_finite() {
                break;
            }
            add_scaled(&mut coefficients, step.length, &step.coefficients);
            rows.iter_mut().zip(step.rows).for_each(|(row, by)| *row = row.moved(by, step.length));
            gap = rows.iter().map(|row| row.gap()).sum::<f64>() / count;
            if gap <= self.tolerance {
                return Ok((coefficients, true));
            }
        }
        Ok((coefficients, false))
    }

    /// The Cholesky factor of the Newton system, unless rounding has made that singular.
    fn factorise(&self, rows: &[Row]) -> Result<Option<Matrix>> {
        let mut scaled = self.table.clone();
        for (index, row) in rows.iter().enumerate() {
            let root = row.weight().sqrt();
            scaled.row_mut(index).iter_mut().for_each(|value| *value *= root);
        }
        let mut system = column_gram(&scaled)?;
        let order = system.rows();
        // The intercept's entry gives the scale for a shift that lets collinear features through.
        let shift = 1e-12 * system.row(order - 1)[order - 1];
        for column in 0..order - 1 {
            system.row_mut(column)[column] += self.penalty + shift;
        }
        Ok(dense::cholesky(view_mut(&mut system)).then_some(system))
    }

    /// The Newton step that takes each product to `goal`, less the second-order terms of `trial`.
    fn step(
        &self,
        level: f64,
        factor: &Matrix,
        coefficients: &[f64],
        rows: &[Row],
        goal: f64,
        trial: &[Row],
    ) -> Step {
        let order = coefficients.len();
        let mut change = vec![0.0; order];
        add_scaled(&mut change[..order - 1], -self.penalty, coefficients);
        let mut pulls = Vec::with_capacity(rows.len());
        for (index, (row, trial)) in rows.iter().zip(trial).enumerate() {
            let features = self.table.row(index);
            let above = (goal - trial.above * trial.headroom) / row.headroom;
            let below = (goal - trial.below * trial.footroom) / row.footroom;
            let pull = self.targets[index] - dot(features, coefficients) - above + below;
            add_scaled(&mut change, row.weight() * pull + level - row.headroom, features);
            pulls.push((pull, above, below));
        }
        dense::cholesky_solve(view(factor.view()), ViewMut::new(&mut change, order, 1));
        let row_change = |((row, features), (pull, above, below)): ((&Row, _), (f64, f64, f64))| {
            let dual = row.weight() * (pull - dot(features, &change));
            Row {
                above: above - row.above + row.above * dual / row.headroom,
                below: below - row.below - row.below * dual / row.footroom,
                headroom: -dual,
                footroom: dual,
            }
        };
        let changes: Vec<Row> =
            rows.iter().zip(self.table.iter_rows()).zip(pulls).map(row_change).collect();
        let shrinkage = rows.iter().zip(&changes).map(|(row, &by)| row.shrinkage(by));
        let length = (0.9995 / shrinkage.fold(0.0, f64::max)).min(1.0);
        Step { coefficients: change, rows: changes, length }
    }
}
