use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Params;
use super::params::six_digits;
use crate::Result;

/// Parameters that a [`Search`](super::Search) wants tried.
#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    id: u64,
    params: Params,
}

/// A candidate with its result: a finite loss, or the reason why there is none.
///
/// ```
/// use forecast_core::search::{Candidate, Params, Trial};
///
/// let candidate = Candidate::new(0, Params::new().with("x", 1.0));
/// assert_eq!(Trial::new(candidate.clone(), Ok(0.5)).loss(), Some(0.5));
/// assert_eq!(Trial::new(candidate, Ok(f64::NAN)).failure(), Some("the loss is NaN"));
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trial {
    id: u64,
    params: Params,
    outcome: Outcome,
    seconds: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Outcome {
    Loss(f64),
    Failure(String),
}

impl Candidate {
    /// `id` tells it apart from the other candidates of its search.
    pub fn new(id: u64, params: Params) -> Self {
        Self { id, params }
    }

    /// Its number within the search.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// The values to try.
    pub fn params(&self) -> &Params {
        &self.params
    }
}

impl Trial {
    /// Records what the objective returned. An error, NaN or infinity makes a failed trial.
    pub fn new(candidate: Candidate, result: Result<f64>) -> Self {
        Self::of(candidate, &result)
    }

    pub(super) fn of(Candidate { id, params }: Candidate, result: &Result<f64>) -> Self {
        let outcome = match result {
            Ok(loss) if loss.is_finite() => Outcome::Loss(*loss),
            Ok(loss) => Outcome::Failure(format!("the loss is {loss}")),
            Err(error) => Outcome::Failure(error.to_string()),
        };
        Self { id, params, outcome, seconds: 0.0 }
    }

    /// Records how long the trial took.
    pub fn with_duration(self, duration: Duration) -> Self {
        Self { seconds: duration.as_secs_f64(), ..self }
    }

    /// The candidate's id.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// The values tried.
    pub fn params(&self) -> &Params {
        &self.params
    }

    /// The loss, unless the trial failed.
    pub fn loss(&self) -> Option<f64> {
        match self.outcome {
            Outcome::Loss(loss) if loss.is_finite() => Some(loss),
            _ => None,
        }
    }

    /// Why the trial failed, if it did.
    pub fn failure(&self) -> Option<&str> {
        match &self.outcome {
            Outcome::Failure(reason) => Some(reason),
            Outcome::Loss(_) => None,
        }
    }

    /// How long it took; zero if that was not recorded.
    pub fn duration(&self) -> Duration {
        Duration::try_from_secs_f64(self.seconds).unwrap_or_default()
    }
}

/// Durations play no part, so two runs with one seed give equal trials.
impl PartialEq for Trial {
    fn eq(&self, other: &Self) -> bool {
        (self.id, &self.params, &self.outcome) == (other.id, &other.params, &other.outcome)
    }
}

impl fmt::Display for Trial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "trial {} ({})", self.id, self.params)?;
        match &self.outcome {
            Outcome::Loss(loss) => write!(f, ": {}", six_digits(*loss)),
            Outcome::Failure(reason) => write!(f, " failed: {reason}"),
        }
    }
}
