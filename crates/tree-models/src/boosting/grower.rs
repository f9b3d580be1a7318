//! Grows one tree of a boosted ensemble, best leaf first.

use rayon::prelude::*;

use super::Boosting;
use crate::bins::Bins;
use crate::histogram::{Histogram, LANES, Rule, Scale, Split, Sum, in_lanes, vectorised};
use crate::sapling::{Leaf, Sapling};

/// The most memory in the histograms that leaves keep, from which their children's are derived.
const HISTOGRAM_BYTES: usize = 256 << 20;
/// The most rows that one thread adds to a histogram in one go.
const ROWS_PER_TASK: usize = 1 << 16;
/// Less work than this, in rows, is not worth handing to another thread.
const LEAST_TASK: usize = 2_000;

/// The features on offer, laid out for histograms, and the memory that trees reuse.
pub(super) struct Grower<'a> {
    settings: &'a Boosting,
    bins: &'a Bins,
    height: usize,
    groups: Vec<Group>,
    spare: Vec<Vec<Histogram>>,
}

/// The bins of the features that share a histogram, row by row.
#[derive(Default)]
struct Group {
    features: [usize; LANES],
    bins: Vec<[u8; LANES]>,
}

/// A leaf that would gain from a split.
struct Bud {
    leaf: Leaf,
    split: Split,
    histograms: Option<Vec<Histogram>>,
}

/// What a tree is fitted to: a gradient and weight for each row.
pub(super) struct Gradients {
    pub(super) sums: Vec<Sum>,
    pub(super) scale: Scale,
    /// The penalty in the histograms' unit.
    pub(super) penalty: f64,
}

impl<'a> Grower<'a> {
    pub(super) fn new(settings: &'a Boosting, bins: &'a Bins) -> Self {
        Self { settings, bins, height: bins.height(), groups: Vec::new(), spare: Vec::new() }
    }

    /// Offers `features` to the trees that follow. Every call must offer as many.
    pub(super) fn offer(&mut self, features: &[usize]) {
        let lanes: Vec<_> = in_lanes(features).collect();
        self.groups.resize_with(lanes.len(), Group::default);
        let groups = self.groups.par_iter_mut().zip(lanes);
        groups
            .with_min_len(8 * LEAST_TASK / self.bins.column(0).len())
            .for_each(|(group, features)| group.pack(self.bins, features));
    }

    /// Splits `root` until the tree is full or nothing gains, and returns its leaves.
    pub(super) fn grow(
        &mut self,
        sapling: &mut Sapling<'_>,
        root: Leaf,
        gradients: &Gradients,
    ) -> Vec<Leaf> {
        let most_kept = HISTOGRAM_BYTES / (self.groups.len() * size_of::<Histogram>());
        let (mut leaves, mut buds) = (Vec::new(), Vec::<Bud>::new());
        let mut fresh = vec![root];
        let mut parent = None;
        while leaves.len() + buds.len() + fresh.len() < self.settings.leaves {
            for (leaf, split, histograms) in self.examine(sapling, fresh, parent, gradients) {
                match split {
                    Some(split) => {
                        let histograms = histograms.filter(|_| buds.len() < most_kept);
                        buds.push(Bud { leaf, split, histograms });
                    }
                    None => {
                        leaves.push(leaf);
                        self.spare.extend(histograms);
                    }
                }
            }
            let gain = |index: &usize| buds[*index].split.gain;
            let Some(best) = (0..buds.len()).max_by(|a, b| gain(a).total_cmp(&gain(b))) else {
                return leaves;
            };
            let Bud { leaf, split, histograms } = buds.swap_remove(best);
            fresh = sapling.split(&leaf, split, gradients.scale.gain(split.gain)).into();
            parent = histograms;
        }
        self.spare.extend(parent);
        for bud in buds {
            leaves.push(bud.leaf);
            self.spare.extend(bud.histograms);
        }
        leaves.extend(fresh);
        leaves
    }

    /// The best split and the histograms of the root, or of each of two siblings.
    fn examine(
        &mut self,
        sapling: &Sapling<'_>,
        mut leaves: Vec<Leaf>,
        parent: Option<Vec<Histogram>>,
        gradients: &Gradients,
    ) -> Vec<(Leaf, Option<Split>, Option<Vec<Histogram>>)> {
        let Boosting { min_leaf_rows, max_depth, .. } = *self.settings;
        let rule = |leaf: &Leaf| {
            let rule = Rule::new(leaf.len(), min_leaf_rows, gradients.penalty);
            leaf.can_split(min_leaf_rows, max_depth).then_some(rule)
        };
        if leaves.iter().all(|leaf| rule(leaf).is_none()) {
            self.spare.extend(parent);
            return leaves.into_iter().map(|leaf| (leaf, None, None)).collect();
        }
        leaves.sort_by_key(Leaf::len);
        let (smaller, larger) = (&leaves[0], leaves.get(1));
        let has_parent = parent.is_some();
        let mut histograms = [self.histograms(), parent.unwrap_or_else(|| self.histograms())];

        let [first, second] = &mut histograms;
        let examine_group = |(group, first, second): (&Group, &mut Histogram, &mut Histogram)| {
            let best =
                |leaf, histogram: &Histogram| histogram.best_split(&group.features, rule(leaf)?);
            group.fill(first, sapling.rows(smaller), &gradients.sums);
            match larger {
                Some(_) if has_parent => second.subtract(first),
                Some(larger) => group.fill(second, sapling.rows(larger), &gradients.sums),
                None => {}
            }
            [best(smaller, first), larger.and_then(|larger| best(larger, second))]
        };
        let splits = (&self.groups, first, second)
            .into_par_iter()
            .with_min_len(LEAST_TASK.div_ceil(smaller.len() + 2 * self.height))
            .map(examine_group)
            .reduce(|| [None; 2], |a, b| [0, 1].map(|side| Split::better(a[side], b[side])));

        let mut histograms = histograms.into_iter();
        let examined =
            leaves.into_iter().zip(splits).map(|(leaf, split)| (leaf, split, histograms.next()));
        let examined = examined.collect();
        self.spare.extend(histograms);
        examined
    }

    /// A histogram for each group, with any content.
    fn histograms(&mut self) -> Vec<Histogram> {
        self.spare.pop().unwrap_or_else(|| vec![Histogram::new(self.height); self.groups.len()])
    }
}

impl Group {
    fn pack(&mut self, bins: &Bins, features: [usize; LANES]) {
        let rows = bins.column(0).len();
        self.features = features;
        self.bins.resize(rows, [0; LANES]);
        vectorised(
            #[inline(always)]
            || {
                let [a, b, c, d, e, f, g, h] = features.map(|feature| bins.column(feature));
                let columns = [
                    &a[..rows],
                    &b[..rows],
                    &c[..rows],
                    &d[..rows],
                    &e[..rows],
                    &f[..rows],
                    &g[..rows],
                    &h[..rows],
                ];
                let packed = &mut self.bins[..rows];
                for row in 0..rows {
                    let word = (0..LANES)
                        .fold(0, |word, lane| word | u64::from(columns[lane][row]) << (8 * lane));
                    packed[row] = word.to_le_bytes();
                }
            },
        );
    }

    fn fill(&self, histogram: &mut Histogram, rows: &[u32], sums: &[Sum]) {
        if rows.len() <= ROWS_PER_TASK {
            let bins = &self.bins[..sums.len()];
            return histogram
                .fill(rows.iter().map(|&row| (bins[row as usize], sums[row as usize])));
        }
        let (front, back) = rows.split_at(rows.len() / 2);
        let mut other = Box::new(histogram.clone());
        rayon::join(|| self.fill(histogram, front, sums), || self.fill(&mut other, back, sums));
        histogram.add(&other);
    }
}
