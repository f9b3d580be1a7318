//! Grows one tree of a forest, depth first.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Forest;
use crate::histogram::{Histogram, Rule, Scale, Split, Sum, in_lanes};
use crate::sample::{Sample, weighted_mean};
use crate::sapling::{Leaf, Sapling};

/// What the trees of one forest share.
pub(super) struct Grower<'a> {
    settings: &'a Forest,
    sample: &'a Sample,
    /// The bins row by row: a node draws its own features, and reads them from one cache line.
    table: Vec<u8>,
    y: &'a [f64],
}

/// What one tree reuses from node to node.
struct Workspace {
    /// Each row's weight times the number of times that it was drawn.
    weights: Vec<f64>,
    features: Vec<usize>,
    sums: Vec<Sum>,
    histogram: Histogram,
    random: ChaCha8Rng,
}

impl<'a> Grower<'a> {
    pub(super) fn new(settings: &'a Forest, sample: &'a Sample, y: &'a [f64]) -> Self {
        Self { settings, sample, table: sample.bins.to_rows(), y }
    }

    /// A tree on a bootstrap sample, and its leaves. The rows not drawn are the bystanders.
    pub(super) fn grow(&self, seed: u64) -> (Sapling<'a>, Vec<Leaf>) {
        let Forest { row_share, min_leaf_rows, max_depth, .. } = *self.settings;
        let (bins, rows) = (&self.sample.bins, self.sample.len());
        let mut work = Workspace {
            weights: vec![0.0; rows],
            features: (0..bins.features()).collect(),
            sums: Vec::new(),
            histogram: Histogram::new(bins.height()),
            random: ChaCha8Rng::seed_from_u64(seed),
        };
        for _ in 0..(row_share * rows as f64).ceil() as usize {
            let row = work.random.random_range(0..rows);
            work.weights[row] += self.sample.weights[row];
        }

        let (mut sapling, root) = Sapling::new(bins, |row| work.weights[row as usize] > 0.0);
        let (mut open, mut leaves) = (vec![root], Vec::new());
        while let Some(leaf) = open.pop() {
            let rows = sapling.rows(&leaf);
            let pairs = rows.iter().map(|&row| (self.y[row as usize], work.weights[row as usize]));
            let mean = weighted_mean(pairs);
            let can_split = leaf.can_split(min_leaf_rows, max_depth);
            match can_split.then(|| self.best_split(rows, mean, &mut work)).flatten() {
                Some((split, gain)) => open.extend(sapling.split(&leaf, split, gain)),
                None => {
                    sapling.tree.set_value(leaf.node, mean);
                    leaves.push(leaf);
                }
            }
        }
        (sapling, leaves)
    }

    /// The best split of `rows` on features drawn for them, and its gain.
    fn best_split(&self, rows: &[u32], mean: f64, work: &mut Workspace) -> Option<(Split, f64)> {
        let deviations = rows.iter().map(|&row| {
            let weight = work.weights[row as usize];
            (weight * (self.y[row as usize] - mean), weight)
        });
        let add = |sums: (f64, f64), row: (f64, f64)| (sums.0 + row.0.abs(), sums.1 + row.1);
        let (magnitude, weight) = deviations.clone().fold((0.0, 0.0), add);
        if magnitude == 0.0 {
            return None;
        }
        let scale = Scale::new(magnitude, weight);
        work.sums.clear();
        work.sums.extend(deviations.map(|(deviation, weight)| scale.pack(deviation, weight)));

        let rule = Rule::new(rows.len(), self.settings.min_leaf_rows, 0.0);
        let (width, count) =
            (work.features.len(), self.sample.features_in(self.settings.column_share));
        let mut unseen = &mut work.features[..];
        // Features that allow no split, such as constant ones, must not end a branch early.
        while !unseen.is_empty() {
            let drawn;
            (drawn, unseen) = unseen.partial_shuffle(&mut work.random, count);
            let best_in_group = |features: [usize; _]| {
                work.histogram.fill(rows.iter().zip(&work.sums).map(|(&row, &sum)| {
                    let bins = &self.table[row as usize * width..][..width];
                    (std::array::from_fn(|lane| bins[features[lane]]), sum)
                }));
                work.histogram.best_split(&features, rule)
            };
            if let Some(split) = in_lanes(drawn).map(best_in_group).fold(None, Split::better) {
                return Some((split, scale.gain(split.gain)));
            }
        }
        None
    }
}
