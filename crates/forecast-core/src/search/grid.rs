use std::ops::Range;

use super::{Candidate, Domain, Ledger, Optimizer, Search, SearchSpace, Trial};
use crate::{Error, Result};

/// Tries every combination of a few values of each parameter, with the last one changing fastest.
///
/// A range gives evenly spaced values on its scale, both ends included. Every choice is tried, and
/// every whole number of a range that has no more of them than `points`. The
/// [module](super) has an example.
///
/// | setting | default | range |
/// |---|---|---|
/// | `points` | 5 | 2 to 10,000 |
#[derive(Clone, Debug)]
pub struct GridSearch {
    points: usize,
}

#[derive(Debug)]
struct Sweep {
    ledger: Ledger,
    /// The coordinates to try, for each parameter.
    axes: Vec<Vec<f64>>,
    remaining: Range<usize>,
}

impl Default for GridSearch {
    fn default() -> Self {
        Self { points: 5 }
    }
}

impl GridSearch {
    /// Five values of each range.
    pub fn new() -> Self {
        Self::default()
    }

    /// The most values to take from each range.
    pub fn points(self, points: usize) -> Self {
        Self { points }
    }

    fn axis(&self, domain: &Domain) -> Vec<f64> {
        let coordinate = |value| domain.encode(&value);
        let mut axis: Vec<f64> = match *domain {
            Domain::Choice(ref all) => all.iter().flat_map(|x| coordinate((&**x).into())).collect(),
            Domain::Integer { low, high, .. } if high - low < self.points as i64 => {
                (low..=high).flat_map(|integer| coordinate(integer.into())).collect()
            }
            _ => {
                let [start, end] = [0.0, 1.0].map(|x| coordinate(domain.decode(x)).unwrap_or(x));
                let shares = (0..self.points).map(|step| step as f64 / (self.points - 1) as f64);
                shares.flat_map(|x| coordinate(domain.decode(start + x * (end - start)))).collect()
            }
        };
        axis.dedup();
        axis
    }
}

impl Optimizer for GridSearch {
    fn start(&self, space: &SearchSpace, _seed: u64) -> Result<Box<dyn Search>> {
        Error::check_range("points", self.points, 2..=10_000)?;
        let ledger = Ledger::new(space)?;
        let axes: Vec<_> = space.iter().map(|(_, domain)| self.axis(domain)).collect();
        let size = axes.iter().map(Vec::len).fold(1, usize::saturating_mul);
        Ok(Box::new(Sweep { ledger, axes, remaining: 0..size }))
    }
}

impl Search for Sweep {
    fn ask(&mut self, count: usize) -> Result<Vec<Candidate>> {
        let candidates = self.remaining.by_ref().filter_map(|mut index| {
            let mut point = vec![0.0; self.axes.len()];
            for (unit, axis) in point.iter_mut().zip(&self.axes).rev() {
                *unit = axis[index % axis.len()];
                index /= axis.len();
            }
            self.ledger.propose(&point)
        });
        Ok(candidates.take(count).collect())
    }

    fn tell(&mut self, trials: &[Trial]) -> Result<()> {
        trials.iter().try_for_each(|trial| self.ledger.record(trial).map(drop))
    }
}
