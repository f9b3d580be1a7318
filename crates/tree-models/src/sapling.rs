//! A tree that is still growing, with the rows in each of its leaves.

use std::ops::Range;

use crate::bins::Bins;
use crate::histogram::Split;
use crate::tree::Tree;

/// The rows that shape the tree, and the bystanders that only follow its splits, both ordered so
/// that each leaf has one run of them.
pub(crate) struct Sapling<'a> {
    bins: &'a Bins,
    rows: Vec<u32>,
    bystanders: Vec<u32>,
    scratch: Vec<u32>,
    pub(crate) tree: Tree,
    /// The gain of the splits on each feature.
    pub(crate) gains: Vec<f64>,
}

/// A leaf of a [`Sapling`].
pub(crate) struct Leaf {
    pub(crate) node: usize,
    pub(crate) depth: usize,
    rows: Range<usize>,
    bystanders: Range<usize>,
}

impl Leaf {
    /// The number of rows that shape it.
    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether it has the rows and the headroom for two children.
    pub(crate) fn can_split(&self, min_leaf_rows: usize, max_depth: Option<usize>) -> bool {
        self.len() / 2 >= min_leaf_rows && max_depth.is_none_or(|limit| self.depth < limit)
    }
}

impl<'a> Sapling<'a> {
    /// A single leaf, shaped by the rows for which `shapes` holds.
    pub(crate) fn new(bins: &'a Bins, shapes: impl FnMut(u32) -> bool) -> (Self, Leaf) {
        let count = bins.column(0).len();
        let (mut rows, mut scratch): (Vec<u32>, _) = ((0..count as u32).collect(), vec![0; count]);
        let shaping = partition(&mut rows, &mut scratch, shapes);
        let bystanders = rows.split_off(shaping);
        let root = Leaf { node: 0, depth: 0, rows: 0..shaping, bystanders: 0..bystanders.len() };
        let gains = vec![0.0; bins.features()];
        (Self { bins, rows, bystanders, scratch, tree: Tree::new(), gains }, root)
    }

    pub(crate) fn rows(&self, leaf: &Leaf) -> &[u32] {
        &self.rows[leaf.rows.clone()]
    }

    pub(crate) fn bystanders(&self, leaf: &Leaf) -> &[u32] {
        &self.bystanders[leaf.bystanders.clone()]
    }

    /// Replaces `leaf` by its left and right child, and credits the feature with `gain`.
    pub(crate) fn split(&mut self, leaf: &Leaf, split: Split, gain: f64) -> [Leaf; 2] {
        let Split { feature, bin, missing_go_left, .. } = split;
        let column = self.bins.column(feature);
        // Counting from 1 wraps the missing bin round to the top.
        let first = u8::from(!missing_go_left);
        let goes_left = |row: u32| column[row as usize].wrapping_sub(first) <= bin - first;
        let mut halve = |rows: &mut [u32], run: &Range<usize>| {
            let middle =
                run.start + partition(&mut rows[run.clone()], &mut self.scratch, goes_left);
            [run.start..middle, middle..run.end]
        };
        let rows = halve(&mut self.rows, &leaf.rows);
        let bystanders = halve(&mut self.bystanders, &leaf.bystanders);
        self.gains[feature] += gain;
        let left =
            self.tree.split(leaf.node, feature, self.bins.edge(feature, bin), missing_go_left);
        [0, 1].map(|side| Leaf {
            node: left + side,
            depth: leaf.depth + 1,
            rows: rows[side].clone(),
            bystanders: bystanders[side].clone(),
        })
    }
}

/// Moves the rows that go left to the front and counts them. Both sides keep their order, so
/// that later passes read memory forwards.
fn partition(
    rows: &mut [u32],
    scratch: &mut [u32],
    mut goes_left: impl FnMut(u32) -> bool,
) -> usize {
    let mut left = 0;
    for index in 0..rows.len() {
        // Writing to both sides spares a branch that cannot be predicted.
        let row = rows[index];
        (rows[left], scratch[index - left]) = (row, row);
        left += usize::from(goes_left(row));
    }
    let right = rows.len() - left;
    rows[left..].copy_from_slice(&scratch[..right]);
    left
}

/// Adds `more` to `sums`, item by item.
pub(crate) fn add_gains(sums: &mut [f64], more: &[f64]) {
    sums.iter_mut().zip(more).for_each(|(sum, gain)| *sum += gain);
}

/// Each gain as a share of their sum.
pub(crate) fn shares(gains: &[f64]) -> Vec<f64> {
    let total = gains.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    gains.iter().map(|gain| gain / total).collect()
}
