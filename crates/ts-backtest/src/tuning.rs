use std::fmt;
use std::sync::Arc;

use forecast_core::search::{
    History, Optimizer, Params, RandomSearch, SearchOptions, SearchSpace, minimize,
};
use forecast_core::{Monitor, Result};

type Build<Model> = dyn Fn(&Params) -> Result<Model> + Send + Sync;

/// What tuning a forecaster and a regressor share: a search, and a model for each of its points.
#[derive(Clone, Debug)]
pub(crate) struct Tuning<Model> {
    space: SearchSpace,
    build: Opaque<Build<Model>>,
    pub(crate) optimizer: Arc<dyn Optimizer>,
    pub(crate) options: SearchOptions,
}

impl<Model> Tuning<Model> {
    pub(crate) fn new(space: SearchSpace, build: Arc<Build<Model>>) -> Self {
        let optimizer = Arc::new(RandomSearch::new());
        Self { space, build: Opaque(build), optimizer, options: SearchOptions::new(30) }
    }

    /// The trials, and the model with the least `loss`.
    pub(crate) fn search(
        &self,
        seed: u64,
        monitor: &Monitor,
        loss: impl Fn(&Model) -> Result<f64> + Sync,
    ) -> Result<(History, Model)> {
        let options = self.options.clone().seed(seed).monitor(monitor.clone());
        let build = &self.build.0;
        let history = minimize(&*self.optimizer, &self.space, &options, |at| loss(&build(at)?))?;
        let best = build(history.best().params())?;
        Ok((history, best))
    }
}

/// The builders of settings that have the field `tuning`.
macro_rules! search_builders {
    () => {
        /// What proposes the trials.
        pub fn optimizer(mut self, optimizer: impl Optimizer + 'static) -> Self {
            self.tuning.optimizer = Arc::new(optimizer);
            self
        }

        /// The most trials. The other [`options`](Self::options) stay as they are.
        pub fn trials(mut self, trials: usize) -> Self {
            self.tuning.options = self.tuning.options.trials(trials);
            self
        }

        /// The limits of the search. Its seed and monitor are those of the fit.
        pub fn options(mut self, options: SearchOptions) -> Self {
            self.tuning.options = options;
            self
        }
    };
}
pub(crate) use search_builders;

/// Says how many trials failed, and why the first did.
pub(crate) fn failure_note(history: &History) -> Option<String> {
    let failed: Vec<_> = history.trials().iter().filter(|it| it.loss().is_none()).collect();
    let all = history.trials().len();
    failed.first().map(|first| format!("{} of {all} trials failed, such as {first}", failed.len()))
}

/// A closure inside settings that derive `Debug`.
pub(crate) struct Opaque<F: ?Sized>(pub(crate) Arc<F>);

impl<F: ?Sized> Clone for Opaque<F> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<F: ?Sized> fmt::Debug for Opaque<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
