use forecast_core::{Dataset, FittedForecaster, Forecast, Forecaster, Result, Task};
use rayon::prelude::*;

use crate::{Backtest, BacktestReport};

/// Series in flight per thread: enough to even out their sizes, and few enough to bound memory.
const SERIES_PER_THREAD: usize = 8;

/// Many series, each with an id, worked on in parallel.
///
/// Series are taken from the iterator a few at a time and their results come back lazily, in
/// order, so memory does not grow with the fleet. A series that fails gives its own error, and
/// does not stop the rest.
///
/// ```
/// # use forecast_core::{Step, Task, testing::daily_cycle};
/// use ts_backtest::Fleet;
/// use ts_compose::SeasonalNaive;
///
/// let meters = [("old", 30), ("new", 0)].map(|(id, days)| (id, daily_cycle(days, Step::hours(1))));
/// for (id, forecast) in Fleet::new(meters).forecast(&SeasonalNaive::new(), &Task::new(24)) {
///     assert_eq!(forecast.is_ok(), id == "old");
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Fleet<I> {
    series: I,
}

impl<Id: Send, Data: Send, I: Iterator<Item = (Id, Result<Data>)>> Fleet<I> {
    /// Takes each series, usually a [`Dataset`], or the error from reading it.
    pub fn new(series: impl IntoIterator<IntoIter = I>) -> Self {
        Self { series: series.into_iter() }
    }

    /// The result of `work` for each series.
    pub fn map<T: Send>(
        mut self,
        work: impl Fn(&Id, Data) -> Result<T> + Sync,
    ) -> impl Iterator<Item = (Id, Result<T>)> {
        let next_batch = move || {
            let size = SERIES_PER_THREAD * rayon::current_num_threads();
            let batch: Vec<_> = self.series.by_ref().take(size).collect();
            let results = batch.into_par_iter().with_max_len(1).map(|(id, data)| {
                let result = data.and_then(|data| work(&id, data));
                (id, result)
            });
            Some(results.collect::<Vec<_>>()).filter(|results| !results.is_empty())
        };
        std::iter::from_fn(next_batch).flatten()
    }
}

impl<Id: Send, I: Iterator<Item = (Id, Result<Dataset>)>> Fleet<I> {
    /// A fitted model for each series.
    pub fn fit(
        self,
        model: &dyn Forecaster,
        task: &Task,
    ) -> impl Iterator<Item = (Id, Result<Box<dyn FittedForecaster>>)> {
        self.map(move |_, data| model.fit(&data, task))
    }

    /// A forecast from the end of each series; the fitted models are not kept.
    pub fn forecast(
        self,
        model: &dyn Forecaster,
        task: &Task,
    ) -> impl Iterator<Item = (Id, Result<Forecast>)> {
        self.map(move |_, data| model.fit(&data, task)?.predict_trimmed(&data))
    }

    /// A backtest of each series.
    pub fn backtest<'a>(
        self,
        model: &'a dyn Forecaster,
        backtest: &Backtest,
    ) -> impl Iterator<Item = (Id, Result<BacktestReport>)> + use<'a, Id, I> {
        let backtest = backtest.silent();
        self.map(move |_, data| backtest.run(model, &data))
    }
}
