use std::sync::Arc;

use forecast_core::internal::{boxed_fit, casts, least};
use forecast_core::{
    Error, FitOptions, FittedRegressor, Matrix, MatrixView, Regressor, Result, SavedRegressor,
    SavedRegressorSettings,
};
use serde::{Deserialize, Serialize};

use crate::memory::{Found, Memory};
use crate::neighbourhood::{MAX_CANDIDATES, Neighbourhood, builders, getters};
use crate::validation::{Examples, choose_neighbours};
use crate::{LocalValidation, NeighbourExplanation};

/// Local regression: for each query, any regressor is fitted on the K nearest training rows alone.
///
/// The work is done at prediction, in parallel over the queries. The regressor sees the features
/// after any standardising, and the target as it is. It gives the quantiles, if it can.
///
/// The settings, defaults and ranges are those of [`Knn`](crate::Knn) without `average`, and
/// [`validation`](Self::validation), which is global by default.
///
/// ```
/// use forecast_core::{FitOptions, FittedRegressor, Matrix, MatrixView};
/// use knn_local::Local;
/// use linear_models::Ridge;
///
/// let x = Matrix::from_fn(41, 1, |row, _| row as f64 - 20.0);
/// let y: Vec<f64> = x.column(0).map(f64::abs).collect();
/// let model = Local::new(Ridge::plain(1e-6)).neighbours(5).fit(x.view(), &y, &FitOptions::new())?;
/// assert!((model.predict(MatrixView::from_row(&[-7.5]))?[0] - 7.5).abs() < 1e-3);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Local {
    regressors: Vec<Arc<dyn Regressor>>,
    neighbourhood: Neighbourhood,
    validation: LocalValidation,
}

impl Local {
    /// Fits `regressor` on each neighbourhood.
    pub fn new(regressor: impl Regressor + 'static) -> Self {
        Self::among([regressor])
    }

    /// Fits whichever of up to 1,000 `regressors` has the least mean absolute error in
    /// cross-validation. Box them to mix kinds.
    pub fn among(regressors: impl IntoIterator<Item = impl Regressor + 'static>) -> Self {
        let regressors = regressors.into_iter().take(MAX_CANDIDATES + 1);
        let regressors = regressors.map(|regressor| Arc::new(regressor) as _).collect();
        Self { regressors, neighbourhood: Neighbourhood::default(), validation: Default::default() }
    }

    builders!();

    /// Sets where the choice among several regressors is made.
    pub fn validation(self, validation: LocalValidation) -> Self {
        Self { validation, ..self }
    }

    /// Keeps the rows, and chooses the regressor and K where there is a choice.
    ///
    /// Fails on a setting out of range, data that does not pass [`FitOptions::check`], fewer rows
    /// than K, or if the regressor fails on the neighbourhood of the first row.
    pub fn fit(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<FittedLocal> {
        self.validate()?;
        let (monitor, options) = (options.progress_monitor(), options.clone());
        let mut memory = Memory::new(&self.neighbourhood, x, y, &options)?;
        let options = options.unweighted();
        let mut learner = Learner {
            regressors: self.regressors.clone(),
            folds: self.neighbourhood.folds,
            seed: options.random_seed(),
            levels: options.levels().to_vec(),
        };
        let mut scores = Vec::new();
        if self.regressors.len() > 1 && self.validation == LocalValidation::Global {
            scores = Examples::all(&memory)?.validate(&self.regressors, learner.folds, &options)?;
            learner = learner.only(least(&scores));
        }
        let rivals: Vec<Learner> = match self.validation {
            LocalValidation::Joint => {
                (0..self.regressors.len()).map(|at| learner.only(at)).collect()
            }
            _ => vec![learner.clone()],
        };
        let estimate = |found: Found<'_>, at: usize| value(&rivals[at].fit(found, &[])?, found);
        let errors =
            choose_neighbours(&mut memory, &self.neighbourhood, rivals.len(), monitor, estimate)?;
        if rivals.len() > 1 {
            (learner, scores) = (learner.only(least(&errors)), errors);
        }
        // One fit now, so that a bad setting or a refusal of quantiles does not wait for `predict`.
        let first = x.row(memory.given_row(0));
        let notes = memory.map_one(first, |found| learner.fit(found, &learner.levels))?.notes();
        Ok(FittedLocal { memory, learner, scores, notes })
    }
}

boxed_fit!(Regressor for Local);

#[typetag::serde(name = "local")]
impl SavedRegressorSettings for Local {
    fn validate(&self) -> Result<()> {
        if !(1..=MAX_CANDIDATES).contains(&self.regressors.len()) {
            return Err(Error::parameter("regressors", "must number 1 to 1000"));
        }
        self.neighbourhood.check()
    }
}

/// What is fitted on a neighbourhood.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Learner {
    /// More than one if each neighbourhood chooses.
    regressors: Vec<Arc<dyn Regressor>>,
    folds: usize,
    seed: u64,
    levels: Vec<f64>,
}

impl Learner {
    fn only(&self, chosen: usize) -> Self {
        let regressors = vec![Arc::clone(&self.regressors[chosen])];
        Self { regressors, levels: self.levels.clone(), ..*self }
    }

    fn fit(&self, found: Found<'_>, levels: &[f64]) -> Result<Box<dyn FittedRegressor>> {
        // In the order of the training rows, so that folds are spans of time.
        let mut rows: Vec<_> = found.weighted().collect();
        rows.sort_unstable_by_key(|row| row.0);
        let examples = Examples::of(found.memory, rows.into_iter())?;
        let options = FitOptions::new().seed(self.seed).quantiles(levels.iter().copied());
        let folds = self.folds.min(examples.x.rows());
        let chosen = if self.regressors.len() > 1 && folds > 1 {
            least(&examples.validate(&self.regressors, folds, &options)?)
        } else {
            0
        };
        examples.fit(&self.regressors[chosen], &options)
    }
}

fn value(model: &dyn FittedRegressor, found: Found<'_>) -> Result<f64> {
    match model.predict(MatrixView::from_row(found.query))?[..] {
        [value] => Ok(value),
        _ => Err(Error::data("the local regressor did not give one value for one row")),
    }
}

/// A fitted [`Local`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FittedLocal {
    memory: Memory,
    learner: Learner,
    scores: Vec<f64>,
    notes: Vec<String>,
}

impl FittedLocal {
    getters!();

    /// The mean absolute error of each regressor in global or joint validation; otherwise empty.
    pub fn regressor_scores(&self) -> &[f64] {
        &self.scores
    }

    /// What [`predict`](FittedRegressor::predict) gives, each value with the notes of its local
    /// model, such as a solver that did not converge.
    ///
    /// Fails on the wrong number of features, a value that is not finite, or if a local fit does.
    pub fn predict_with_notes(&self, x: MatrixView<'_>) -> Result<Vec<(f64, Vec<String>)>> {
        self.memory.map(x, |found| {
            let model = self.learner.fit(found, &[])?;
            Ok((value(&model, found)?, model.notes()))
        })
    }

    /// The prediction for one row, with what it rests on.
    ///
    /// Fails as [`predict_with_notes`](Self::predict_with_notes) does.
    pub fn explain(&self, row: &[f64]) -> Result<NeighbourExplanation> {
        self.memory.map_one(row, |found| {
            let model = self.learner.fit(found, &[])?;
            NeighbourExplanation::new(found, value(&model, found)?)?.with_model(found, model)
        })
    }
}

impl FittedRegressor for FittedLocal {
    fn predict(&self, x: MatrixView<'_>) -> Result<Vec<f64>> {
        Ok(self.predict_with_notes(x)?.into_iter().map(|(value, _)| value).collect())
    }

    fn predict_quantiles(&self, x: MatrixView<'_>) -> Result<Matrix> {
        let levels = &self.learner.levels;
        let rows = self.memory.map(x, |found| {
            let model = self.learner.fit(found, levels)?;
            Ok(model.predict_quantiles(MatrixView::from_row(found.query))?.into_values())
        })?;
        Matrix::new(x.rows(), levels.len(), rows.concat())
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    casts!(SavedRegressor);
}

#[typetag::serde(name = "local")]
impl SavedRegressor for FittedLocal {
    fn validate(&self) -> Result<()> {
        if self.learner.regressors.is_empty() {
            return Err(Error::model_file("a local model has no regressor"));
        }
        self.memory.validate()
    }
}
