use std::borrow::Cow;

use forecast_core::internal::{boxed_fit, casts};
use forecast_core::{
    Error, FitOptions, FittedRegressor, MatrixView, Result, SavedRegressor, SavedRegressorSettings,
};
use serde::{Deserialize, Serialize};

use crate::SolverReport;
use crate::dual::Dual;
use crate::expansion::{Expansion, Terms};
use crate::loss::Loss;
use crate::settings::{Settings, builders};
use crate::solver::solver;

/// Support-vector regression.
///
/// It fits f(x) = b + Σ βᵢ · k(xᵢ, x) and minimises ½‖f‖² + C · Σ wᵢ · loss(yᵢ − f(xᵢ)), where w
/// are the rows' weights. The last of three methods to be called chooses the loss:
///
/// | method | loss of an error e |
/// |---|---|
/// | [`epsilon`](Self::epsilon) | max(0, \|e\| − ε) |
/// | [`nu`](Self::nu) | ν·ε + max(0, \|e\| − ε), with ε chosen by the fit |
/// | [`least_squares`](Self::least_squares) | ½e² |
///
/// The settings mean what they mean in LIBSVM. Nothing is scaled for you, and `c`, `epsilon` and
/// `tolerance` are in the target's unit: the defaults suit standardised data.
///
/// | setting | default | range |
/// |---|---|---|
/// | `kernel` | RBF | see [`Kernel`](crate::Kernel) |
/// | `c` | 1 | positive |
/// | `epsilon` | 0.1 | 0 or more |
/// | `nu` | | above 0, up to 1 |
/// | `gamma` | 1 / mean ‖x‖², about the mean for RBF; so 1/d on standardised features | positive |
/// | `degree` | 3 | 1 to 30 |
/// | `coef0` | 0 | finite |
/// | `tolerance` | 0.001 | positive |
/// | `max_iterations` | 200 per row, and at least a million | 1 to 10⁹ |
/// | `cache_bytes` | 512 MiB | 64 KiB or more |
///
/// ```
/// use forecast_core::{FitOptions, FittedRegressor, Matrix, MatrixView};
/// use kernel_svr::Svr;
///
/// let x = Matrix::from_fn(60, 1, |row, _| row as f64 / 10.0);
/// let y: Vec<f64> = x.column(0).map(f64::sin).collect();
/// let model = Svr::rbf().c(10.0).nu(0.2).fit(x.view(), &y, &FitOptions::new())?;
/// assert!(model.converged());
/// assert!((model.predict(MatrixView::from_row(&[1.55]))?[0] - 1.0).abs() < 0.01);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Svr {
    pub(crate) settings: Settings,
    pub(crate) loss: Loss,
}

impl Svr {
    builders!();

    /// ε-SVR: errors up to `epsilon` are free.
    pub fn epsilon(self, epsilon: f64) -> Self {
        Self { loss: Loss::Epsilon(epsilon), ..self }
    }

    /// ν-SVR: at most a share `nu` of the rows lie outside the tube, and at least that share
    /// become support vectors.
    pub fn nu(self, nu: f64) -> Self {
        Self { loss: Loss::Nu(nu), ..self }
    }

    /// Least-squares SVR: kernel ridge regression with a penalty of 1/C and a free intercept.
    /// Nearly every row becomes a support vector.
    pub fn least_squares(self) -> Self {
        Self { loss: Loss::LeastSquares, ..self }
    }

    /// Learns `y` from the rows of `x`. Reaching the iteration cap is no error: see
    /// [`FittedSvr::report`].
    ///
    /// Fails on a setting out of range, data that does not pass [`FitOptions::check`] or overflows
    /// the kernel, or a request for quantiles.
    pub fn fit(&self, x: MatrixView<'_>, y: &[f64], options: &FitOptions<'_>) -> Result<FittedSvr> {
        let weights = self.check_fit(x, y, options)?;
        let (settings, kernel) = (&self.settings, self.settings.kernel_for(x, &weights));
        let norm = self.loss.coefficient_norm(settings.c, y, &weights);
        let mut solver = solver(settings, &kernel, x, y, norm, options.progress_monitor())?;
        let mut dual = Dual::new(y);
        self.loss.pose(&mut dual, settings.c, &weights);
        let report = solver.solve(&mut dual)?;
        let single_precision = solver.is_single_precision();
        drop(solver);
        let (rows, coefficients) = dual.support();
        let expansion = Expansion::new(kernel, x, rows, single_precision)?;
        let (offset, epsilon) = dual.offset_and_tube();
        Ok(FittedSvr { expansion, coefficients, intercept: dual.level + offset, epsilon, report })
    }

    /// Checks all that a fit is given, and returns the rows' weights.
    pub(crate) fn check_fit<'a>(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'a>,
    ) -> Result<Cow<'a, [f64]>> {
        self.validate()?;
        options.check(x, y)?;
        if !options.levels().is_empty() {
            return Err(Error::no_quantiles("svr"));
        }
        Ok(options.row_weights().map_or_else(|| vec![1.0; y.len()].into(), Cow::from))
    }
}

boxed_fit!(Regressor for Svr);

#[typetag::serde(name = "svr")]
impl SavedRegressorSettings for Svr {
    fn validate(&self) -> Result<()> {
        self.settings.check().and(self.loss.check())
    }
}

/// A fitted [`Svr`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FittedSvr {
    expansion: Expansion,
    coefficients: Vec<f64>,
    intercept: f64,
    epsilon: f64,
    report: SolverReport,
}

impl FittedSvr {
    /// The training rows whose coefficients are not zero.
    pub fn support_vectors(&self) -> MatrixView<'_> {
        self.expansion.vectors.view()
    }

    /// The index of each support vector among the training rows.
    pub fn support_rows(&self) -> &[usize] {
        &self.expansion.rows
    }

    /// The β of each support vector.
    pub fn coefficients(&self) -> &[f64] {
        &self.coefficients
    }

    /// The constant term b.
    pub fn intercept(&self) -> f64 {
        let Expansion { kernel, vectors, .. } = &self.expansion;
        self.intercept - kernel.centring_term(vectors.view(), &self.coefficients)
    }

    /// The half-width of the tube: as set, as ν-SVR chose it, or zero for least squares.
    pub fn epsilon(&self) -> f64 {
        self.epsilon
    }

    /// The kernel's γ, as set or as derived from the data.
    pub fn gamma(&self) -> f64 {
        self.expansion.kernel.gamma
    }

    /// How the solver ended.
    pub fn report(&self) -> SolverReport {
        self.report
    }

    /// Whether the solver reached its tolerance.
    pub fn converged(&self) -> bool {
        self.report.converged
    }

    fn terms(&self) -> [Terms<'_>; 1] {
        [Terms { vectors: None, coefficients: &self.coefficients, intercept: self.intercept }]
    }
}

impl FittedRegressor for FittedSvr {
    fn predict(&self, x: MatrixView<'_>) -> Result<Vec<f64>> {
        Ok(self.expansion.evaluate(&self.terms(), x)?.into_values())
    }

    fn notes(&self) -> Vec<String> {
        self.report.note().into_iter().collect()
    }

    casts!(SavedRegressor);
}

#[typetag::serde(name = "svr")]
impl SavedRegressor for FittedSvr {
    fn validate(&self) -> Result<()> {
        self.expansion.validate(&self.terms())
    }
}
