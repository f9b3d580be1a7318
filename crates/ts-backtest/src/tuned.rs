use std::sync::Arc;

use forecast_core::internal::{boxed_fit, casts, check_reach};
use forecast_core::search::{History, Optimizer, Params, SearchOptions, SearchSpace};
use forecast_core::{
    Dataset, FittedForecaster, Forecast, Forecaster, ModelInfo, Result, SavedForecaster, Span, Task,
};
use serde::{Deserialize, Serialize};
use wattcast_metrics::Metric;

use crate::holdout::holdout_builders;
use crate::tuning::{Opaque, Tuning, failure_note, search_builders};
use crate::{BacktestReport, Holdout};

type Loss = dyn Fn(&BacktestReport) -> Result<f64> + Send + Sync;

/// A forecaster that searches for its own settings inside the training data.
///
/// Each trial is fitted on the earlier part and scored on forecasts of the rest. The best is then
/// fitted on everything. A trial that fails is recorded, and the search goes on.
///
/// | setting | default | range |
/// |---|---|---|
/// | [`optimizer`](Self::optimizer) | random search | |
/// | [`trials`](Self::trials) | 30 | 1 or more |
/// | [`metric`](Self::metric) | RMSE; the pinball loss if the task has quantiles | |
/// | [`holdout`](Self::holdout) | 0.2 | between 0 and 1 |
/// | [`max_origins`](Self::max_origins) | 1,000 | 10 or more |
///
/// ```
/// # use forecast_core::{Step, Task, testing::daily_cycle};
/// use forecast_core::search::{GridSearch, SearchSpace};
/// use ts_backtest::Tuned;
/// use ts_compose::SeasonalNaive;
///
/// # let data = daily_cycle(30, Step::hours(1))?;
/// let space = SearchSpace::new().integer("period", 22..=26);
/// let model = Tuned::new(space, |params| Ok(SeasonalNaive::new().period(params.count("period")?)))
///     .optimizer(GridSearch::new())
///     .fit(&data, &Task::new(6))?;
/// assert_eq!(model.history().best().params().count("period")?, 24);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tuned {
    tuning: Tuning<Arc<dyn Forecaster>>,
    holdout: Holdout,
    loss: Opaque<Loss>,
}

/// A fitted [`Tuned`]: the winner and the trials.
#[derive(Debug, Serialize, Deserialize)]
pub struct FittedTuned {
    info: ModelInfo,
    model: Box<dyn FittedForecaster>,
    history: History,
}

impl Tuned {
    /// Searches `space`; `build` makes the model for a trial's parameters.
    pub fn new<Model: Forecaster + 'static>(
        space: SearchSpace,
        build: impl Fn(&Params) -> Result<Model> + Send + Sync + 'static,
    ) -> Self {
        let build = move |params: &Params| Ok(Arc::new(build(params)?) as Arc<dyn Forecaster>);
        let loss =
            |report: &BacktestReport| Ok(report.pairs().pinball().unwrap_or(report.scores().rmse));
        Self {
            tuning: Tuning::new(space, Arc::new(build)),
            holdout: Holdout::new(0.2),
            loss: Opaque(Arc::new(loss)),
        }
    }

    search_builders!();

    /// Ranks the trials by a score of their point forecasts.
    pub fn metric(self, metric: Metric) -> Self {
        self.loss(move |report| metric.loss(report.pairs().actual(), report.pairs().forecast()))
    }

    /// Ranks the trials by any function of their held-out forecasts; less is better.
    pub fn loss(
        self,
        loss: impl Fn(&BacktestReport) -> Result<f64> + Send + Sync + 'static,
    ) -> Self {
        Self { loss: Opaque(Arc::new(loss)), ..self }
    }

    holdout_builders!();

    /// Fails on a setting out of range, too little data to hold some out, or if every trial does.
    pub fn fit(&self, data: &Dataset, task: &Task) -> Result<FittedTuned> {
        let mut info = ModelInfo::new("tuned", data, task)?;
        let early = data.head(self.holdout.split(data, task)?).for_fitting();
        let quiet = task.clone().monitor(task.progress_monitor().silent());
        let (history, best) =
            self.tuning.search(task.random_seed(), task.progress_monitor(), |model| {
                (self.loss.0)(&self.holdout.forecasts(
                    &*model.fit(&early, &quiet)?,
                    data,
                    &quiet,
                )?)
            })?;
        let model = best.fit(data, task)?;
        for (name, value) in history.best().params().iter() {
            info = info.with_choice(name, value);
        }
        let info = info.with_inner(model.info()).with_notes(failure_note(&history));
        Ok(FittedTuned { info, model, history })
    }
}

boxed_fit!(Forecaster for Tuned);

impl FittedTuned {
    /// The winner, fitted on all the data.
    pub fn inner(&self) -> &dyn FittedForecaster {
        &*self.model
    }

    /// Every trial with its loss.
    pub fn history(&self) -> &History {
        &self.history
    }
}

impl FittedForecaster for FittedTuned {
    fn predict(&self, data: &Dataset) -> Result<Forecast> {
        self.model.predict(data)
    }

    fn predict_many(&self, data: &[Dataset]) -> Result<Vec<Forecast>> {
        self.model.predict_many(data)
    }

    fn info(&self) -> &ModelInfo {
        &self.info
    }

    casts!(SavedForecaster);
}

#[typetag::serde(name = "tuned")]
impl SavedForecaster for FittedTuned {
    fn validate(&self) -> Result<()> {
        check_reach(&self.info, &*self.model)
    }
}
