use forecast_core::{Error, FitOptions, FittedRegressor, Matrix, Regressor, Result};
use serde::{Deserialize, Serialize};
use ts_preprocess::{FittedScaler, Scaler};

/// A regressor with the scaling and filling of its table, both learnt from the training rows.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct ScaledRegressor {
    pub(super) regressor: Box<dyn FittedRegressor>,
    scaling: Scaling,
}

#[derive(Debug, Serialize, Deserialize)]
struct Scaling {
    columns: Vec<FittedScaler>,
    /// `None` leaves the target and the columns in their own units.
    target: Option<FittedScaler>,
    /// Whether a missing value becomes its column's mean.
    fills: bool,
}

impl ScaledRegressor {
    pub(super) fn fit(
        regressor: &dyn Regressor,
        mut x: Matrix,
        mut y: Vec<f64>,
        standardise: bool,
        options: &FitOptions<'_>,
    ) -> Result<Self> {
        let column = |index| {
            let present: Vec<f64> = x.column(index).filter(|value| !value.is_nan()).collect();
            Scaler::standard().fit_values(if present.is_empty() { &[0.0] } else { &present })
        };
        let scaling = Scaling {
            columns: (0..x.columns()).map(column).collect::<Result<_>>()?,
            target: standardise.then(|| Scaler::standard().fit_values(&y)).transpose()?,
            fills: !regressor.accepts_missing(),
        };
        scaling.apply(&mut x);
        if let Some(target) = scaling.target {
            y.iter_mut().for_each(|value| *value = target.scale(*value));
        }
        Ok(Self { regressor: regressor.fit(x.view(), &y, options)?, scaling })
    }

    /// A point for each row, and a column of quantiles for each of `levels`.
    pub(super) fn predict(&self, mut x: Matrix, levels: usize) -> Result<(Vec<f64>, Matrix)> {
        x.view().check_columns(self.scaling.columns.len())?;
        self.scaling.apply(&mut x);
        let mut points = self.regressor.predict(x.view())?;
        let mut quantiles = match levels {
            0 => Matrix::zeros(x.rows(), 0),
            _ => self.regressor.predict_quantiles(x.view())?,
        };
        if (points.len(), quantiles.rows(), quantiles.columns()) != (x.rows(), x.rows(), levels) {
            return Err(Error::data("the regressor did not give one value per row and level"));
        }
        if let Some(target) = self.scaling.target {
            let values = points.iter_mut().chain(quantiles.values_mut());
            values.for_each(|value| *value = target.unscale(*value));
        }
        Ok((points, quantiles))
    }
}

impl Scaling {
    fn apply(&self, x: &mut Matrix) {
        for row in 0..x.rows() {
            for (value, column) in x.row_mut(row).iter_mut().zip(&self.columns) {
                if self.fills && value.is_nan() {
                    *value = column.shift();
                }
                if self.target.is_some() {
                    *value = column.scale(*value);
                }
            }
        }
    }
}
