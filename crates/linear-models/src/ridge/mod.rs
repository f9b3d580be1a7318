mod spectrum;

use forecast_core::internal::{casts, least};
use forecast_core::{
    Error, FitOptions, FittedRegressor, Matrix, MatrixView, Regressor, Result, SavedRegressor,
    SavedRegressorSettings,
};
use serde::{Deserialize, Serialize};
use simd_math::dense;

use crate::design::{Design, check_non_negative, column_gram, cross, row_gram, view, view_mut};
use crate::line::Line;
use spectrum::Spectrum;

const MAX_PENALTIES: usize = 1000;

/// Least squares with an L2 penalty: minimises Σ wᵢ·(yᵢ − b − xᵢ·β)² + λ·Σ (sⱼ·βⱼ)².
///
/// The intercept b is free, and sⱼ is the standard deviation of feature j, or 1 without
/// standardising. A table with fewer rows than columns is solved in its dual form.
///
/// | setting | default | range |
/// |---|---|---|
/// | [`penalty`](Self::penalty) λ | the least leave-one-out error among 21 values over ten decades | ≥ 0 |
/// | [`standardise`](Self::standardise) | `true` | |
///
/// ```
/// use forecast_core::{FitOptions, Matrix};
/// use linear_models::Ridge;
///
/// let x = Matrix::from_rows([[-1.0], [0.0], [1.0]])?;
/// let model = Ridge::plain(2.0).fit(x.view(), &[3.0, 5.0, 7.0], &FitOptions::new())?;
/// assert!((model.coefficients()[0] - 1.0).abs() < 1e-12); // Σxy / (Σx² + λ)
/// assert_eq!(model.intercept(), 5.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ridge {
    /// The candidates; `None` derives them from the data.
    penalties: Option<Vec<f64>>,
    standardise: bool,
}

/// A fitted [`Ridge`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FittedRidge {
    line: Line,
    deviations: Vec<f64>,
    penalty: f64,
}

impl Default for Ridge {
    fn default() -> Self {
        Self { penalties: None, standardise: true }
    }
}

impl Ridge {
    /// Standardises the features and chooses the penalty.
    pub fn new() -> Self {
        Self::default()
    }

    /// RSS + `penalty`·Σβ² on the features as they are.
    pub fn plain(penalty: f64) -> Self {
        Self::new().penalty(penalty).standardise(false)
    }

    /// Fixes λ, which is faster than choosing it. Zero gives least squares, of least norm where
    /// features are collinear.
    pub fn penalty(self, penalty: f64) -> Self {
        self.penalty_among([penalty])
    }

    /// Chooses λ among up to 1,000 `candidates`, by the exact leave-one-out error.
    pub fn penalty_among(self, candidates: impl IntoIterator<Item = f64>) -> Self {
        Self { penalties: Some(candidates.into_iter().take(MAX_PENALTIES + 1).collect()), ..self }
    }

    /// Whether the penalty applies to standardised features, which makes their units irrelevant.
    #[doc(alias = "standardize")]
    pub fn standardise(self, standardise: bool) -> Self {
        Self { standardise, ..self }
    }

    /// Learns `y` from the rows of `x`.
    ///
    /// Fails on a negative penalty, data that does not pass [`FitOptions::check`], more than
    /// 10,000 of both rows and columns, or a request for quantiles.
    pub fn fit(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<FittedRidge> {
        Ok(self.fit_many(x, MatrixView::new(y.len(), 1, y)?, options)?.swap_remove(0))
    }

    /// One model for each column of `y`, each with its own penalty, from one factorisation.
    ///
    /// Fails as [`fit`](Self::fit) does, or if `y` has no column.
    pub fn fit_many(
        &self,
        x: MatrixView<'_>,
        y: MatrixView<'_>,
        options: &FitOptions<'_>,
    ) -> Result<Vec<FittedRidge>> {
        let (features, targets) = self.designs(x, y, options)?;
        if let Some(&[penalty]) = self.penalties.as_deref()
            && let Some(solution) = solve(&features.table, &targets.table, penalty)?
        {
            let model = |target| {
                let coefficients: Vec<f64> = solution.column(target).collect();
                FittedRidge::new(&features, &coefficients, &targets, target, penalty)
            };
            return (0..y.columns()).map(model).collect();
        }
        let spectrum = Spectrum::new(&features, &targets, options.row_weights())?;
        options.progress_monitor().check()?;
        self.choose(&spectrum, &features, &targets)
    }

    /// [`fit`](Self::fit), and for each row the prediction from all the other rows, at the same
    /// penalty and feature scales. It costs little more than the one fit.
    ///
    /// Fails as [`fit`](Self::fit) does.
    ///
    /// ```
    /// # use forecast_core::{FitOptions, Matrix};
    /// # use linear_models::Ridge;
    /// let x = Matrix::from_rows([[0.0], [1.0], [2.0], [3.0]])?;
    /// let (_, held_out) =
    ///     Ridge::plain(0.0).leave_one_out(x.view(), &[0.0, 1.0, 2.0, 9.0], &FitOptions::new())?;
    /// assert!((held_out[3] - 3.0).abs() < 1e-9);
    /// # Ok::<(), forecast_core::Error>(())
    /// ```
    pub fn leave_one_out(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<(FittedRidge, Vec<f64>)> {
        let weights = options.row_weights();
        let (features, targets) = self.designs(x, MatrixView::new(y.len(), 1, y)?, options)?;
        let spectrum = Spectrum::new(&features, &targets, weights)?;
        let model = self.choose(&spectrum, &features, &targets)?.swap_remove(0);
        let mut held_out = model.line.predict(x)?;
        for (row, residual) in spectrum.held_out_residuals(model.penalty).iter().enumerate() {
            let weight = weights.map_or(1.0, |weights| weights[row]);
            if weight > 0.0 {
                held_out[row] = y[row] - residual / weight.sqrt();
            }
        }
        Ok((model, held_out))
    }

    fn choose(
        &self,
        spectrum: &Spectrum<'_>,
        features: &Design,
        targets: &Design,
    ) -> Result<Vec<FittedRidge>> {
        let penalties = self.penalties.clone().unwrap_or_else(|| spectrum.default_penalties());
        let model = |(target, errors)| {
            let penalty = penalties[least(errors)];
            let coefficients = spectrum.coefficients(target, penalty);
            FittedRidge::new(features, &coefficients, targets, target, penalty)
        };
        spectrum.errors(&penalties).iter_rows().enumerate().map(model).collect()
    }

    fn designs(
        &self,
        x: MatrixView<'_>,
        y: MatrixView<'_>,
        options: &FitOptions<'_>,
    ) -> Result<(Design, Design)> {
        self.validate()?;
        if !options.levels().is_empty() {
            return Err(Error::no_quantiles("ridge"));
        }
        options.check(x, &y.column(0).collect::<Vec<_>>())?;
        y.check_finite().map_err(|error| Error::data(format!("among the targets, {error}")))?;
        let weights = options.row_weights();
        Ok((Design::new(x, weights, self.standardise)?, Design::new(y, weights, false)?))
    }
}

/// A column of coefficients per target; `None` if the penalty is too small for Cholesky's method.
fn solve(table: &Matrix, targets: &Matrix, penalty: f64) -> Result<Option<Matrix>> {
    let is_wide = table.rows() < table.columns();
    let mut gram = if is_wide { row_gram(table)? } else { column_gram(table)? };
    let (order, mut trace) = (gram.rows(), 0.0);
    for diagonal in gram.values_mut().iter_mut().step_by(order + 1) {
        trace += *diagonal;
        *diagonal += penalty;
    }
    if penalty <= 1e-11 * trace || !dense::cholesky(view_mut(&mut gram)) {
        return Ok(None);
    }
    let mut solution = if is_wide { targets.clone() } else { cross(table, targets) };
    dense::cholesky_solve(view(gram.view()), view_mut(&mut solution));
    Ok(Some(if is_wide { cross(table, &solution) } else { solution }))
}

impl FittedRidge {
    fn new(
        features: &Design,
        coefficients: &[f64],
        targets: &Design,
        target: usize,
        penalty: f64,
    ) -> Result<Self> {
        let line = features.line(coefficients, targets, target)?;
        Ok(Self { line, deviations: features.deviations.clone(), penalty })
    }

    /// One coefficient per feature, in the units of the data.
    pub fn coefficients(&self) -> &[f64] {
        &self.line.coefficients
    }

    /// The prediction where every feature is zero.
    pub fn intercept(&self) -> f64 {
        self.line.intercept
    }

    /// The λ that was given or chosen.
    pub fn penalty(&self) -> f64 {
        self.penalty
    }
}

impl Regressor for Ridge {
    fn fit(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<Box<dyn FittedRegressor>> {
        Ok(Box::new(self.fit(x, y, options)?))
    }

    fn fit_many(
        &self,
        x: MatrixView<'_>,
        y: MatrixView<'_>,
        options: &FitOptions<'_>,
    ) -> Result<Vec<Box<dyn FittedRegressor>>> {
        Ok(self.fit_many(x, y, options)?.into_iter().map(|model| Box::new(model) as _).collect())
    }

    fn as_saved(&self) -> Option<&dyn SavedRegressorSettings> {
        Some(self)
    }
}

#[typetag::serde(name = "ridge")]
impl SavedRegressorSettings for Ridge {
    fn validate(&self) -> Result<()> {
        let Some(penalties) = &self.penalties else { return Ok(()) };
        if !(1..=MAX_PENALTIES).contains(&penalties.len()) {
            return Err(Error::parameter("penalties", format!("must number 1 to {MAX_PENALTIES}")));
        }
        penalties.iter().try_for_each(|&penalty| check_non_negative("penalty", penalty))
    }
}

impl FittedRegressor for FittedRidge {
    fn predict(&self, x: MatrixView<'_>) -> Result<Vec<f64>> {
        self.line.predict(x)
    }

    fn importances(&self) -> Option<Vec<f64>> {
        Some(self.line.importances(&self.deviations))
    }

    casts!(SavedRegressor);
}

#[typetag::serde(name = "ridge")]
impl SavedRegressor for FittedRidge {}
