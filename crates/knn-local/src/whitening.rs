use forecast_core::{Error, Matrix, MatrixView, Result};
use serde::{Deserialize, Serialize};
use simd_math::dense::{self, View};
use simd_math::{dispatch, distance};

use crate::statistics::correlations;

const MAX_COLUMNS: usize = 5000;

/// The linear map under which Mahalanobis distances become Euclidean ones.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Whitening {
    /// Taken off first, so that a large offset costs no digits.
    origin: Vec<f64>,
    /// A row per principal axis, over the deviation along it; zero where there is none.
    axes: Matrix,
}

impl Whitening {
    pub(crate) fn fit(x: MatrixView<'_>) -> Result<Self> {
        let order = x.columns();
        if order > MAX_COLUMNS {
            let problem = format!("cannot be Mahalanobis with more than {MAX_COLUMNS} features");
            return Err(Error::parameter("distance", problem));
        }
        // Working from the correlations makes the cut-off below independent of units.
        let (deviations, matrix) = correlations(x);
        let (variances, axes) = dense::symmetric_eigen(View::new(matrix.values(), order, order))
            .ok_or_else(|| Error::numerical("the features overflow; rescale them"))?;
        let axes = Matrix::from_fn(order, order, |axis, column| {
            let varies = variances[axis] > 1e-12 * order as f64 && deviations[column] > 0.0;
            let unit = variances[axis].sqrt() * deviations[column];
            if varies { axes[axis * order + column] / unit } else { 0.0 }
        });
        Ok(Self { origin: x.row(0).to_vec(), axes })
    }

    pub(crate) fn takes(&self, columns: usize) -> bool {
        [self.origin.len(), self.axes.rows(), self.axes.columns()] == [columns; 3]
    }

    /// Maps each row on its own, so that equal rows stay equal to the bit.
    pub(crate) fn apply(&self, x: MatrixView<'_>) -> Matrix {
        let mut mapped = Matrix::zeros(x.rows(), x.columns());
        for (index, row) in x.iter_rows().enumerate() {
            let row: Vec<f64> = row.iter().zip(&self.origin).map(|(a, b)| a - b).collect();
            dispatch!(|simd| {
                for (slot, axis) in mapped.row_mut(index).iter_mut().zip(self.axes.iter_rows()) {
                    *slot = distance::dot(simd, &row, axis);
                }
            });
        }
        mapped
    }
}
