//! Running the members side by side, and what happens when one fails.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use forecast_core::{Dataset, Error, FittedForecaster, Forecaster, Result, Task, derive_seed};
use rayon::prelude::*;
use ts_backtest::Holdout;

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub(crate) name: String,
    pub(crate) family: String,
    pub(crate) model: Arc<dyn Forecaster>,
}

/// What a member forecast for the held-out span, origin by origin and lead by lead.
pub(crate) struct HeldOut {
    pub(crate) actual: Vec<f64>,
    pub(crate) forecasts: Vec<f64>,
}

/// The members of one fit.
pub(crate) struct Team<'a> {
    pub(crate) members: &'a [Member],
    pub(crate) task: &'a Task,
    pub(crate) drop_failed: bool,
    /// One for each member dropped.
    pub(crate) notes: Vec<String>,
}

impl Team<'_> {
    /// Does `work` for each of the `chosen`, and keeps those that succeed.
    pub(crate) fn run<T: Send>(
        &mut self,
        stage: &str,
        chosen: &[usize],
        work: impl Fn(&dyn Forecaster, &Task) -> Result<T> + Sync,
    ) -> Result<Vec<(usize, T)>> {
        let (monitor, done) = (self.task.progress_monitor(), AtomicUsize::new(0));
        // Members differ widely in cost, so each is a job of its own.
        let results = chosen.par_iter().with_max_len(1).map(|&index| {
            monitor.check()?;
            let seed = derive_seed(self.task.random_seed(), index as u64);
            let task = self.task.clone().seed(seed).monitor(monitor.silent());
            let result = work(&*self.members[index].model, &task);
            monitor.report(stage, done.fetch_add(1, Ordering::Relaxed) + 1, chosen.len())?;
            result
        });
        let results: Vec<Result<T>> = results.collect();
        let names = chosen.iter().map(|&index| self.members[index].name.as_str());
        let kept = survivors(names.zip(results), self.drop_failed, &mut self.notes)?;
        Ok(chosen.iter().zip(kept).filter_map(|(&index, kept)| Some((index, kept?))).collect())
    }
}

/// Each member's result, or `None` with a note where it is dropped. Fails if none is left.
pub(crate) fn survivors<'a, T>(
    results: impl Iterator<Item = (&'a str, Result<T>)>,
    drop_failed: bool,
    notes: &mut Vec<String>,
) -> Result<Vec<Option<T>>> {
    let (mut kept, mut first_error) = (Vec::new(), None);
    for (name, result) in results {
        kept.push(match result {
            Ok(value) => Some(value),
            Err(error) if drop_failed && !matches!(error, Error::Cancelled) => {
                notes.push(format!("dropped the member `{name}`: {error}"));
                first_error.get_or_insert(blame(name, error));
                None
            }
            Err(error) => return Err(blame(name, error)),
        });
    }
    first_error.filter(|_| kept.iter().all(Option::is_none)).map_or(Ok(kept), Err)
}

/// Names the member, and keeps the kind of error for callers that match on it.
fn blame(name: &str, mut error: Error) -> Error {
    match &mut error {
        Error::Data { problem, .. } | Error::Numerical { problem, .. } => {
            *problem = format!("the member `{name}`: {problem}");
        }
        Error::Parameter { problem: text, .. }
        | Error::TooShort { what: text, .. }
        | Error::NoQuantiles { model: text, .. } => {
            text.push_str(&format!(" (in the member `{name}`)"))
        }
        _ => {}
    }
    error
}

/// Fits `model` on the first `split` values, and forecasts the rest.
pub(crate) fn hold_out(
    model: &dyn Forecaster,
    (holdout, split): (&Holdout, usize),
    data: &Dataset,
    task: &Task,
) -> Result<(HeldOut, Box<dyn FittedForecaster>)> {
    // With its leads stated, the task keeps its spare steps, so every forecast has one length.
    let task = task.with_leads(task.leads());
    let early = model.fit(&data.head(split).for_fitting(), &task).map_err(|mut error| {
        if let Error::TooShort { needed, given, .. } = &mut error {
            // Only a part of any further data would reach the member.
            let more =
                needed.saturating_sub(*given).saturating_mul(data.len()).div_ceil(split.max(1));
            (*needed, *given) = (data.len().saturating_add(more), data.len());
        }
        error
    })?;
    let report = holdout.forecasts(&*early, data, &task)?;
    let pairs = report.pairs();
    Ok((HeldOut { actual: pairs.actual().into(), forecasts: pairs.forecast().into() }, early))
}
