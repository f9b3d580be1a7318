use forecast_core::{Error, MatrixView, Result};
use serde::{Deserialize, Serialize};
use simd_math::dot;

/// A linear function of the features, in the units of the data.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Line {
    pub(crate) intercept: f64,
    pub(crate) coefficients: Vec<f64>,
}

impl Line {
    pub(crate) fn predict(&self, x: MatrixView<'_>) -> Result<Vec<f64>> {
        x.check_columns(self.coefficients.len())?;
        x.check_finite()?;
        let values: Vec<f64> =
            x.iter_rows().map(|row| self.intercept + dot(row, &self.coefficients)).collect();
        match values.iter().position(|value| !value.is_finite()) {
            Some(row) => Err(Error::numerical(format!(
                "the prediction for row {row} overflows; look for absurd feature values"
            ))),
            None => Ok(values),
        }
    }

    /// How far the prediction moves with one standard deviation of each feature.
    pub(crate) fn importances(&self, deviations: &[f64]) -> Vec<f64> {
        self.coefficients.iter().zip(deviations).map(|(a, b)| (a * b).abs()).collect()
    }
}
