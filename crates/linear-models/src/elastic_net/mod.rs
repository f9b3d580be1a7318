mod descent;

use forecast_core::internal::{boxed_fit, casts, least};
use forecast_core::{
    Error, FitOptions, FittedRegressor, MatrixView, Result, SavedRegressor, SavedRegressorSettings,
};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use simd_math::add_scaled;

use crate::design::{Design, check_non_negative, check_stopping};
use crate::line::Line;
use descent::Descent;

const FOLDS: usize = 5;
/// Ranking the penalties, and passing through them, needs no more precision than this.
const PATH_TOLERANCE: f64 = 1e-4;

/// Least squares with L1 and L2 penalties, which sets the coefficients of useless features to zero.
///
/// Minimises Σ wᵢ·(yᵢ − b − xᵢ·β)² / (2·Σ wᵢ) + α·ρ·Σ |βⱼ| + α·(1 − ρ)/2·Σ βⱼ², with a free
/// intercept b. By default the features and the target are standardised first.
///
/// | setting | default | range |
/// |---|---|---|
/// | [`penalty`](Self::penalty) α | the least error on five held-out blocks of rows, among 25 values | ≥ 0 |
/// | [`l1_ratio`](Self::l1_ratio) ρ | 0.5 | 0 (ridge) to 1 (lasso) |
/// | [`standardise`](Self::standardise) | `true` | |
/// | [`max_iterations`](Self::max_iterations) | 10,000 | 1 to 10⁷ |
/// | [`tolerance`](Self::tolerance) | 1e-5 | ≥ 0 |
///
/// ```
/// use forecast_core::{FitOptions, Matrix};
/// use linear_models::ElasticNet;
///
/// let x = Matrix::from_fn(60, 2, |row, column| (row % (4 + column)) as f64);
/// let y: Vec<f64> = x.column(0).map(|value| 3.0 * value).collect();
/// let model = ElasticNet::new().penalty(0.01).fit(x.view(), &y, &FitOptions::new())?;
/// assert!(model.converged());
/// assert_eq!(model.coefficients()[1], 0.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ElasticNet {
    penalty: Option<f64>,
    l1_ratio: f64,
    standardise: bool,
    max_iterations: usize,
    tolerance: f64,
}

/// A fitted [`ElasticNet`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FittedElasticNet {
    line: Line,
    deviations: Vec<f64>,
    penalty: f64,
    converged: bool,
}

impl Default for ElasticNet {
    fn default() -> Self {
        Self {
            penalty: None,
            l1_ratio: 0.5,
            standardise: true,
            max_iterations: 10_000,
            tolerance: 1e-5,
        }
    }
}

impl ElasticNet {
    /// Standardises the data and chooses the penalty.
    pub fn new() -> Self {
        Self::default()
    }

    /// The objective with α = `penalty` on the data as they are, as in scikit-learn.
    pub fn plain(penalty: f64) -> Self {
        Self::new().penalty(penalty).standardise(false)
    }

    /// Fixes α.
    pub fn penalty(self, penalty: f64) -> Self {
        Self { penalty: Some(penalty), ..self }
    }

    /// The share ρ of the penalty that is L1.
    pub fn l1_ratio(self, l1_ratio: f64) -> Self {
        Self { l1_ratio, ..self }
    }

    /// Whether the objective applies to standardised features and target, which makes their units
    /// irrelevant.
    #[doc(alias = "standardize")]
    pub fn standardise(self, standardise: bool) -> Self {
        Self { standardise, ..self }
    }

    /// The most sweeps over the features for one penalty.
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// Stops once no step moves the fit by more than this share of the target's standard deviation.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Learns `y` from the rows of `x`.
    ///
    /// Fails on a setting out of range, data that does not pass [`FitOptions::check`], more than
    /// 10,000 features, or a request for quantiles.
    pub fn fit(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<FittedElasticNet> {
        self.validate()?;
        if !options.levels().is_empty() {
            return Err(Error::no_quantiles("elastic-net"));
        }
        options.check(x, y)?;
        let mut descent = self.descent(x, y, options.row_weights())?;
        let path = descent.path();
        let penalty = match self.penalty {
            Some(penalty) => penalty,
            None => path[least(&self.held_out_errors(x, y, options, &path)?)],
        };
        for &stronger in path.iter().take_while(|&&stronger| stronger > penalty) {
            descent.solve(stronger, PATH_TOLERANCE, options.progress_monitor())?;
        }
        let converged = descent.solve(penalty, self.tolerance, options.progress_monitor())?;
        let line = descent.line()?;
        Ok(FittedElasticNet { line, deviations: descent.features.deviations, penalty, converged })
    }

    fn descent(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        weights: Option<&[f64]>,
    ) -> Result<Descent<'_>> {
        let features = Design::new(x, weights, self.standardise)?;
        Descent::new(self, features, Design::column(y, weights, self.standardise)?)
    }

    /// The squared error of each penalty, summed over blocks of rows that are held out in turn.
    fn held_out_errors(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'_>,
        path: &[f64],
    ) -> Result<Vec<f64>> {
        let weights = options.row_weights().map_or_else(|| vec![1.0; y.len()], <[f64]>::to_vec);
        let used: Vec<usize> = (0..y.len()).filter(|&row| weights[row] > 0.0).collect();
        let fold_errors = |fold: &[usize]| -> Result<Vec<f64>> {
            let held = fold[0]..fold[fold.len() - 1] + 1;
            let mut others = weights.clone();
            others[held.clone()].fill(0.0);
            let mut descent = self.descent(x, y, Some(&others))?;
            let error = |&penalty| {
                descent.solve(penalty, PATH_TOLERANCE, options.progress_monitor())?;
                let predicted = descent.line()?.predict(x.slice_rows(held.clone()))?;
                let rows = held.clone().zip(predicted);
                Ok(rows.map(|(row, value)| weights[row] * (y[row] - value).powi(2)).sum())
            };
            path.iter().map(error).collect()
        };
        let mut errors = vec![0.0; path.len()];
        if used.len() > 1 {
            let folds = used.par_chunks(used.len().div_ceil(FOLDS)).map(fold_errors);
            for fold in folds.collect::<Result<Vec<_>>>()? {
                add_scaled(&mut errors, 1.0, &fold);
            }
        }
        Ok(errors)
    }
}

impl FittedElasticNet {
    /// One coefficient per feature, in the units of the data.
    pub fn coefficients(&self) -> &[f64] {
        &self.line.coefficients
    }

    /// The prediction where every feature is zero.
    pub fn intercept(&self) -> f64 {
        self.line.intercept
    }

    /// The α that was given or chosen.
    pub fn penalty(&self) -> f64 {
        self.penalty
    }

    /// Whether the descent reached its tolerance before its cap.
    pub fn converged(&self) -> bool {
        self.converged
    }
}

boxed_fit!(Regressor for ElasticNet);

#[typetag::serde(name = "elastic-net")]
impl SavedRegressorSettings for ElasticNet {
    fn validate(&self) -> Result<()> {
        Error::check_range("l1_ratio", self.l1_ratio, 0.0..=1.0)?;
        check_non_negative("penalty", self.penalty.unwrap_or(0.0))?;
        check_stopping(self.max_iterations, self.tolerance)
    }
}

impl FittedRegressor for FittedElasticNet {
    fn predict(&self, x: MatrixView<'_>) -> Result<Vec<f64>> {
        self.line.predict(x)
    }

    fn importances(&self) -> Option<Vec<f64>> {
        Some(self.line.importances(&self.deviations))
    }

    fn notes(&self) -> Vec<String> {
        let note = "the elastic net did not converge; raise `max_iterations` or the penalty";
        (!self.converged).then(|| note.into()).into_iter().collect()
    }

    casts!(SavedRegressor);
}

#[typetag::serde(name = "elastic-net")]
impl SavedRegressor for FittedElasticNet {}
