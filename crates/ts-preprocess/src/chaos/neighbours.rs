use rayon::prelude::*;

use crate::Embedding;

/// The states whose neighbours are looked up; more would hardly change a mean over them.
const MAX_REFERENCES: usize = 2000;

pub(super) fn distance(values: &[f64], embedding: Embedding, a: usize, b: usize) -> f64 {
    let pairs = embedding.state(values, a).zip(embedding.state(values, b));
    pairs.map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

/// Evenly spread `states`, each with the nearest one that is more than `separation` steps away in
/// time and further than `floor` in space.
pub(super) fn nearest_pairs(
    values: &[f64],
    embedding: Embedding,
    states: &[usize],
    separation: usize,
    floor: f64,
) -> Vec<(usize, usize)> {
    let mut sorted = states.to_vec();
    sorted.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let nearest = |&state: &usize| {
        let (below, above) =
            sorted.split_at(sorted.partition_point(|&other| values[other] < values[state]));
        let (mut best, mut shortest) = (None, f64::INFINITY);
        // Sorted by their first coordinate, states can only get further once that alone is too far.
        let mut is_in_reach = |&other: &usize| {
            let apart = distance(values, embedding, state, other);
            if apart > floor && apart < shortest && other.abs_diff(state) > separation {
                (best, shortest) = (Some((state, other)), apart);
            }
            (values[other] - values[state]).abs() < shortest
        };
        above.iter().all(&mut is_in_reach);
        below.iter().rev().all(&mut is_in_reach);
        best
    };
    let stride = states.len().div_ceil(MAX_REFERENCES).max(1);
    states.par_iter().step_by(stride).filter_map(nearest).collect()
}
