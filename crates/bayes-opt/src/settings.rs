use forecast_core::search::{Optimizer, Search, SearchSpace};
use forecast_core::{Error, Result};

use crate::Acquisition;
use crate::search::Guided;

/// A Bayesian search. The crate's front page has an example.
///
/// After a space-filling start, it fits a Gaussian process to the losses so far, and tries the
/// point where the [`Acquisition`] is greatest.
///
/// | setting | default | range |
/// |---|---|---|
/// | `acquisition` | expected improvement | |
/// | `initial_trials` | two per parameter, from 5 to 20 | 1 to 1,000 |
/// | `batch` | 1 | 1 to 100 |
/// | `starts` | 6 | 1 to 1,000 |
#[derive(Clone, Debug, PartialEq)]
pub struct BayesSearch {
    pub(crate) acquisition: Acquisition,
    pub(crate) initial_trials: Option<usize>,
    pub(crate) batch: usize,
    pub(crate) starts: usize,
}

impl Default for BayesSearch {
    fn default() -> Self {
        let acquisition = Acquisition::ExpectedImprovement;
        Self { acquisition, initial_trials: None, batch: 1, starts: 6 }
    }
}

impl BayesSearch {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// What makes a point worth trying.
    pub fn acquisition(self, acquisition: Acquisition) -> Self {
        Self { acquisition, ..self }
    }

    /// The number of trials before the model takes over. They can all run at once.
    pub fn initial_trials(self, initial_trials: usize) -> Self {
        Self { initial_trials: Some(initial_trials), ..self }
    }

    /// The most candidates that the model proposes at once. A larger batch keeps more threads busy,
    /// but learns less from each trial.
    pub fn batch(self, batch: usize) -> Self {
        Self { batch, ..self }
    }

    /// The number of points from which the acquisition is climbed.
    pub fn starts(self, starts: usize) -> Self {
        Self { starts, ..self }
    }
}

impl Optimizer for BayesSearch {
    fn start(&self, space: &SearchSpace, seed: u64) -> Result<Box<dyn Search>> {
        Error::check_range("initial_trials", self.initial_trials.unwrap_or(1), 1..=1000)?;
        Error::check_range("batch", self.batch, 1..=100)?;
        Error::check_range("starts", self.starts, 1..=1000)?;
        if let Acquisition::ConfidenceBound(deviations) = self.acquisition {
            Error::check_range("confidence_bound", deviations, 0.0..=100.0)?;
        }
        Ok(Box::new(Guided::new(self.clone(), space, seed)?))
    }
}
