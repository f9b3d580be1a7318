use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::history::best_of;
use super::{Candidate, History, Ledger, Optimizer, Params, SearchSpace, Trial};
use crate::{Error, Monitor, Result, model_file};

/// How [`minimize`] runs, and when it stops.
///
/// | setting | default | range |
/// |---|---|---|
/// | `trials` | | at least 1 |
/// | `batch` | 32 | 1 to 100,000 |
/// | `time_limit`, `target_loss` | none | |
/// | `patience` | none | at least 1 |
/// | `seed` | 0 | |
///
/// ```
/// use forecast_core::search::{Params, SearchOptions};
/// use std::time::Duration;
///
/// let options = SearchOptions::new(200)
///     .time_limit(Duration::from_secs(600))
///     .patience(40)
///     .first(Params::new().with("c", 1.0));
/// ```
#[derive(Clone, Debug)]
pub struct SearchOptions {
    trials: usize,
    batch: usize,
    time_limit: Duration,
    patience: usize,
    target_loss: f64,
    seed: u64,
    monitor: Monitor,
    first: Vec<Params>,
    earlier: Vec<Trial>,
    checkpoint: Option<PathBuf>,
}

impl SearchOptions {
    /// Stops at `trials` trials, failed and resumed ones included, unless the optimizer ends sooner.
    pub fn new(trials: usize) -> Self {
        Self {
            trials,
            batch: 32,
            time_limit: Duration::MAX,
            patience: usize::MAX,
            target_loss: f64::NEG_INFINITY,
            seed: 0,
            monitor: Monitor::default(),
            first: Vec::new(),
            earlier: Vec::new(),
            checkpoint: None,
        }
    }

    /// Changes the number of trials.
    pub fn trials(self, trials: usize) -> Self {
        Self { trials, ..self }
    }

    /// The most candidates to ask for at once, which the threads then share. Give 1 if a single
    /// trial fills the memory.
    pub fn batch(self, batch: usize) -> Self {
        Self { batch, ..self }
    }

    /// Starts no trial after this time, except the very first. Those under way are finished.
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    /// Stops when this many trials in a row bring no improvement.
    pub fn patience(self, patience: usize) -> Self {
        Self { patience, ..self }
    }

    /// Stops after the batch in which a loss reaches `target_loss`.
    pub fn target_loss(self, target_loss: f64) -> Self {
        Self { target_loss, ..self }
    }

    /// Seeds the optimizer.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Follows the count of "trials", and allows cancelling.
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }

    /// Tries `params` before the optimizer's own candidates. Each call adds one trial.
    pub fn first(mut self, params: Params) -> Self {
        self.first.push(params);
        self
    }

    /// Goes on from an earlier search of the same space. None of its trials is run again.
    pub fn resume(self, history: History) -> Self {
        Self { earlier: history.into(), ..self }
    }

    /// Saves the [`History`] to `path` after each batch, so that an interrupted search can resume.
    pub fn checkpoint(self, path: impl Into<PathBuf>) -> Self {
        Self { checkpoint: Some(path.into()), ..self }
    }

    fn check(&self) -> Result<()> {
        Error::check_range("trials", self.trials, 1..=usize::MAX)?;
        Error::check_range("patience", self.patience, 1..=usize::MAX)?;
        Error::check_range("batch", self.batch, 1..=100_000)?;
        self.monitor.check()
    }
}

/// Searches `space` for the parameters with the least `objective`. The [module](super) has an
/// example.
///
/// The trials of a batch run in parallel. Unless a time limit ends the search, its result does not
/// depend on the number of threads. A trial that returns an error, NaN or infinity is recorded as
/// failed, and the search goes on.
///
/// Fails on an invalid space, optimizer or options, on [`Error::Cancelled`] from the monitor or
/// the objective, and with the objective's first error if no trial succeeds.
pub fn minimize(
    optimizer: &dyn Optimizer,
    space: &SearchSpace,
    options: &SearchOptions,
    objective: impl Fn(&Params) -> Result<f64> + Sync,
) -> Result<History> {
    options.check()?;
    let trials = options.earlier.clone();
    Run { options, objective: &objective, trials, first_error: None, started: Instant::now() }
        .finish(optimizer, space)
}

struct Run<'a> {
    options: &'a SearchOptions,
    objective: &'a (dyn Fn(&Params) -> Result<f64> + Sync),
    trials: Vec<Trial>,
    first_error: Option<Error>,
    started: Instant,
}

impl Run<'_> {
    fn finish(mut self, optimizer: &dyn Optimizer, space: &SearchSpace) -> Result<History> {
        let mut search = optimizer.start(space, self.options.seed)?;
        let mut first = self.first_candidates(space)?.into_iter();
        let mut told = 0;
        while let count @ 1.. = self.next_batch_size() {
            search.tell(&self.trials[told..])?;
            told = self.trials.len();
            let mut batch: Vec<_> = first.by_ref().take(count).collect();
            if batch.is_empty() {
                batch = search.ask(count)?;
            }
            if batch.is_empty() {
                break;
            }
            self.evaluate(batch)?;
            if let Some(path) = &self.options.checkpoint
                && let Ok(history) = History::try_from(self.trials.clone())
            {
                model_file::write(path, &history)?;
            }
        }
        History::try_from(self.trials).map_err(|error| self.first_error.unwrap_or(error))
    }

    fn first_candidates(&self, space: &SearchSpace) -> Result<Vec<Candidate>> {
        let mut ledger = Ledger::new(space)?;
        self.trials.iter().try_for_each(|trial| ledger.record(trial).map(drop))?;
        let first = self.options.first.iter().cloned();
        first.filter_map(|params| ledger.propose_params(params).transpose()).collect()
    }

    /// Zero once a limit is reached.
    fn next_batch_size(&self) -> usize {
        let (options, done) = (self.options, self.trials.len());
        let best = best_of(&self.trials);
        if self.is_too_late_for(done) || best.is_some_and(|(_, loss)| loss <= options.target_loss) {
            return 0;
        }
        let fruitless = best.map_or(done, |(index, _)| done - index - 1);
        let left = options.trials.saturating_sub(done);
        left.min(options.patience.saturating_sub(fruitless)).min(options.batch)
    }

    fn is_too_late_for(&self, trial: usize) -> bool {
        trial > 0 && self.started.elapsed() >= self.options.time_limit
    }

    fn evaluate(&mut self, batch: Vec<Candidate>) -> Result<()> {
        let (monitor, before) = (&self.options.monitor, self.trials.len());
        let done = AtomicUsize::new(before);
        let results = (batch.into_par_iter().enumerate().with_max_len(1))
            .filter(|(index, _)| !self.is_too_late_for(before + index))
            .map(|(_, candidate)| {
                monitor.check()?;
                let started = Instant::now();
                let result = (self.objective)(candidate.params());
                if matches!(result, Err(Error::Cancelled)) {
                    return Err(Error::Cancelled);
                }
                let trial = Trial::of(candidate, &result).with_duration(started.elapsed());
                let done = done.fetch_add(1, Ordering::Relaxed) + 1;
                monitor.report("trials", done, self.options.trials)?;
                Ok((trial, result.err()))
            })
            .collect::<Result<Vec<_>>>()?;
        for (trial, error) in results {
            self.trials.push(trial);
            self.first_error = self.first_error.take().or(error);
        }
        Ok(())
    }
}
