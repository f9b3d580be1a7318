use std::sync::Arc;

use forecast_core::internal::casts;
use forecast_core::search::{History, Optimizer, Params, SearchOptions, SearchSpace};
use forecast_core::{
    FitOptions, FittedRegressor, Matrix, MatrixView, Regressor, Result, SavedRegressor,
};
use serde::{Deserialize, Serialize};
use ts_preprocess::Folds;
use wattcast_metrics::{Metric, rmse};

use crate::tuning::{Opaque, Tuning, failure_note, search_builders};

type Loss = dyn Fn(&[f64], &[f64]) -> Result<f64> + Send + Sync;

/// A regressor that searches for its own settings by cross-validation.
///
/// By default the rows are cut into consecutive blocks, since neighbours in time are too much alike
/// to test each other. Weights apply to the fits; rows with a positive weight score alike.
///
/// | setting | default | range |
/// |---|---|---|
/// | [`optimizer`](Self::optimizer) | random search | |
/// | [`trials`](Self::trials) | 30 | 1 or more |
/// | [`metric`](Self::metric) | RMSE | |
/// | [`folds`](Self::folds) | 5 consecutive blocks | |
///
/// ```
/// use forecast_core::{FitOptions, search::SearchSpace, testing::table};
/// use linear_models::Ridge;
/// use ts_backtest::TunedRegressor;
///
/// let (x, y) = table(200, 1);
/// let space = SearchSpace::new().log("penalty", 0.01..=1e4);
/// let model = TunedRegressor::new(space, |params| Ok(Ridge::new().penalty(params.real("penalty")?)))
///     .fit(x.view(), &y, &FitOptions::new())?;
/// assert!(model.history().best().params().real("penalty")? < 50.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TunedRegressor {
    tuning: Tuning<Arc<dyn Regressor>>,
    folds: Folds,
    loss: Opaque<Loss>,
}

/// A fitted [`TunedRegressor`]: the winner and the trials.
#[derive(Debug, Serialize, Deserialize)]
pub struct FittedTunedRegressor {
    model: Box<dyn FittedRegressor>,
    history: History,
}

impl TunedRegressor {
    /// Searches `space`; `build` makes the model for a trial's parameters.
    pub fn new<Model: Regressor + 'static>(
        space: SearchSpace,
        build: impl Fn(&Params) -> Result<Model> + Send + Sync + 'static,
    ) -> Self {
        let build = move |params: &Params| Ok(Arc::new(build(params)?) as Arc<dyn Regressor>);
        Self {
            tuning: Tuning::new(space, Arc::new(build)),
            folds: Folds::blocked(5),
            loss: Opaque(Arc::new(rmse)),
        }
    }

    search_builders!();

    /// Ranks the trials by a score.
    pub fn metric(self, metric: Metric) -> Self {
        self.loss(move |actual, predicted| metric.loss(actual, predicted))
    }

    /// Ranks the trials by `loss(actual, predicted)`; less is better.
    pub fn loss(
        self,
        loss: impl Fn(&[f64], &[f64]) -> Result<f64> + Send + Sync + 'static,
    ) -> Self {
        Self { loss: Opaque(Arc::new(loss)), ..self }
    }

    /// Which rows are held out in turn.
    pub fn folds(self, folds: Folds) -> Self {
        Self { folds, ..self }
    }

    /// Fails on invalid data, fewer rows than folds, or if every trial fails.
    pub fn fit(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<FittedTunedRegressor> {
        options.check(x, y)?;
        let counts = |row: &usize| options.row_weights().is_none_or(|weights| weights[*row] > 0.0);
        let rows: Vec<usize> = (0..y.len()).filter(counts).collect();
        let splits = self.folds.split(rows.len())?;
        let quiet = options.clone().quantiles([]).monitor(options.progress_monitor().silent());
        let (history, best) =
            self.tuning.search(options.random_seed(), options.progress_monitor(), |model| {
                let (mut actual, mut predicted) = (Vec::new(), Vec::new());
                for split in &splits {
                    let (train, test) = (pick(&rows, &split.train), pick(&rows, &split.test));
                    let weights = options.row_weights().map(|weights| pick(weights, &train));
                    let options =
                        weights.as_ref().map_or(quiet.clone(), |it| quiet.clone().weights(it));
                    let fitted =
                        model.fit(x.select_rows(&train)?.view(), &pick(y, &train), &options)?;
                    predicted.extend(fitted.predict(x.select_rows(&test)?.view())?);
                    actual.extend(pick(y, &test));
                }
                (self.loss.0)(&actual, &predicted)
            })?;
        Ok(FittedTunedRegressor { model: best.fit(x, y, options)?, history })
    }
}

fn pick<T: Copy>(values: &[T], rows: &[usize]) -> Vec<T> {
    rows.iter().map(|&row| values[row]).collect()
}

impl Regressor for TunedRegressor {
    fn fit(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<Box<dyn FittedRegressor>> {
        Ok(Box::new(Self::fit(self, x, y, options)?))
    }
}

impl FittedTunedRegressor {
    /// The winner, fitted on all rows.
    pub fn inner(&self) -> &dyn FittedRegressor {
        &*self.model
    }

    /// Every trial with its loss.
    pub fn history(&self) -> &History {
        &self.history
    }
}

impl FittedRegressor for FittedTunedRegressor {
    fn predict(&self, x: MatrixView<'_>) -> Result<Vec<f64>> {
        self.model.predict(x)
    }

    fn predict_quantiles(&self, x: MatrixView<'_>) -> Result<Matrix> {
        self.model.predict_quantiles(x)
    }

    fn importances(&self) -> Option<Vec<f64>> {
        self.model.importances()
    }

    fn notes(&self) -> Vec<String> {
        self.model.notes().into_iter().chain(failure_note(&self.history)).collect()
    }

    casts!(SavedRegressor);
}

#[typetag::serde(name = "tuned")]
impl SavedRegressor for FittedTunedRegressor {}
