//! The training rows as the trees see them.

use forecast_core::{Error, FitOptions, MatrixView, Result};

use crate::bins::Bins;

/// Beyond these, the sums in a histogram or the squares of the targets would overflow.
const MAX_ROWS: usize = 1 << 28;
const MAX_TARGET: f64 = 1e100;

/// The rows of positive weight, binned, with weights whose largest is 1.
pub(crate) struct Sample {
    /// Where each row is in the caller's table.
    pub(crate) origins: Vec<usize>,
    pub(crate) weights: Vec<f64>,
    pub(crate) bins: Bins,
}

impl Sample {
    /// Fails unless each of `targets` can be learnt from `x`.
    pub(crate) fn new(
        x: MatrixView<'_>,
        targets: &[&[f64]],
        options: &FitOptions<'_>,
        bins: usize,
    ) -> Result<Self> {
        Error::check_range("rows", x.rows(), 0..=MAX_ROWS)?;
        for y in targets {
            options.check_with_missing(x, y)?;
            if let Some(row) = y.iter().position(|target| target.abs() > MAX_TARGET) {
                let target = y[row];
                return Err(Error::data(format!(
                    "the target of row {row} is {target:e}; rescale it"
                )));
            }
        }
        let given = options.row_weights();
        let largest = given.map_or(1.0, |weights| weights.iter().copied().fold(0.0, f64::max));
        let weight = |row: usize| given.map_or(1.0, |weights| weights[row] / largest);
        let (origins, weights): (Vec<_>, Vec<_>) =
            (0..x.rows()).map(|row| (row, weight(row))).filter(|row| row.1 > 1e-100).unzip();
        Ok(Self { bins: Bins::new(x, &origins, bins), origins, weights })
    }

    pub(crate) fn len(&self) -> usize {
        self.origins.len()
    }

    /// The values of `y` that belong to these rows.
    pub(crate) fn select(&self, y: &[f64]) -> Vec<f64> {
        self.origins.iter().map(|&row| y[row]).collect()
    }

    /// How many features make up `share` of them.
    pub(crate) fn features_in(&self, share: f64) -> usize {
        ((share * self.bins.features() as f64).round() as usize).max(1)
    }
}

/// The mean over pairs of a value and its weight; 0 of none. That of equal values is exact.
pub(crate) fn weighted_mean(mut pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    let Some((first, weight)) = pairs.next() else { return 0.0 };
    let add = |(sum, total), (value, weight)| (sum + weight * (value - first), total + weight);
    let (sum, total): (f64, f64) = pairs.fold((0.0, weight), add);
    first + sum / total
}
