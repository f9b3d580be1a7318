use std::f64::consts::E;

use forecast_core::{Error, Result};

use super::neighbours::{distance, nearest_pairs};
use crate::statistics::{check_values, mean_and_deviation, present};
use crate::{Embedding, autocorrelation};

/// The share of a series' deviation below which two states are the same one, but for rounding.
pub(super) const SAME_STATE: f64 = 1e-9;

impl Embedding {
    /// The embedding of [`choose_delay`], up to 200 steps, and [`choose_dimension`], up to 10.
    ///
    /// Fails as they do.
    ///
    /// ```
    /// use ts_preprocess::Embedding;
    ///
    /// let logistic = std::iter::successors(Some(0.3), |x| Some(4.0 * x * (1.0 - x)));
    /// let embedding = Embedding::choose(&logistic.take(1000).collect::<Vec<_>>())?;
    /// assert_eq!((embedding.dimension(), embedding.delay()), (1, 1));
    /// # Ok::<(), forecast_core::Error>(())
    /// ```
    pub fn choose(values: &[f64]) -> Result<Self> {
        check_values("choosing an embedding", values, 50)?;
        let delay = choose_delay(values, (present(values).count() / 25).min(200))?;
        Self::new(choose_dimension(values, delay, 10)?, delay)
    }
}

/// The information, in nats, that a value holds on the one 0 to `max_delay` steps later.
///
/// It is counted in up to 16 bins that hold equally many values. Fails if a value is infinite, or
/// no more than `max_delay` are present.
pub fn mutual_information(values: &[f64], max_delay: usize) -> Result<Vec<f64>> {
    const BINS: usize = 16;
    check_values("the mutual information", values, max_delay.saturating_add(1))?;
    let mut sorted: Vec<f64> = present(values).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let bins = (sorted.len() / 10).isqrt().clamp(2, BINS);
    let edges: Vec<f64> = (1..bins).map(|bin| sorted[bin * sorted.len() / bins]).collect();
    let bin = |&x: &f64| (!x.is_nan()).then(|| edges.partition_point(|&edge| edge < x));
    let binned: Vec<Option<usize>> = values.iter().map(bin).collect();

    let information = |delay: usize| {
        let (mut joint, mut earlier, mut later) = ([0.0; BINS * BINS], [0.0; BINS], [0.0; BINS]);
        for (a, b) in binned.iter().zip(&binned[delay..]).filter_map(|(a, b)| a.zip(*b)) {
            joint[a * BINS + b] += 1.0;
            earlier[a] += 1.0;
            later[b] += 1.0;
        }
        entropy(&earlier) + entropy(&later) - entropy(&joint)
    };
    Ok((0..=max_delay).map(information).collect())
}

fn entropy(counts: &[f64]) -> f64 {
    let total: f64 = counts.iter().sum();
    counts
        .iter()
        .filter(|&&count| count > 0.0)
        .map(|count| count / total * (total / count).ln())
        .sum()
}

/// A delay for an embedding: the first minimum of the [`mutual_information`].
///
/// A series whose autocorrelation is below 1/e after one step, such as a map, gets 1. Without a
/// minimum, the delay is where the autocorrelation falls below 1/e, or else `max_delay`. Fails as
/// [`mutual_information`] does, or if `max_delay` is not from 1 to 100,000.
pub fn choose_delay(values: &[f64], max_delay: usize) -> Result<usize> {
    Error::check_range("max_delay", max_delay, 1..=100_000)?;
    let decorrelated = autocorrelation(values, max_delay)?.iter().position(|&r| r < 1.0 / E);
    if decorrelated == Some(1) {
        return Ok(1);
    }
    let information = mutual_information(values, max_delay)?;
    // A minimum must hold for half as long again, so that a ripple of the counts is none.
    let is_minimum = |&delay: &usize| {
        let after = &information[delay + 1..=(delay + 1 + delay / 2).min(max_delay)];
        after.iter().all(|&later| later >= information[delay])
    };
    Ok((1..max_delay).find(is_minimum).or(decorrelated).unwrap_or(max_delay))
}

/// The share of nearest neighbours in `embedding` that one more coordinate shows to be false: it
/// moves them 15 times as far apart, or further than twice the series' deviation.
///
/// The coordinate added is the value one delay later. Fails if a value is infinite, or there are no
/// two different complete states.
pub fn false_neighbours(values: &[f64], embedding: Embedding) -> Result<f64> {
    let delay = embedding.delay();
    check_values("finding false neighbours", values, embedding.window() + 2 * delay + 1)?;
    let (_, deviation) = mean_and_deviation(values)?;
    let mut states = embedding.complete(values, delay);
    states.retain(|&state| !values[state + delay].is_nan());
    let pairs = nearest_pairs(values, embedding, &states, delay, SAME_STATE * deviation);
    if pairs.is_empty() {
        return Err(no_neighbours());
    }
    let is_false = |&&(a, b): &&(usize, usize)| {
        let apart = distance(values, embedding, a, b);
        let added = (values[a + delay] - values[b + delay]).abs();
        added > 15.0 * apart || added.hypot(apart) > 2.0 * deviation
    };
    Ok(pairs.iter().filter(is_false).count() as f64 / pairs.len() as f64)
}

/// The lowest dimension with under 1 % of [`false_neighbours`]. Noise never gets there; it has the
/// lowest dimension within 1 % of the fewest, up to `max_dimension`.
///
/// Fails as [`false_neighbours`] does, or if `max_dimension` is not from 1 to 100.
pub fn choose_dimension(values: &[f64], delay: usize, max_dimension: usize) -> Result<usize> {
    const NEGLIGIBLE: f64 = 0.01;
    Error::check_range("max_dimension", max_dimension, 1..=100)?;
    let mut shares = Vec::new();
    for dimension in 1..=max_dimension {
        match false_neighbours(values, Embedding::new(dimension, delay)?)? {
            share if share < NEGLIGIBLE => return Ok(dimension),
            share => shares.push(share),
        }
    }
    let fewest = shares.iter().copied().fold(1.0, f64::min);
    Ok(1 + shares.iter().take_while(|&&share| share > fewest + NEGLIGIBLE).count())
}

pub(super) fn no_neighbours() -> Error {
    Error::data("the series has no two different states to compare: it is constant, or too gappy")
}
