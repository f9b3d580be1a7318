use super::{Candidate, Ledger, Optimizer, Search, SearchSpace, Trial};
use crate::Result;

/// Draws candidates uniformly and never the same twice: the baseline for any other optimizer.
///
/// ```
/// use forecast_core::search::{RandomSearch, SearchOptions, SearchSpace, minimize};
///
/// let space = SearchSpace::new().real("x", -1.0..=1.0);
/// let options = SearchOptions::new(100).seed(7);
/// let history = minimize(&RandomSearch::new(), &space, &options, |p| Ok(p.real("x")?.abs()))?;
/// assert!(history.best_loss() < 0.1);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RandomSearch;

#[derive(Debug)]
struct Draws {
    ledger: Ledger,
    seed: u64,
}

impl RandomSearch {
    /// It has no settings.
    pub fn new() -> Self {
        Self
    }
}

impl Optimizer for RandomSearch {
    fn start(&self, space: &SearchSpace, seed: u64) -> Result<Box<dyn Search>> {
        Ok(Box::new(Draws { ledger: Ledger::new(space)?, seed }))
    }
}

impl Search for Draws {
    fn ask(&mut self, count: usize) -> Result<Vec<Candidate>> {
        Ok((0..count).map_while(|_| self.ledger.propose_random(self.seed)).collect())
    }

    fn tell(&mut self, trials: &[Trial]) -> Result<()> {
        trials.iter().try_for_each(|trial| self.ledger.record(trial).map(drop))
    }
}
