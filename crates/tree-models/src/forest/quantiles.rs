//! Quantiles of the training targets that share leaves with a row.

use forecast_core::Result;
use serde::{Deserialize, Serialize};

use crate::check;
use crate::sapling::{Leaf, Sapling};
use crate::tree::{Block, Tree};

/// The training targets, and which of them each leaf holds. A tree lists only the rows that it was
/// not grown on: the others agree with their leaf too well, and would make the bands too narrow.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Quantiles {
    pub(super) levels: Vec<f64>,
    pub(super) targets: Vec<f64>,
    pub(super) weights: Vec<f64>,
    pub(super) members: Vec<Members>,
}

/// The rows of node `n` of one tree are `rows[starts[n]..starts[n + 1]]`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Members {
    starts: Vec<u32>,
    rows: Vec<u32>,
}

impl Members {
    /// The bystanders of each of `leaves`.
    pub(super) fn new(sapling: &Sapling<'_>, leaves: &[Leaf]) -> Self {
        let mut by_node = vec![&[][..]; sapling.tree.len()];
        leaves.iter().for_each(|leaf| by_node[leaf.node] = sapling.bystanders(leaf));
        let mut members = Self { starts: vec![0], rows: Vec::new() };
        for rows in by_node {
            members.rows.extend(rows);
            members.starts.push(members.rows.len() as u32);
        }
        members
    }

    pub(super) fn of(&self, node: usize) -> &[u32] {
        &self.rows[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}

impl Quantiles {
    /// Writes the rising quantiles of each row of `block`.
    pub(super) fn predict(&self, trees: &[Tree], block: &Block, values: &mut [f64]) {
        let mut leaves = vec![0; block.rows() * trees.len()];
        for (index, tree) in trees.iter().enumerate() {
            tree.find_leaves(block, |row, leaf| leaves[row * trees.len() + index] = leaf);
        }
        let mut votes = Vec::new();
        for (leaves, quantiles) in
            leaves.chunks(trees.len()).zip(values.chunks_mut(self.levels.len()))
        {
            votes.clear();
            for (members, &leaf) in self.members.iter().zip(leaves) {
                let rows = members.of(leaf).iter().map(|&row| row as usize);
                let total: f64 = rows.clone().map(|row| self.weights[row]).sum();
                votes.extend(rows.map(|row| (self.targets[row], self.weights[row] / total)));
            }
            if votes.is_empty() {
                votes.extend(trees.iter().zip(leaves).map(|(tree, &leaf)| (tree.value(leaf), 1.0)));
            }
            self.read_off(&mut votes, quantiles);
        }
    }

    /// Writes the quantiles of pairs of a value and its weight, of which there is one at least.
    fn read_off(&self, votes: &mut [(f64, f64)], quantiles: &mut [f64]) {
        votes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut total = 0.0;
        for (_, weight) in votes.iter_mut() {
            total += *weight;
            *weight = total;
        }
        for (quantile, level) in quantiles.iter_mut().zip(&self.levels) {
            let below = votes.partition_point(|vote| vote.1 < level * total);
            *quantile = votes[below.min(votes.len() - 1)].0;
        }
    }

    pub(super) fn validate(&self, trees: &[Tree]) -> Result<()> {
        let fits = |(Members { starts, rows }, tree): (&Members, &Tree)| {
            starts.len() == tree.len() + 1
                && starts.is_sorted()
                && starts[tree.len()] as usize == rows.len()
                && rows.iter().all(|&row| (row as usize) < self.targets.len())
        };
        let is_sound = !self.levels.is_empty()
            && self.levels.is_sorted()
            && self.weights.len() == self.targets.len()
            && self.members.len() == trees.len()
            && self.members.iter().zip(trees).all(fits);
        check::loaded(is_sound, "the rows in a forest's leaves do not match its trees")
    }
}
