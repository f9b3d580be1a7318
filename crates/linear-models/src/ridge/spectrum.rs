use forecast_core::{Error, Matrix, MatrixView, Result};
use rayon::prelude::*;
use simd_math::{add_scaled, dense};

use crate::design::{BLOCK, Design, column_gram, cross, product, row_gram, view};

/// The principal axes of a design, in which every penalty and target costs little.
pub(super) struct Spectrum<'a> {
    features: &'a Design,
    targets: &'a Design,
    weights: Option<&'a [f64]>,
    /// The eigenvalues of the Gram matrix that stand out from rounding.
    values: Vec<f64>,
    /// A unit vector in feature space for each eigenvalue.
    axes: Matrix,
    /// A row per axis: the products of its scores with each target.
    moments: Matrix,
}

impl<'a> Spectrum<'a> {
    pub(super) fn new(
        features: &'a Design,
        targets: &'a Design,
        weights: Option<&'a [f64]>,
    ) -> Result<Self> {
        let table = &features.table;
        let is_wide = table.rows() < table.columns();
        let gram = if is_wide { row_gram(table)? } else { column_gram(table)? };
        let (mut values, vectors) = dense::symmetric_eigen(view(gram.view()))
            .ok_or_else(|| Error::numerical("the features overflow; rescale them"))?;
        let order = values.len();
        let noise = values[order - 1] * f64::EPSILON * (8 * order) as f64;
        let dropped = values.drain(..values.partition_point(|&value| value <= noise)).count();
        let rank = values.len();
        let mut axes = Matrix::new(rank, order, &vectors[dropped * order..])?;
        if is_wide {
            axes = product(rank, table.columns(), view(axes.view()), view(table.view()));
            for (axis, value) in values.iter().enumerate() {
                axes.row_mut(axis).iter_mut().for_each(|x| *x /= value.sqrt());
            }
        }
        let moments = cross(table, &targets.table);
        let moments = product(rank, moments.columns(), view(axes.view()), view(moments.view()));
        Ok(Self { features, targets, weights, values, axes, moments })
    }

    /// Half decades around the mean eigenvalue, from the strongest down.
    pub(super) fn default_penalties(&self) -> Vec<f64> {
        let mean = self.values.iter().sum::<f64>() / self.axes.columns() as f64;
        (-14..=6)
            .rev()
            .map(|half_decades| mean * 10f64.powf(0.5 * f64::from(half_decades)))
            .collect()
    }

    pub(super) fn coefficients(&self, target: usize, penalty: f64) -> Vec<f64> {
        let mut coefficients = vec![0.0; self.axes.columns()];
        let moments = self.moments.column(target);
        for ((axis, moment), value) in self.axes.iter_rows().zip(moments).zip(&self.values) {
            add_scaled(&mut coefficients, moment / (value + penalty), axis);
        }
        coefficients
    }

    /// The weighted sums of squared leave-one-out errors: a row per target, a column per penalty.
    pub(super) fn errors(&self, penalties: &[f64]) -> Matrix {
        let (rows, targets) = (self.features.table.rows(), self.moments.columns());
        let block_errors = |start| {
            let mut sums = Matrix::zeros(targets, penalties.len());
            self.residuals(start, penalties, |target, residuals| {
                for row in residuals.iter_rows() {
                    sums.row_mut(target).iter_mut().zip(row).for_each(|(sum, r)| *sum += r * r);
                }
            });
            sums
        };
        let blocks: Vec<_> = (0..rows).into_par_iter().step_by(BLOCK).map(block_errors).collect();
        let mut sums = Matrix::zeros(targets, penalties.len());
        blocks.iter().for_each(|block| add_scaled(sums.values_mut(), 1.0, block.values()));
        sums
    }

    /// Each row's leave-one-out residual for the first target, times the root of its weight.
    pub(super) fn held_out_residuals(&self, penalty: f64) -> Vec<f64> {
        let mut all = Vec::new();
        for start in (0..self.features.table.rows()).step_by(BLOCK) {
            self.residuals(start, &[penalty], |_, residuals| all.extend(residuals.values()));
        }
        all
    }

    /// Hands over each target's leave-one-out residuals for the block of rows from `start`, with
    /// a column per penalty. Leaving a row out divides its residual by 1 − its leverage.
    fn residuals(&self, start: usize, penalties: &[f64], mut take: impl FnMut(usize, &Matrix)) {
        let block: MatrixView<'_> = self.features.table.view().slice_rows(start..start + BLOCK);
        let (rows, rank, count) = (block.rows(), self.values.len(), penalties.len());
        let scores = product(rows, rank, view(block), view(self.axes.view()).t());
        let damping = Matrix::from_fn(rank, count, |i, j| (self.values[i] + penalties[j]).recip());
        let mut squares = scores.clone();
        squares.values_mut().iter_mut().for_each(|score| *score *= *score);
        let leverages = product(rows, count, view(squares.view()), view(damping.view()));
        for target in 0..self.moments.columns() {
            let slope = |axis, j| self.moments.row(axis)[target] * damping.row(axis)[j];
            let slopes = Matrix::from_fn(rank, count, slope);
            let mut residuals = product(rows, count, view(scores.view()), view(slopes.view()));
            for (row, leverages) in leverages.iter_rows().enumerate() {
                let actual = self.targets.table.row(start + row)[target];
                let weight = self.weights.map_or(1.0, |weights| weights[start + row]);
                let room = 1.0 - weight / self.features.total_weight;
                for (value, leverage) in residuals.row_mut(row).iter_mut().zip(leverages) {
                    *value = (actual - *value) / (room - leverage).max(1e-12);
                }
            }
            take(target, &residuals);
        }
    }
}
