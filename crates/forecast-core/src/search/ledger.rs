use std::collections::HashSet;

use super::{Candidate, Params, SearchSpace, Trial};
use crate::{Result, derive_seed};

/// The book-keeping that every [`Search`](super::Search) needs: it numbers the candidates, and
/// never gives the same values out twice.
///
/// A whole optimizer, which walks along the diagonal of the space:
///
/// ```
/// use forecast_core::{Result, search::*};
///
/// #[derive(Debug)]
/// struct Diagonal;
///
/// #[derive(Debug)]
/// struct Walk(Ledger);
///
/// impl Optimizer for Diagonal {
///     fn start(&self, space: &SearchSpace, _seed: u64) -> Result<Box<dyn Search>> {
///         Ok(Box::new(Walk(Ledger::new(space)?)))
///     }
/// }
///
/// impl Search for Walk {
///     fn ask(&mut self, count: usize) -> Result<Vec<Candidate>> {
///         let len = self.0.space().len();
///         let points = (0..=10).map(|step| vec![f64::from(step) / 10.0; len]);
///         Ok(points.filter_map(|point| self.0.propose(&point)).take(count).collect())
///     }
///
///     fn tell(&mut self, trials: &[Trial]) -> Result<()> {
///         trials.iter().try_for_each(|trial| self.0.record(trial).map(drop))
///     }
/// }
///
/// let space = SearchSpace::new().integer("k", 1..=3);
/// let history = minimize(&Diagonal, &space, &SearchOptions::new(9), |p| p.real("k"))?;
/// assert_eq!(history.trials().len(), 3);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ledger {
    space: SearchSpace,
    /// The bits of every point proposed or recorded.
    seen: HashSet<Vec<u64>>,
    next_id: u64,
    draws: u64,
}

impl Ledger {
    /// Fails if `space` does not pass [`SearchSpace::check`].
    pub fn new(space: &SearchSpace) -> Result<Self> {
        space.check()?;
        Ok(Self { space: space.clone(), seen: HashSet::new(), next_id: 0, draws: 0 })
    }

    /// The space being searched.
    pub fn space(&self) -> &SearchSpace {
        &self.space
    }

    /// The candidate at `point`, unless its values were proposed or recorded before.
    pub fn propose(&mut self, point: &[f64]) -> Option<Candidate> {
        self.propose_params(self.space.decode(point)).ok().flatten()
    }

    /// A new candidate, drawn uniformly; `None` once the space is used up.
    pub fn propose_random(&mut self, seed: u64) -> Option<Candidate> {
        const MAX_REPEATS: usize = 100_000;
        if self.space.size().is_some_and(|size| self.seen.len() as u64 >= size) {
            return None;
        }
        (0..self.seen.len() + MAX_REPEATS).find_map(|_| {
            let seed = derive_seed(seed, self.draws);
            self.draws += 1;
            let uniform = |axis| (derive_seed(seed, axis) >> 11) as f64 / (1u64 << 53) as f64;
            self.propose(&(0..self.space.len() as u64).map(uniform).collect::<Vec<_>>())
        })
    }

    /// Notes a result, and returns its point. Fails if it lies outside the space.
    pub fn record(&mut self, trial: &Trial) -> Result<Vec<f64>> {
        let point = self.space.encode(trial.params())?;
        self.seen.insert(bits(&point));
        self.next_id = self.next_id.max(trial.id().saturating_add(1));
        Ok(point)
    }

    pub(super) fn propose_params(&mut self, params: Params) -> Result<Option<Candidate>> {
        if !self.seen.insert(bits(&self.space.encode(&params)?)) {
            return Ok(None);
        }
        let id = self.next_id;
        self.next_id = id.saturating_add(1);
        Ok(Some(Candidate::new(id, params)))
    }
}

fn bits(point: &[f64]) -> Vec<u64> {
    point.iter().map(|unit| unit.to_bits()).collect()
}
