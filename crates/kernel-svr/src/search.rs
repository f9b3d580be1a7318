use forecast_core::internal::boxed_fit;
use forecast_core::{Error, FitOptions, MatrixView, Result, SavedRegressorSettings};
use serde::{Deserialize, Serialize};

use crate::dual::Dual;
use crate::loss::Loss;
use crate::settings::require;
use crate::solver::solver;
use crate::{FittedSvr, Svr};

const MAX_SETTINGS: usize = 100_000;

/// A grid search over C, ε and γ by cross-validation, much faster than a fit for each setting.
///
/// All folds and settings of one γ share their kernel values, and each setting starts from the
/// solution of its neighbour. The folds are contiguous blocks of rows, so that a time series does
/// not validate on the hours next to its training hours. The least mean absolute error wins.
///
/// | setting | default | range |
/// |---|---|---|
/// | `c`, `epsilon`, `gamma` | that of the [`Svr`] | as there; 100,000 combinations at most |
/// | `folds` | 5 | 2 to the number of rows |
///
/// As a [`Regressor`](forecast_core::Regressor) it searches, and then fits the winner on all rows.
///
/// ```
/// use forecast_core::{FitOptions, Matrix};
/// use kernel_svr::{Svr, SvrSearch};
///
/// let x = Matrix::from_fn(80, 1, |row, _| (row * 37 % 80) as f64 / 10.0);
/// let y: Vec<f64> = x.column(0).map(f64::sin).collect();
/// let search = SvrSearch::new(Svr::rbf()).c([0.01, 100.0]).epsilon([0.01, 0.5]);
/// let grid = search.run(x.view(), &y, &FitOptions::new())?;
/// assert_eq!((grid.best().c, grid.best().epsilon), (100.0, Some(0.01)));
/// let model = grid.best().svr().fit(x.view(), &y, &FitOptions::new())?;
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SvrSearch {
    svr: Svr,
    c: Vec<f64>,
    epsilon: Vec<f64>,
    gamma: Vec<f64>,
    folds: usize,
}

impl SvrSearch {
    /// A search around `svr`, which gives every setting that is not searched.
    pub fn new(svr: Svr) -> Self {
        Self { svr, c: Vec::new(), epsilon: Vec::new(), gamma: Vec::new(), folds: 5 }
    }

    /// The values of C to try.
    pub fn c(self, values: impl IntoIterator<Item = f64>) -> Self {
        Self { c: rising(values), ..self }
    }

    /// The values of ε to try, which makes the search one of ε-SVR.
    pub fn epsilon(self, values: impl IntoIterator<Item = f64>) -> Self {
        Self { epsilon: rising(values), ..self }
    }

    /// The values of γ to try.
    pub fn gamma(self, values: impl IntoIterator<Item = f64>) -> Self {
        Self { gamma: rising(values), ..self }
    }

    /// Into how many blocks the rows are cut.
    pub fn folds(self, folds: usize) -> Self {
        Self { folds, ..self }
    }

    /// Scores every combination.
    ///
    /// Fails as [`Svr::fit`] does, or if there are fewer rows of positive weight than folds.
    pub fn run(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<SvrSearchReport> {
        let paths = self.paths()?;
        let weights = self.svr.check_fit(x, y, options)?;
        let rows: Vec<usize> = (0..y.len()).filter(|&row| weights[row] > 0.0).collect();
        if rows.len() < self.folds {
            return Err(Error::too_short("cross-validation", self.folds, rows.len()));
        }
        let (total_weight, silent) =
            (weights.iter().sum::<f64>(), options.progress_monitor().silent());
        let (mut fits, all_fits) = (0, paths.iter().map(Vec::len).sum::<usize>() * self.folds);
        let mut trials = Vec::new();
        for path in &paths {
            let Some(last) = path.last() else { continue };
            let kernel = last.settings.kernel_for(x, &weights);
            let norm = last.loss.coefficient_norm(last.settings.c, y, &weights);
            let mut solver = solver(&last.settings, &kernel, x, y, norm, &silent)?;
            let mut scored: Vec<_> =
                path.iter().map(|svr| SvrTrial::new(svr, kernel.gamma)).collect();
            for fold in 0..self.folds {
                // Rows of weight zero stay in the problem, so their residuals come for free.
                let held_out =
                    &rows[fold * rows.len() / self.folds..(fold + 1) * rows.len() / self.folds];
                let mut training = weights.to_vec();
                held_out.iter().for_each(|&row| training[row] = 0.0);
                let (mut dual, mut previous_c) = (Dual::new(y), path[0].settings.c);
                for trial in &mut scored {
                    options.progress_monitor().report("fits", fits, all_fits)?;
                    dual.scale(trial.c / previous_c);
                    trial.svr.loss.pose(&mut dual, trial.c, &training);
                    let report = solver.solve(&mut dual)?;
                    let (offset, _) = dual.offset_and_tube();
                    let error = |&row: &usize| weights[row] * (dual.residuals[row] - offset).abs();
                    trial.mae += held_out.iter().map(error).sum::<f64>() / total_weight;
                    trial.converged &= report.converged;
                    (fits, previous_c) = (fits + 1, trial.c);
                }
            }
            trials.append(&mut scored);
        }
        trials.sort_by(|a, b| a.mae.total_cmp(&b.mae));
        Ok(SvrSearchReport { trials })
    }

    /// Searches, and fits the best setting on all rows. Fails as [`run`](Self::run) does.
    pub fn fit(&self, x: MatrixView<'_>, y: &[f64], options: &FitOptions<'_>) -> Result<FittedSvr> {
        self.run(x, y, options)?.best().svr.fit(x, y, options)
    }

    /// For each γ, the settings in an order in which each is close to the one before.
    fn paths(&self) -> Result<Vec<Vec<Svr>>> {
        require("folds", self.folds, self.folds >= 2, "at least 2")?;
        let lengths = [&self.c, &self.epsilon, &self.gamma].map(|values| values.len().max(1));
        let count = lengths.into_iter().fold(1, usize::saturating_mul);
        require("combinations", count, count <= MAX_SETTINGS, "at most 100000")?;
        let vary = |svr: &Svr, values: &[f64], set: fn(Svr, f64) -> Svr| match values {
            [] => vec![svr.clone()],
            _ => values.iter().map(|&value| set(svr.clone(), value)).collect(),
        };
        let path = |svr: &Svr| {
            let mut path = Vec::new();
            for (step, svr) in vary(svr, &self.c, Svr::c).iter().enumerate() {
                let mut tubes = vary(svr, &self.epsilon, Svr::epsilon);
                // A wide tube is the quickest start; from there ε goes back and forth.
                if step % 2 == 0 {
                    tubes.reverse();
                }
                path.append(&mut tubes);
            }
            path.iter().try_for_each(Svr::validate).map(|()| path)
        };
        vary(&self.svr, &self.gamma, Svr::gamma).iter().map(path).collect()
    }
}

boxed_fit!(Regressor for SvrSearch);

#[typetag::serde(name = "svr-search")]
impl SavedRegressorSettings for SvrSearch {
    fn validate(&self) -> Result<()> {
        self.paths().map(drop)
    }
}

/// The scores of an [`SvrSearch`].
#[derive(Clone, Debug, PartialEq)]
pub struct SvrSearchReport {
    trials: Vec<SvrTrial>,
}

impl SvrSearchReport {
    /// The setting with the least error.
    pub fn best(&self) -> &SvrTrial {
        &self.trials[0]
    }

    /// Every setting, best first.
    pub fn trials(&self) -> &[SvrTrial] {
        &self.trials
    }
}

/// One setting of an [`SvrSearch`], with its score.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SvrTrial {
    /// The cost of errors.
    pub c: f64,
    /// The half-width of the tube, for ε-SVR.
    pub epsilon: Option<f64>,
    /// The kernel's γ.
    pub gamma: f64,
    /// The weighted mean absolute error on the held-out rows.
    pub mae: f64,
    /// Whether the solver converged on every fold.
    pub converged: bool,
    svr: Svr,
}

impl SvrTrial {
    fn new(svr: &Svr, gamma: f64) -> Self {
        let epsilon = if let Loss::Epsilon(epsilon) = svr.loss { Some(epsilon) } else { None };
        Self { c: svr.settings.c, epsilon, gamma, mae: 0.0, converged: true, svr: svr.clone() }
    }

    /// The regressor with this setting.
    pub fn svr(&self) -> &Svr {
        &self.svr
    }
}

fn rising(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().take(MAX_SETTINGS + 1).collect();
    values.sort_by(f64::total_cmp);
    values
}
