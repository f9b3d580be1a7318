use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use crate::task::{check_levels, sorted_levels};
use crate::{Error, Matrix, MatrixView, Monitor, Result, SavedRegressor, SavedRegressorSettings};

/// The settings of a model that learns a target from the rows of a table.
pub trait Regressor: Debug + Send + Sync {
    /// Learns `y` from the rows of `x`.
    ///
    /// Fails on invalid settings, data that does not pass [`FitOptions::check`], or quantiles that
    /// the model cannot give.
    fn fit(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<Box<dyn FittedRegressor>>;

    /// One model for each column of `y`. Models override it to share the work.
    fn fit_many(
        &self,
        x: MatrixView<'_>,
        y: MatrixView<'_>,
        options: &FitOptions<'_>,
    ) -> Result<Vec<Box<dyn FittedRegressor>>> {
        let fit = |target| self.fit(x, &y.column(target).collect::<Vec<_>>(), options);
        (0..y.columns()).map(fit).collect()
    }

    /// Whether features may be NaN.
    fn accepts_missing(&self) -> bool {
        false
    }

    /// `Some(self)` if the settings can be saved, as a local model needs.
    fn as_saved(&self) -> Option<&dyn SavedRegressorSettings> {
        None
    }
}

/// A regressor that is ready to predict.
pub trait FittedRegressor: Debug + Send + Sync {
    /// One value for each row of `x`.
    ///
    /// Fails on the wrong number of columns, or a value that the model cannot take.
    fn predict(&self, x: MatrixView<'_>) -> Result<Vec<f64>>;

    /// A row for each row of `x`, with a column for each level that the fit was asked for.
    ///
    /// Fails as [`predict`](Self::predict) does, or if the model gives no quantiles.
    fn predict_quantiles(&self, x: MatrixView<'_>) -> Result<Matrix> {
        let _ = x;
        Err(Error::no_quantiles("this regressor"))
    }

    /// How much each feature matters, in any non-negative unit, if the model can tell.
    fn importances(&self) -> Option<Vec<f64>> {
        None
    }

    /// What a user should know of the fit, such as a solver that did not converge.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    /// Lets a loaded or nested model be downcast to its concrete type.
    fn as_any(&self) -> &dyn Any;

    /// `Some(self)` if the model can be saved.
    fn as_saved(&self) -> Option<&dyn SavedRegressor> {
        None
    }
}

/// The weights, quantile levels, seed and monitor of a regressor's fit.
///
/// ```
/// use forecast_core::{FitOptions, Matrix};
///
/// let x = Matrix::from_rows([[1.0], [2.0]])?;
/// let options = FitOptions::new().weights(&[1.0, 3.0]).seed(7);
/// assert!(options.check(x.view(), &[0.5, 0.7]).is_ok());
/// assert!(options.check(x.view(), &[0.5, f64::NAN]).is_err());
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct FitOptions<'a> {
    weights: Option<&'a [f64]>,
    levels: Vec<f64>,
    seed: u64,
    monitor: Monitor,
}

impl<'a> FitOptions<'a> {
    /// Equal weights, no quantiles and seed 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Weighs each row; a weight of 2 counts as the row twice.
    pub fn weights(self, weights: &[f64]) -> FitOptions<'_> {
        FitOptions { weights: Some(weights), ..self.unweighted() }
    }

    /// The same options with equal weights.
    #[doc(hidden)]
    pub fn unweighted(self) -> FitOptions<'static> {
        FitOptions { weights: None, levels: self.levels, seed: self.seed, monitor: self.monitor }
    }

    /// Asks for quantiles at `levels`, each between 0 and 1. They are kept in rising order.
    pub fn quantiles(self, levels: impl IntoIterator<Item = f64>) -> Self {
        Self { levels: sorted_levels(levels), ..self }
    }

    /// Seeds every random choice of the fit.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Follows the fit's progress, and allows cancelling it.
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }

    /// The rows' weights, unless they are equal.
    pub fn row_weights(&self) -> Option<&'a [f64]> {
        self.weights
    }

    /// The quantile levels, rising.
    pub fn levels(&self) -> &[f64] {
        &self.levels
    }

    /// The seed.
    pub fn random_seed(&self) -> u64 {
        self.seed
    }

    /// The monitor, for a model to report to.
    pub fn progress_monitor(&self) -> &Monitor {
        &self.monitor
    }

    /// Fails unless there are rows and columns, one target and weight per row, every number is
    /// finite, no weight is negative and one is positive, and the work was not cancelled.
    pub fn check(&self, x: MatrixView<'_>, y: &[f64]) -> Result<()> {
        self.check_rows(x, y)?;
        x.check_finite()
    }

    /// [`FitOptions::check`] for a model whose features may be NaN.
    pub fn check_with_missing(&self, x: MatrixView<'_>, y: &[f64]) -> Result<()> {
        self.check_rows(x, y)?;
        x.check_each(|value| !value.is_infinite())
    }

    fn check_rows(&self, x: MatrixView<'_>, y: &[f64]) -> Result<()> {
        self.monitor.check()?;
        check_levels(&self.levels)?;
        let rows = x.rows();
        if y.len() != rows {
            return Err(Error::data(format!("there are {rows} rows but {} targets", y.len())));
        }
        if rows == 0 {
            return Err(Error::too_short("a regressor", 1, 0));
        }
        if x.columns() == 0 {
            return Err(Error::data("the table has no feature columns"));
        }
        if let Some(row) = y.iter().position(|target| !target.is_finite()) {
            return Err(Error::data(format!(
                "the target of row {row} is {}; drop the row",
                y[row]
            )));
        }
        let Some(weights) = self.weights else { return Ok(()) };
        let problem = if weights.len() != rows {
            format!("must number {rows}, one per row, but there are {}", weights.len())
        } else if let Some(row) = weights.iter().position(|w| !(0.0..f64::INFINITY).contains(w)) {
            format!("must be finite and not negative, but row {row} has {}", weights[row])
        } else if weights.iter().all(|&weight| weight == 0.0) {
            "must not all be zero".into()
        } else {
            return Ok(());
        };
        Err(Error::parameter("weights", problem))
    }
}

macro_rules! forward {
    ($($pointer:ident),*) => {$(
        impl<T: Regressor + ?Sized> Regressor for $pointer<T> {
            fn fit(
                &self,
                x: MatrixView<'_>,
                y: &[f64],
                options: &FitOptions<'_>,
            ) -> Result<Box<dyn FittedRegressor>> {
                (**self).fit(x, y, options)
            }
            fn fit_many(
                &self,
                x: MatrixView<'_>,
                y: MatrixView<'_>,
                options: &FitOptions<'_>,
            ) -> Result<Vec<Box<dyn FittedRegressor>>> {
                (**self).fit_many(x, y, options)
            }
            fn accepts_missing(&self) -> bool {
                (**self).accepts_missing()
            }
            fn as_saved(&self) -> Option<&dyn SavedRegressorSettings> {
                (**self).as_saved()
            }
        }

        impl<T: FittedRegressor + ?Sized> FittedRegressor for $pointer<T> {
            fn predict(&self, x: MatrixView<'_>) -> Result<Vec<f64>> {
                (**self).predict(x)
            }
            fn predict_quantiles(&self, x: MatrixView<'_>) -> Result<Matrix> {
                (**self).predict_quantiles(x)
            }
            fn importances(&self) -> Option<Vec<f64>> {
                (**self).importances()
            }
            fn notes(&self) -> Vec<String> {
                (**self).notes()
            }
            fn as_any(&self) -> &dyn Any {
                (**self).as_any()
            }
            fn as_saved(&self) -> Option<&dyn SavedRegressor> {
                (**self).as_saved()
            }
        }
    )*};
}
forward!(Box, Arc);
