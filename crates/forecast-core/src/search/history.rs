use std::fmt;

use serde::{Deserialize, Serialize};

use super::Trial;
use crate::{Error, Result};

/// The trials of a search, of which at least one succeeded. It prints as a ranking.
///
/// Save it with [`model_file`](crate::model_file) or any serde format, and go on from it later:
///
/// ```
/// use forecast_core::{model_file, search::*};
///
/// let space = SearchSpace::new().real("x", 0.0..=1.0);
/// let run = |options| minimize(&RandomSearch::new(), &space, &options, |p| p.real("x"));
/// let bytes = model_file::to_bytes(&run(SearchOptions::new(10))?)?;
/// let resumed = run(SearchOptions::new(30).resume(model_file::from_bytes(&bytes)?))?;
/// assert_eq!(resumed, run(SearchOptions::new(30))?);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Trial>", into = "Vec<Trial>")]
pub struct History {
    trials: Vec<Trial>,
    best: usize,
}

impl History {
    /// Every trial, failed ones included, in the order proposed.
    pub fn trials(&self) -> &[Trial] {
        &self.trials
    }

    /// The trial with the least loss; the earliest, if several tie.
    pub fn best(&self) -> &Trial {
        &self.trials[self.best]
    }

    /// The least loss.
    pub fn best_loss(&self) -> f64 {
        loss_or_worst(self.best())
    }

    /// The trials from best to worst, with the failed ones last.
    pub fn ranked(&self) -> Vec<&Trial> {
        let mut ranked: Vec<_> = self.trials.iter().collect();
        ranked.sort_by(|a, b| loss_or_worst(a).total_cmp(&loss_or_worst(b)));
        ranked
    }
}

fn loss_or_worst(trial: &Trial) -> f64 {
    trial.loss().unwrap_or(f64::INFINITY)
}

/// The index and the loss of the best trial, if any succeeded.
pub(super) fn best_of(trials: &[Trial]) -> Option<(usize, f64)> {
    let losses = trials.iter().enumerate().filter_map(|(at, trial)| Some((at, trial.loss()?)));
    losses.min_by(|a, b| a.1.total_cmp(&b.1))
}

/// Fails unless a trial succeeded.
impl TryFrom<Vec<Trial>> for History {
    type Error = Error;

    fn try_from(trials: Vec<Trial>) -> Result<Self> {
        match (best_of(&trials), trials.first()) {
            (Some((best, _)), _) => Ok(Self { trials, best }),
            (_, Some(first)) => Err(Error::numerical(format!("no trial succeeded; {first}"))),
            _ => Err(Error::data("the search ended without a trial")),
        }
    }
}

impl From<History> for Vec<Trial> {
    fn from(history: History) -> Self {
        history.trials
    }
}

impl fmt::Display for History {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.ranked().into_iter().map(Trial::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}
