//! The tree that both models hold, and how rows find their leaves in it.

use forecast_core::{MatrixView, Result};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::check;

/// The rows that walk a tree side by side, so that their waits for memory overlap.
const ABREAST: usize = 8;
/// The rows that pass through one tree before the next is read.
const BLOCK: usize = 128;

/// A binary tree. The root is node 0, and siblings are neighbours that follow their parent.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Tree {
    nodes: Vec<Node>,
}

/// A row goes on to node `left`, or to the one after it if its `slot` is above `value`.
///
/// Slots `2f + 1` and `2f + 2` hold feature `f`, a missing value being −∞ in the first and +∞ in the
/// second. A leaf is its own `left` and reads slot 0, which is always −∞; its `value` is the output.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "(u32, u32, f64)", into = "(u32, u32, f64)")]
struct Node {
    slot: u32,
    left: u32,
    value: f64,
}

impl From<(u32, u32, f64)> for Node {
    fn from((slot, left, value): (u32, u32, f64)) -> Self {
        Self { slot, left, value }
    }
}

impl From<Node> for (u32, u32, f64) {
    fn from(node: Node) -> Self {
        (node.slot, node.left, node.value)
    }
}

impl Node {
    fn leaf(index: usize) -> Self {
        Self { slot: 0, left: index as u32, value: 0.0 }
    }
}

impl Tree {
    /// A single leaf.
    pub(crate) fn new() -> Self {
        Self { nodes: vec![Node::leaf(0)] }
    }

    /// The number of nodes.
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Gives `leaf` two children, and returns the left one, which takes values up to `threshold`.
    pub(crate) fn split(
        &mut self,
        leaf: usize,
        feature: usize,
        threshold: f64,
        missing_go_left: bool,
    ) -> usize {
        let left = self.len();
        let slot = 2 * feature as u32 + 2 - u32::from(missing_go_left);
        self.nodes[leaf] = Node { slot, left: left as u32, value: threshold };
        self.nodes.extend([Node::leaf(left), Node::leaf(left + 1)]);
        left
    }

    pub(crate) fn value(&self, leaf: usize) -> f64 {
        self.nodes[leaf].value
    }

    pub(crate) fn set_value(&mut self, leaf: usize, value: f64) {
        self.nodes[leaf].value = value;
    }

    /// Fails unless every row of `features` values reaches a leaf.
    pub(crate) fn validate(&self, features: usize) -> Result<()> {
        let is_sound =
            |(index, node): (usize, &Node)| match (node.slot as usize, node.left as usize) {
                (0, left) => left == index,
                (slot, left) => slot <= 2 * features && index < left && left < self.len() - 1,
            };
        let is_sound = self.len() > 0 && self.nodes.iter().enumerate().all(is_sound);
        check::loaded(is_sound, "a tree has a branch that leads nowhere")
    }

    /// Calls `visit` with each row of `block` and its leaf.
    pub(crate) fn find_leaves(&self, block: &Block, mut visit: impl FnMut(usize, usize)) {
        let (groups, rest) = block.slots.split_at(block.rows / ABREAST * ABREAST * block.width);
        let groups =
            groups.chunks_exact(ABREAST * block.width).flat_map(|rows| self.walk::<ABREAST>(rows));
        let rest = rest.chunks_exact(block.width).flat_map(|row| self.walk::<1>(row));
        groups.chain(rest).enumerate().for_each(|(row, leaf)| visit(row, leaf));
    }

    /// The leaves of `N` rows of slots.
    fn walk<const N: usize>(&self, slots: &[f64]) -> [usize; N] {
        let width = slots.len() / N;
        let mut at = [0; N];
        loop {
            let mut moving = 0;
            for (row, at) in at.iter_mut().enumerate() {
                let node = self.nodes[*at];
                let is_above = slots[row * width + node.slot as usize] > node.value;
                *at = node.left as usize + usize::from(is_above);
                moving |= node.slot;
            }
            if moving == 0 {
                return at;
            }
        }
    }
}

/// Rows spread out into the slots that nodes read.
pub(crate) struct Block {
    slots: Vec<f64>,
    width: usize,
    rows: usize,
}

impl Block {
    fn new(x: MatrixView<'_>) -> Self {
        let width = 2 * x.columns() + 1;
        let mut slots = vec![f64::NEG_INFINITY; x.rows() * width];
        for (row, slots) in x.iter_rows().zip(slots.chunks_exact_mut(width)) {
            for (value, pair) in row.iter().zip(slots[1..].as_chunks_mut().0) {
                *pair = [value.max(f64::NEG_INFINITY), value.min(f64::INFINITY)];
            }
        }
        Self { slots, width, rows: x.rows() }
    }

    /// `outputs` numbers for each row of `x`, which `fill` writes for one block at a time.
    ///
    /// Fails unless `x` has `features` columns of finite or missing values.
    pub(crate) fn map(
        x: MatrixView<'_>,
        features: usize,
        outputs: usize,
        fill: impl Fn(&Self, &mut [f64]) + Sync,
    ) -> Result<Vec<f64>> {
        check::queries(x, features)?;
        let mut values = vec![0.0; x.rows() * outputs];
        values.par_chunks_mut(BLOCK * outputs).enumerate().for_each(|(index, values)| {
            fill(&Self::new(x.slice_rows(index * BLOCK..(index + 1) * BLOCK)), values);
        });
        check::predictions(&values)?;
        Ok(values)
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    /// Adds the output of each of `trees` to the `sums` of the rows.
    pub(crate) fn add_outputs(&self, trees: &[Tree], sums: &mut [f64]) {
        for tree in trees {
            tree.find_leaves(self, |row, leaf| sums[row] += tree.value(leaf));
        }
    }
}
