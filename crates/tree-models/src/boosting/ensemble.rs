//! The boosting loop: each tree is fitted to the gradient that the trees before it leave.

use forecast_core::{Loss, Monitor, Result};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Boosting;
use super::grower::{Gradients, Grower};
use super::loss::{best_constant, descent};
use crate::histogram::Scale;
use crate::sample::{Sample, weighted_mean};
use crate::sapling::{Leaf, Sapling, add_gains};
use crate::tree::{Block, Tree};

/// A constant, and the trees whose outputs are added to it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Ensemble {
    pub(super) base: f64,
    pub(super) trees: Vec<Tree>,
}

impl Ensemble {
    pub(super) fn predict(&self, block: &Block, values: &mut [f64]) {
        values.fill(self.base);
        block.add_outputs(&self.trees, values);
    }

    pub(super) fn validate(&self, features: usize) -> Result<()> {
        self.trees.iter().try_for_each(|tree| tree.validate(features))
    }
}

/// An ensemble with the record of its fit.
pub(super) struct Boosted {
    pub(super) ensemble: Ensemble,
    pub(super) gains: Vec<f64>,
    /// The mean loss of the held-out rows after each tree.
    pub(super) losses: Vec<f64>,
    /// What the ensemble leaves of the target of each held-out row.
    pub(super) held_out_residuals: Vec<f64>,
}

/// Fits `y`, one value for each row of `sample`, on all rows but those `held_out`.
pub(super) fn boost(
    settings: &Boosting,
    sample: &Sample,
    y: &[f64],
    held_out: &[usize],
    seed: u64,
    monitor: &Monitor,
) -> Result<Boosted> {
    let Boosting { loss, trees, patience, .. } = *settings;
    let mut booster = Booster::new(settings, sample, y, held_out, seed);
    let mut best = Boosted {
        ensemble: Ensemble { base: booster.base, trees: Vec::new() },
        gains: vec![0.0; sample.bins.features()],
        losses: Vec::new(),
        held_out_residuals: Vec::new(),
    };
    let (mut gains, mut least, mut kept) = (best.gains.clone(), f64::INFINITY, 0);
    for done in 1..=trees {
        let sapling = booster.next_tree();
        add_gains(&mut gains, &sapling.gains);
        best.ensemble.trees.push(sapling.tree);
        monitor.report("trees", done, trees)?;

        let residuals = held_out.iter().map(|&row| booster.residuals[row]);
        let weights = held_out.iter().map(|&row| sample.weights[row]);
        let mean_loss = weighted_mean(residuals.clone().map(|r| loss.of(r)).zip(weights));
        if !held_out.is_empty() {
            best.losses.push(mean_loss);
        }
        if held_out.is_empty() || mean_loss < least {
            (least, kept) = (mean_loss, done);
            best.gains.clone_from(&gains);
            best.held_out_residuals = residuals.collect();
        } else if patience.is_some_and(|patience| done - kept >= patience) {
            break;
        }
    }
    best.ensemble.trees.truncate(kept);
    Ok(best)
}

struct Booster<'a> {
    settings: &'a Boosting,
    sample: &'a Sample,
    /// The rows' weights; zero for those held out.
    weights: Vec<f64>,
    total_weight: f64,
    /// The penalty in the unit of the weights.
    penalty: f64,
    base: f64,
    residuals: Vec<f64>,
    /// Every feature; those on offer come first.
    features: Vec<usize>,
    grower: Grower<'a>,
    random: ChaCha8Rng,
}

impl<'a> Booster<'a> {
    fn new(
        settings: &'a Boosting,
        sample: &'a Sample,
        y: &[f64],
        held_out: &[usize],
        seed: u64,
    ) -> Self {
        let mut weights = sample.weights.clone();
        held_out.iter().for_each(|&row| weights[row] = 0.0);
        let total_weight: f64 = weights.iter().sum();
        let pairs = y.iter().copied().zip(weights.iter().copied());
        let base = best_constant(settings.loss, pairs.filter(|pair| pair.1 > 0.0));
        let features: Vec<usize> = (0..sample.bins.features()).collect();
        let mut grower = Grower::new(settings, &sample.bins);
        grower.offer(&features[..sample.features_in(settings.column_share)]);
        Self {
            settings,
            sample,
            weights,
            total_weight,
            penalty: settings.penalty * total_weight / (y.len() - held_out.len()) as f64,
            base,
            residuals: y.iter().map(|target| target - base).collect(),
            features,
            grower,
            random: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    /// Grows a tree, and takes its output off the residuals.
    fn next_tree(&mut self) -> Sapling<'a> {
        let offered = self.sample.features_in(self.settings.column_share);
        if offered < self.features.len() {
            self.grower.offer(self.features.partial_shuffle(&mut self.random, offered).0);
        }
        let row_share = self.settings.row_share;
        let cut = (row_share * f64::from(u32::MAX)) as u32;
        let (mut sapling, root) = Sapling::new(&self.sample.bins, |row| {
            (self.weights[row as usize] > 0.0) & (row_share == 1.0 || self.random.next_u32() < cut)
        });
        let gradients = self.gradients();
        let leaves = self.grower.grow(&mut sapling, root, &gradients);

        let per_task = leaves.len() * 2_000 / self.sample.len();
        let step = |leaf: &Leaf| self.step(sapling.rows(leaf));
        let steps: Vec<f64> = leaves.par_iter().with_min_len(per_task).map(step).collect();
        for (leaf, step) in leaves.iter().zip(steps) {
            sapling.tree.set_value(leaf.node, step);
            let rows = sapling.rows(leaf).iter().chain(sapling.bystanders(leaf));
            rows.for_each(|&row| self.residuals[row as usize] -= step);
        }
        sapling
    }

    fn gradients(&self) -> Gradients {
        let loss = self.settings.loss;
        let rows = self.residuals.iter().zip(&self.weights);
        let rows = rows.map(|(&residual, &weight)| (weight * descent(loss, residual), weight));
        let magnitude = match loss {
            Loss::Squared => rows.clone().map(|(gradient, _)| gradient.abs()).sum(),
            _ => self.total_weight,
        };
        let scale = Scale::new(magnitude, self.total_weight);
        let sums = rows.map(|(gradient, weight)| scale.pack(gradient, weight)).collect();
        Gradients { sums, scale, penalty: scale.weight(self.penalty) }
    }

    /// The output of a leaf with `rows`. The penalty acts as one more row, with no residual.
    fn step(&self, rows: &[u32]) -> f64 {
        let pairs =
            rows.iter().map(|&row| (self.residuals[row as usize], self.weights[row as usize]));
        let prior = (self.penalty > 0.0).then_some((0.0, self.penalty));
        self.settings.learning_rate * best_constant(self.settings.loss, pairs.chain(prior))
    }
}
