mod interior_point;

use forecast_core::internal::{boxed_fit, casts, check_share};
use forecast_core::{
    FitOptions, FittedRegressor, Matrix, MatrixView, Result, SavedRegressor, SavedRegressorSettings,
};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::design::{Design, check_non_negative, check_stopping};
use crate::line::Line;
use interior_point::Problem;

/// Linear quantile regression: minimises Σ wᵢ·pinball(yᵢ − b − xᵢ·β) + λ/2·Σ βⱼ² on standardised
/// features and target, with a free intercept b.
///
/// It fits one line for the point prediction and one for each level in the [`FitOptions`]. Where
/// lines cross, the predicted quantiles are sorted.
///
/// | setting | default | range |
/// |---|---|---|
/// | [`level`](Self::level) of the point prediction | 0.5 | between 0 and 1 |
/// | [`penalty`](Self::penalty) λ | 0 | ≥ 0 |
/// | [`max_iterations`](Self::max_iterations) | 200 | 1 to 10⁷ |
/// | [`tolerance`](Self::tolerance) | 1e-8 | ≥ 0 |
///
/// ```
/// use forecast_core::{FitOptions, FittedRegressor, Matrix, MatrixView};
/// use linear_models::QuantileRegression;
///
/// // At each x, y takes the values x, 2x, …, 9x.
/// let x = Matrix::from_fn(45, 1, |row, _| (1 + row / 9) as f64);
/// let y: Vec<f64> = (0..45).map(|row| ((1 + row / 9) * (1 + row % 9)) as f64).collect();
/// let options = FitOptions::new().quantiles([0.2, 0.8]);
/// let model = QuantileRegression::new().fit(x.view(), &y, &options)?;
/// let band = model.predict_quantiles(MatrixView::from_row(&[10.0]))?;
/// assert!((band.row(0)[0] - 20.0).abs() < 1e-4 && (band.row(0)[1] - 80.0).abs() < 1e-4);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct QuantileRegression {
    level: f64,
    penalty: f64,
    max_iterations: usize,
    tolerance: f64,
}

/// A fitted [`QuantileRegression`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FittedQuantileRegression {
    line: Line,
    /// The levels that were asked for, with their lines.
    quantiles: Vec<(f64, Line)>,
    deviations: Vec<f64>,
    converged: bool,
}

impl Default for QuantileRegression {
    fn default() -> Self {
        Self { level: 0.5, penalty: 0.0, max_iterations: 200, tolerance: 1e-8 }
    }
}

impl QuantileRegression {
    /// The median, without a penalty.
    pub fn new() -> Self {
        Self::default()
    }

    /// The quantile that serves as the point prediction.
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// Sets λ, which steadies the lines when there are few rows per feature.
    pub fn penalty(self, penalty: f64) -> Self {
        Self { penalty, ..self }
    }

    /// The most Newton steps for one level.
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// Stops once the mean loss is within this share of the target's standard deviation of its
    /// minimum.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Learns `y` from the rows of `x`.
    ///
    /// Fails on a setting out of range, data that does not pass [`FitOptions::check`], or 10,000
    /// features or more.
    pub fn fit(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<FittedQuantileRegression> {
        self.validate()?;
        options.check(x, y)?;
        let weights = options.row_weights();
        let (features, target) =
            (Design::new(x, weights, true)?, Design::column(y, weights, true)?);
        let problem = self.problem(&features, &target, weights);
        let solve = |&level: &f64| -> Result<(Line, bool)> {
            let (solution, converged) = problem.solve(level, options.progress_monitor())?;
            let mut line = features.line(&solution[..x.columns()], &target, 0)?;
            line.intercept += solution[x.columns()] * target.deviations[0];
            Ok((line, converged))
        };
        let mut levels = options.levels().to_vec();
        let point = levels.iter().position(|&level| level == self.level).unwrap_or_else(|| {
            levels.push(self.level);
            levels.len() - 1
        });
        let solved = levels.par_iter().map(solve).collect::<Result<Vec<_>>>()?;
        let converged = solved.iter().all(|(_, converged)| *converged);
        let line = solved[point].0.clone();
        let lines = solved.into_iter().map(|(line, _)| line);
        let quantiles = options.levels().iter().copied().zip(lines).collect();
        Ok(FittedQuantileRegression { line, quantiles, deviations: features.deviations, converged })
    }

    /// The pinball loss is linear, so a weight multiplies its row; a design holds only its root.
    fn problem(&self, features: &Design, target: &Design, weights: Option<&[f64]>) -> Problem {
        let (rows, columns) = (features.table.rows(), features.table.columns());
        let mean_weight = features.total_weight / rows as f64;
        let root = |row: usize| weights.map_or(1.0, |weights| weights[row].sqrt());
        let table = Matrix::from_fn(rows, columns + 1, |row, column| {
            let value = features.table.row(row).get(column).copied();
            value.unwrap_or_else(|| root(row)) * root(row) / mean_weight
        });
        let targets =
            target.table.column(0).enumerate().map(|(row, y)| y * root(row) / mean_weight);
        Problem {
            table,
            targets: targets.collect(),
            penalty: self.penalty / mean_weight,
            max_iterations: self.max_iterations,
            tolerance: self.tolerance,
        }
    }
}

impl FittedQuantileRegression {
    /// The point prediction's coefficients, one per feature, in the units of the data.
    pub fn coefficients(&self) -> &[f64] {
        &self.line.coefficients
    }

    /// The point prediction where every feature is zero.
    pub fn intercept(&self) -> f64 {
        self.line.intercept
    }

    /// The coefficients of the quantile at `level`, if it was asked for.
    pub fn quantile_coefficients(&self, level: f64) -> Option<&[f64]> {
        self.line_at(level).map(|line| &line.coefficients[..])
    }

    /// The intercept of the quantile at `level`, if it was asked for.
    pub fn quantile_intercept(&self, level: f64) -> Option<f64> {
        self.line_at(level).map(|line| line.intercept)
    }

    /// Whether every level reached its tolerance.
    pub fn converged(&self) -> bool {
        self.converged
    }

    fn line_at(&self, level: f64) -> Option<&Line> {
        self.quantiles.iter().find(|(held, _)| (held - level).abs() < 1e-12).map(|(_, line)| line)
    }
}

boxed_fit!(Regressor for QuantileRegression);

#[typetag::serde(name = "quantile-regression")]
impl SavedRegressorSettings for QuantileRegression {
    fn validate(&self) -> Result<()> {
        check_share("level", self.level)?;
        check_non_negative("penalty", self.penalty)?;
        check_stopping(self.max_iterations, self.tolerance)
    }
}

impl FittedRegressor for FittedQuantileRegression {
    fn predict(&self, x: MatrixView<'_>) -> Result<Vec<f64>> {
        self.line.predict(x)
    }

    fn predict_quantiles(&self, x: MatrixView<'_>) -> Result<Matrix> {
        let curves = self.quantiles.iter().map(|(_, line)| line.predict(x));
        let curves = curves.collect::<Result<Vec<_>>>()?;
        let mut quantiles =
            Matrix::from_fn(x.rows(), curves.len(), |row, level| curves[level][row]);
        (0..x.rows()).for_each(|row| quantiles.row_mut(row).sort_by(f64::total_cmp));
        Ok(quantiles)
    }

    fn importances(&self) -> Option<Vec<f64>> {
        Some(self.line.importances(&self.deviations))
    }

    fn notes(&self) -> Vec<String> {
        let note =
            "the quantile regression did not converge; raise `max_iterations` or `tolerance`";
        (!self.converged).then(|| note.into()).into_iter().collect()
    }

    casts!(SavedRegressor);
}

#[typetag::serde(name = "quantile-regression")]
impl SavedRegressor for FittedQuantileRegression {}
