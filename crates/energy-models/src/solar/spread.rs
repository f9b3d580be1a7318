use serde::{Deserialize, Serialize};

/// The fewest errors and days for each cell.
const CELL: usize = 200;
const CELL_DAYS: f64 = 10.0;
/// The most cells along either key.
const MAX_CELLS: usize = 6;

/// Quantiles of held-out errors, in cells by two keys such as the index forecast and the sun's
/// height. Errors under a clear sky are skewed one way, and those under an overcast the other.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct ErrorTable {
    /// By the first key, then by the second; each with the largest key that it takes.
    cells: Vec<(f64, Vec<Cell>)>,
}

type Cell = (f64, Vec<f64>);

/// One held-out error.
#[derive(Clone, Copy, Debug)]
pub(super) struct Miss {
    pub(super) keys: [f64; 2],
    pub(super) error: f64,
}

impl ErrorTable {
    /// Learns from the `misses` of so many `days`.
    pub(super) fn learn(mut misses: Vec<Miss>, days: f64, levels: &[f64]) -> Self {
        if levels.is_empty() || misses.is_empty() {
            return Self::default();
        }
        let count =
            (misses.len() / CELL).min((days / CELL_DAYS) as usize).isqrt().clamp(1, MAX_CELLS);
        let inner = |misses: &mut [Miss]| split(misses, 1, count, |cell| quantiles(cell, levels));
        Self { cells: split(&mut misses, 0, count, inner) }
    }

    /// `point` plus `scale` times the error at each of the `levels` levels that were learnt.
    pub(super) fn around(&self, point: f64, keys: [f64; 2], scale: f64, levels: usize) -> Vec<f64> {
        let errors = find(&self.cells, keys[0]).and_then(|cells| find(cells, keys[1]));
        let error = |level: usize| errors.and_then(|errors| errors.get(level)).unwrap_or(&0.0);
        (0..levels).map(|level| point + scale * error(level)).collect()
    }
}

/// `count` equal groups along a key, each with its largest key and its summary.
fn split<T>(
    misses: &mut [Miss],
    key: usize,
    count: usize,
    summary: impl Fn(&mut [Miss]) -> T,
) -> Vec<(f64, T)> {
    misses.sort_by(|a, b| a.keys[key].total_cmp(&b.keys[key]));
    let is_constant = misses[0].keys[key] == misses[misses.len() - 1].keys[key];
    let groups = misses.chunks_mut(misses.len().div_ceil(if is_constant { 1 } else { count }));
    groups.map(|group| (group[group.len() - 1].keys[key], summary(group))).collect()
}

fn find<T>(groups: &[(f64, T)], key: f64) -> Option<&T> {
    groups.iter().find(|group| key <= group.0).or(groups.last()).map(|group| &group.1)
}

/// The level p lies at rank p·(n + 1), where a new error falls below it with probability p.
fn quantiles(misses: &mut [Miss], levels: &[f64]) -> Vec<f64> {
    misses.sort_by(|a, b| a.error.total_cmp(&b.error));
    let count = misses.len() as f64;
    let at = |level: &f64| {
        let rank = (level * (count + 1.0)).clamp(1.0, count) - 1.0;
        let (low, high) = (misses[rank as usize].error, misses[rank.ceil() as usize].error);
        low + rank.fract() * (high - low)
    };
    levels.iter().map(at).collect()
}
