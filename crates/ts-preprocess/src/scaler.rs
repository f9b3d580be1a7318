use forecast_core::internal::{boxed_fit, casts};
use forecast_core::{
    Dataset, Error, FittedTransform, Forecast, Matrix, MatrixView, Result, SavedTransform, Series,
};
use serde::{Deserialize, Serialize};

use crate::statistics::{check_overflow, check_values, extremes, mean_and_deviation};

/// Shifts and stretches a target, a slice or each column of a matrix.
///
/// Missing values stay missing, and later values may fall outside the range. A constant goes to the
/// low end of the range, or to 0 when standardised.
///
/// ```
/// use forecast_core::Matrix;
/// use ts_preprocess::Scaler;
///
/// let unit = Scaler::min_max().fit_values(&[10.0, 30.0])?;
/// assert_eq!((unit.scale(15.0), unit.unscale(0.5)), (0.25, 20.0));
///
/// let x = Matrix::from_rows([[1.0, 7.0], [3.0, 7.0]])?;
/// let columns = Scaler::standard().fit_columns(x.view())?;
/// assert_eq!(columns.scale(x.view())?.values(), [-1.0, 0.0, 1.0, 0.0]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scaler {
    /// `None` standardises.
    range: Option<(f64, f64)>,
}

/// The scaling of one quantity: (value − shift) / unit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct FittedScaler {
    shift: f64,
    unit: f64,
}

/// The scaling of each column of a matrix, from [`Scaler::fit_columns`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ColumnScaler {
    columns: Vec<FittedScaler>,
}

impl Scaler {
    /// To a mean of 0 and a population standard deviation of 1.
    pub fn standard() -> Self {
        Self { range: None }
    }

    /// The lowest value to 0 and the highest to 1.
    pub fn min_max() -> Self {
        Self::range(0.0, 1.0)
    }

    /// The lowest value to `low` and the highest to `high`.
    pub fn range(low: f64, high: f64) -> Self {
        Self { range: Some((low, high)) }
    }

    /// Learns the scaling of the target. Fails as [`Scaler::fit_values`] does.
    pub fn fit(&self, data: &Dataset) -> Result<FittedScaler> {
        self.fit_values(data.target().values())
    }

    /// Fails if the range does not rise, a value is infinite, or none is present.
    pub fn fit_values(&self, values: &[f64]) -> Result<FittedScaler> {
        check_values("a scaler", values, 1)?;
        let (anchor, spread, low) = match self.range {
            None => mean_and_deviation(values).map(|(mean, deviation)| (mean, deviation, 0.0))?,
            Some((low, high)) if low < high && (high - low).is_finite() => {
                let (min, max) = extremes(values);
                (min, (max - min) / (high - low), low)
            }
            Some((low, high)) => {
                let problem = format!("must be finite and rise, but is {low} to {high}");
                return Err(Error::parameter("range", problem));
            }
        };
        // A constant is measured in its own size, so that its unit does not matter.
        let unit = [spread, anchor.abs()].into_iter().find(|&unit| unit > 0.0).unwrap_or(1.0);
        let shift = anchor - low * unit;
        check_overflow(&[shift, unit])?;
        Ok(FittedScaler { shift, unit })
    }

    /// Learns the scaling of each column. Fails as [`Scaler::fit_values`] does, and names the column.
    pub fn fit_columns(&self, x: MatrixView<'_>) -> Result<ColumnScaler> {
        let fit = |column| {
            self.fit_values(&x.column(column).collect::<Vec<_>>()).map_err(|error| match error {
                Error::TooShort { .. } => {
                    Error::too_short(format!("scaling column {column}"), 1, 0)
                }
                Error::Parameter { .. } => error,
                _ => Error::data(format!("column {column}: {error}")),
            })
        };
        Ok(ColumnScaler { columns: (0..x.columns()).map(fit).collect::<Result<_>>()? })
    }
}

impl FittedScaler {
    /// `value` on the new scale.
    #[inline]
    pub fn scale(&self, value: f64) -> f64 {
        (value - self.shift) / self.unit
    }

    /// A `scaled` value on the original scale.
    #[inline]
    pub fn unscale(&self, scaled: f64) -> f64 {
        scaled * self.unit + self.shift
    }

    /// The value that goes to 0.
    pub fn shift(&self) -> f64 {
        self.shift
    }

    /// The difference that goes to 1.
    pub fn unit(&self) -> f64 {
        self.unit
    }
}

impl ColumnScaler {
    /// `x` on the new scale. Fails on the wrong number of columns.
    pub fn scale(&self, x: MatrixView<'_>) -> Result<Matrix> {
        self.map(x, FittedScaler::scale)
    }

    /// A `scaled` matrix on the original scale. Fails on the wrong number of columns.
    pub fn unscale(&self, scaled: MatrixView<'_>) -> Result<Matrix> {
        self.map(scaled, FittedScaler::unscale)
    }

    /// The scaling of each column.
    pub fn columns(&self) -> &[FittedScaler] {
        &self.columns
    }

    fn map(&self, x: MatrixView<'_>, change: impl Fn(&FittedScaler, f64) -> f64) -> Result<Matrix> {
        x.check_columns(self.columns.len())?;
        let mut values = Vec::with_capacity(x.values().len());
        for row in x.iter_rows() {
            values
                .extend(self.columns.iter().zip(row).map(|(column, &value)| change(column, value)));
        }
        Matrix::new(x.rows(), x.columns(), values)
    }
}

boxed_fit!(Transform for Scaler);

impl FittedTransform for FittedScaler {
    fn apply(&self, data: &Dataset) -> Result<Series> {
        data.target().map(|value| self.scale(value))
    }

    fn invert(&self, _: &Dataset, forecast: Forecast) -> Result<Forecast> {
        forecast.map(|_, scaled| self.unscale(scaled))
    }

    casts!(SavedTransform);
}

#[typetag::serde(name = "scaler")]
impl SavedTransform for FittedScaler {}
