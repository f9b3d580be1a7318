use forecast_core::{Error, Matrix, MatrixView, Result};
use rayon::prelude::*;
use simd_math::dense::{self, View, ViewMut, Write};
use simd_math::{add_scaled, dot};

use crate::line::Line;

/// Rows per task. It is fixed, so that sums do not depend on the number of threads.
pub(crate) const BLOCK: usize = 2048;
/// The largest order of a Gram matrix, which then takes 800 MB.
const MAX_ORDER: usize = 10_000;

/// A table that is centred, perhaps standardised, and has each row scaled by the root of its
/// weight. Least squares on it needs neither an intercept nor weights.
pub(crate) struct Design {
    pub(crate) table: Matrix,
    pub(crate) total_weight: f64,
    pub(crate) means: Vec<f64>,
    /// The standard deviations of the original columns.
    pub(crate) deviations: Vec<f64>,
    /// What each centred column was multiplied by; zero for a constant one.
    pub(crate) factors: Vec<f64>,
}

impl Design {
    /// `x` and `weights` must have passed `FitOptions::check`.
    pub(crate) fn new(
        x: MatrixView<'_>,
        weights: Option<&[f64]>,
        standardise: bool,
    ) -> Result<Self> {
        let weight = |row: usize| weights.map_or(1.0, |weights| weights[row]);
        let total_weight: f64 = (0..x.rows()).map(weight).sum();
        // Summing differences from one row keeps a constant column, or a large offset, exact.
        let anchor = x.row((0..x.rows()).find(|&row| weight(row) > 0.0).unwrap_or(0));
        let mut means = vec![0.0; x.columns()];
        for (index, row) in x.iter_rows().enumerate() {
            let share = weight(index) / total_weight;
            for ((mean, value), anchor) in means.iter_mut().zip(row).zip(anchor) {
                *mean += share * (value - anchor);
            }
        }
        add_scaled(&mut means, 1.0, anchor);

        let mut table = x.to_matrix();
        let mut deviations = vec![0.0; x.columns()];
        for (index, row) in table.values_mut().chunks_exact_mut(x.columns()).enumerate() {
            let root = weight(index).sqrt();
            for ((value, mean), squares) in row.iter_mut().zip(&means).zip(&mut deviations) {
                *value = root * (*value - mean);
                *squares += *value * *value;
            }
        }
        deviations.iter_mut().for_each(|squares| *squares = (*squares / total_weight).sqrt());
        if !deviations.iter().sum::<f64>().is_finite() {
            return Err(Error::numerical("the values or weights are too large to square"));
        }

        let factor = |(&deviation, mean): (&f64, &f64)| {
            // A spread within rounding must not be blown up into a feature.
            let is_constant = deviation <= 4.0 * f64::EPSILON * mean.abs();
            match (is_constant, standardise) {
                (true, _) => 0.0,
                (false, true) => deviation.recip(),
                (false, false) => 1.0,
            }
        };
        let factors: Vec<f64> = deviations.iter().zip(&means).map(factor).collect();
        if factors.iter().any(|&factor| factor != 1.0) {
            for row in table.values_mut().chunks_exact_mut(x.columns()) {
                row.iter_mut().zip(&factors).for_each(|(value, factor)| *value *= factor);
            }
        }
        Ok(Self { table, total_weight, means, deviations, factors })
    }

    /// The same for a single column.
    pub(crate) fn column(y: &[f64], weights: Option<&[f64]>, standardise: bool) -> Result<Self> {
        Self::new(MatrixView::new(y.len(), 1, y)?, weights, standardise)
    }

    /// Turns `coefficients` that predict column `target` of `targets` from this table into the
    /// units of the data.
    pub(crate) fn line(&self, coefficients: &[f64], targets: &Self, target: usize) -> Result<Line> {
        let unit = Some(targets.factors[target]).filter(|&f| f > 0.0).map_or(0.0, f64::recip);
        let coefficients: Vec<f64> =
            coefficients.iter().zip(&self.factors).map(|(c, factor)| c * factor * unit).collect();
        let intercept = targets.means[target] - dot(&coefficients, &self.means);
        if !intercept.is_finite() {
            return Err(Error::numerical("the coefficients overflow; rescale the data"));
        }
        Ok(Line { intercept, coefficients })
    }
}

pub(crate) fn view(matrix: MatrixView<'_>) -> View<'_, f64> {
    View::new(matrix.values(), matrix.rows(), matrix.columns())
}

pub(crate) fn view_mut(matrix: &mut Matrix) -> ViewMut<'_, f64> {
    let (rows, columns) = (matrix.rows(), matrix.columns());
    ViewMut::new(matrix.values_mut(), rows, columns)
}

/// `a · b`, which has the given shape.
pub(crate) fn product(rows: usize, columns: usize, a: View<'_, f64>, b: View<'_, f64>) -> Matrix {
    let mut out = Matrix::zeros(rows, columns);
    dense::multiply(view_mut(&mut out), Write::Replace, a, b);
    out
}

/// `aᵀ · b`.
pub(crate) fn cross(a: &Matrix, b: &Matrix) -> Matrix {
    product(a.columns(), b.columns(), view(a.view()).t(), view(b.view()))
}

/// The lower triangle of `tableᵀ · table`.
pub(crate) fn column_gram(table: &Matrix) -> Result<Matrix> {
    let (rows, order) = (table.rows(), table.columns());
    let block = BLOCK.max(4 * order).max(rows.div_ceil(16));
    let part = |start: usize| gram(order, view(table.view().slice_rows(start..start + block)).t());
    if rows <= block {
        return part(0);
    }
    let parts: Vec<Matrix> =
        (0..rows).into_par_iter().step_by(block).map(part).collect::<Result<_>>()?;
    let mut sum = Matrix::zeros(order, order);
    parts.iter().for_each(|part| add_scaled(sum.values_mut(), 1.0, part.values()));
    Ok(sum)
}

/// The lower triangle of `table · tableᵀ`.
pub(crate) fn row_gram(table: &Matrix) -> Result<Matrix> {
    gram(table.rows(), view(table.view()))
}

fn gram(order: usize, a: View<'_, f64>) -> Result<Matrix> {
    if order > MAX_ORDER {
        return Err(Error::data(format!(
            "a linear system of order {order} exceeds the limit of {MAX_ORDER}; use fewer features"
        )));
    }
    let mut out = Matrix::zeros(order, order);
    dense::gram_lower(view_mut(&mut out), Write::Replace, 1.0, a);
    Ok(out)
}

/// Fails unless the setting called `name` is finite and not negative.
pub(crate) fn check_non_negative(name: &str, value: f64) -> Result<()> {
    if (0.0..f64::INFINITY).contains(&value) {
        return Ok(());
    }
    Err(Error::parameter(name, format!("must be finite and not negative, but is {value}")))
}

/// Fails unless an iterative solver can stop by these settings.
pub(crate) fn check_stopping(max_iterations: usize, tolerance: f64) -> Result<()> {
    Error::check_range("max_iterations", max_iterations, 1..=10_000_000)?;
    check_non_negative("tolerance", tolerance)
}
