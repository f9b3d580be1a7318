//! The training loop that all architectures share.

use forecast_core::{Error, FitOptions, Loss, Monitor, Result, derive_seed};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::examples::{Examples, Scales};
use super::float::{Buffer, add};
use super::network::{Network, Workspace};
use super::{Descent, RateSchedule};
use crate::history::{EarlyStopping, LossHistory, diverged};

/// The windows that go through the network together. Being fixed, it makes every sum the same for
/// any number of threads.
pub(super) const SHARD: usize = 32;
const MAX_WORKERS: usize = 16;
/// The most values that the workers hold together.
const MAX_VALUES: usize = 1 << 28;
/// Scaled targets are of size 1, so a loss above this has run away.
const MAX_LOSS: f64 = 1e8;
/// The updates that the default number of epochs aims for.
const UPDATES: usize = 4000;

/// The settings of training.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Training {
    pub(super) loss: Loss,
    /// `None` goes by the size of the data.
    pub(super) epochs: Option<usize>,
    pub(super) batch_size: usize,
    pub(super) learning_rate: f64,
    pub(super) schedule: RateSchedule,
    pub(super) descent: Descent,
    pub(super) gradient_clip: f64,
    pub(super) weight_decay: f64,
    pub(super) validation_share: f64,
    pub(super) patience: usize,
}

/// What is to be learnt.
pub(super) struct Problem<'a> {
    pub(super) network: &'a Network<f32>,
    pub(super) examples: &'a Examples<'a>,
    pub(super) scales: &'a Scales,
    pub(super) options: &'a FitOptions<'a>,
}

impl Training {
    pub(super) fn check(&self) -> Result<()> {
        Error::check_range("epochs", self.epochs.unwrap_or(1), 1..=100_000)?;
        Error::check_range("batch_size", self.batch_size, 1..=1_000_000)?;
        Error::check_range("learning_rate", self.learning_rate, 1e-9..=1000.0)?;
        Error::check_range("gradient_clip", self.gradient_clip, 1e-9..=f64::INFINITY)?;
        Error::check_range("weight_decay", self.weight_decay, 0.0..=10.0)?;
        Error::check_range("validation_share", self.validation_share, 0.0..=0.5)?;
        Error::check_range("patience", self.patience, 1..=100_000)?;
        self.loss.check().and(self.schedule.check()).and(self.descent.check())
    }

    /// Trains from `weights` on `rows`, of which some are held out. Returns the best weights.
    pub(super) fn run(
        &self,
        problem: &Problem<'_>,
        rows: &[usize],
        mut weights: Vec<f32>,
    ) -> Result<(Vec<f32>, LossHistory)> {
        let (held_out, mut rows) = hold_out(rows, self.validation_share);
        let mass = |rows: &[usize]| rows.iter().map(|&row| problem.examples.mass(row)).sum::<f64>();
        let (training_mass, held_out_mass) = (mass(&rows), mass(&held_out));
        let batch_size = self.batch_size.min(rows.len());
        let batch_mass = training_mass * batch_size as f64 / rows.len() as f64;
        let batches = rows.len().div_ceil(batch_size);
        let epochs = self.epochs.unwrap_or(UPDATES.div_ceil(batches).clamp(10, 100));

        let (seed, monitor) = (problem.options.random_seed(), problem.options.progress_monitor());
        let mut random = ChaCha8Rng::seed_from_u64(derive_seed(seed, 1));
        let mut team = Team::new(problem, self.loss, batch_size);
        let mut update = self.descent.start(weights.len());
        let mut stopping = EarlyStopping::new(&weights, self.patience);
        for epoch in 1..=epochs {
            rows.shuffle(&mut random);
            let mut loss = 0.0;
            for (index, batch) in rows.chunks(batch_size).enumerate() {
                loss += team.run(&weights, batch, Some(batch_mass), monitor)? / training_mass;
                let gradient = team.gradient();
                if !(clip(gradient, self.gradient_clip).is_finite() && loss < MAX_LOSS) {
                    return Err(diverged(epoch));
                }
                let elapsed = (epoch - 1) as f64 + index as f64 / batches as f64;
                let rate = self.learning_rate * self.schedule.share(elapsed, epochs);
                scale(&mut weights, (-rate * self.weight_decay).exp());
                update(&mut weights, gradient, rate);
            }
            let validation = team.run(&weights, &held_out, None, monitor)? / held_out_mass;
            stopping.record(&weights, loss, (!held_out.is_empty()).then_some(validation))?;
            monitor.report("epochs", epoch, epochs)?;
            if stopping.should_stop() {
                break;
            }
        }
        Ok(stopping.finish())
    }
}

/// The held-out rows and the others. Taking `share` from the start of each eighth covers every
/// season, keeps most held-out windows clear of training ones, and trains on the latest.
fn hold_out(rows: &[usize], share: f64) -> (Vec<usize>, Vec<usize>) {
    let stretches = rows.chunks(rows.len().div_ceil(8));
    let parts = stretches.map(|rows| rows.split_at((share * rows.len() as f64) as usize));
    let (held_out, kept): (Vec<_>, Vec<_>) = parts.unzip();
    (held_out.concat(), kept.concat())
}

/// Shortens `gradient` to a length of at most `limit`, and returns the length that it had.
fn clip(gradient: &mut [f32], limit: f64) -> f64 {
    let mut squares = [0.0; 16];
    for chunk in gradient.chunks(squares.len()) {
        squares.iter_mut().zip(chunk).for_each(|(sum, slope)| *sum += slope * slope);
    }
    let length = f64::from(squares.iter().sum::<f32>()).sqrt();
    scale(gradient, limit / length);
    length
}

/// Multiplies `values` by `factor`, if that shrinks them.
fn scale(values: &mut [f32], factor: f64) {
    if factor < 1.0 {
        values.iter_mut().for_each(|value| *value *= factor as f32);
    }
}

/// Workers that share the rows of each batch.
struct Team<'a> {
    problem: &'a Problem<'a>,
    /// For each output of a lead: its loss, and how much that counts.
    losses: Vec<(Loss, f64)>,
    workers: Vec<Worker<'a>>,
    /// How many took part in the last run.
    active: usize,
}

struct Worker<'a> {
    workspace: Workspace<'a, f32>,
    noise: ChaCha8Rng,
    gradient: Buffer<f32>,
    loss: f64,
}

impl<'a> Team<'a> {
    fn new(problem: &'a Problem<'a>, loss: Loss, batch_size: usize) -> Self {
        let Problem { network, options, .. } = *problem;
        let size = SHARD * network.values_per_window() + network.weight_count();
        let count = batch_size.div_ceil(SHARD).min(MAX_VALUES / size).clamp(1, MAX_WORKERS);
        let worker = |index: u64| Worker {
            workspace: Workspace::new(network, SHARD),
            noise: ChaCha8Rng::seed_from_u64(derive_seed(options.random_seed(), 2 + index)),
            gradient: Buffer::zeros(network.weight_count()),
            loss: 0.0,
        };
        let share = (options.levels().len() as f64).recip();
        let quantiles = options.levels().iter().map(|&level| (Loss::Pinball(level), share));
        let losses = std::iter::once((loss, 1.0)).chain(quantiles).collect();
        Self { problem, losses, workers: (0..count as u64).map(worker).collect(), active: 0 }
    }

    /// The summed loss of `rows`. Given a `divisor`, the workers also find the gradient of the loss
    /// over it.
    fn run(
        &mut self,
        weights: &[f32],
        rows: &[usize],
        divisor: Option<f64>,
        monitor: &Monitor,
    ) -> Result<f64> {
        let Self { problem: Problem { examples, scales, .. }, losses, workers, .. } = self;
        let share = rows.len().div_ceil(SHARD * workers.len()).max(1) * SHARD;
        self.active = rows.len().div_ceil(share);
        workers.par_iter_mut().zip(rows.par_chunks(share)).try_for_each(|(worker, rows)| {
            worker.loss = 0.0;
            worker.gradient.fill(0.0);
            for shard in rows.chunks(SHARD) {
                monitor.check()?;
                scales.load(examples, shard, &mut worker.workspace);
                let noise = divisor.is_some().then_some(&mut worker.noise);
                let (outputs, slopes) = worker.workspace.forward(weights, noise);
                slopes.fill(0.0);
                for (column, &row) in shard.iter().enumerate() {
                    let targets = examples.targets(row).iter().zip(&scales.targets).enumerate();
                    for (lead, (&target, scale)) in targets.filter(|(_, (y, _))| !y.is_nan()) {
                        for (output, &(loss, share)) in losses.iter().enumerate() {
                            let at = (lead * losses.len() + output) * shard.len() + column;
                            let residual = scale.apply(target) - f64::from(outputs[at]);
                            let weight = share * examples.weight(row);
                            worker.loss += weight * loss.of(residual);
                            slopes[at] =
                                (-weight / divisor.unwrap_or(1.0) * loss.slope(residual)) as f32;
                        }
                    }
                }
                if divisor.is_some() {
                    worker.workspace.backward(weights, &mut worker.gradient);
                }
            }
            Result::<()>::Ok(())
        })?;
        Ok(workers[..self.active].iter().map(|worker| worker.loss).sum())
    }

    /// The sum of the workers' gradients.
    fn gradient(&mut self) -> &mut [f32] {
        let (first, others) = self.workers[..self.active].split_at_mut(1);
        others.iter().for_each(|other| add(&mut first[0].gradient, &other.gradient));
        &mut first[0].gradient
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_held_out_all_along() {
        let (held_out, kept) = hold_out(&Vec::from_iter(0..32), 0.25);
        assert_eq!(held_out, [0, 4, 8, 12, 16, 20, 24, 28]);
        assert_eq!(kept, Vec::from_iter((0..32).filter(|row| row % 4 > 0)));
        assert_eq!(hold_out(&[7], 0.5), (vec![], vec![7]));
    }

    #[test]
    fn only_long_gradients_are_clipped() {
        let mut gradient = [3.0, -4.0];
        assert_eq!((clip(&mut gradient, 10.0), gradient), (5.0, [3.0, -4.0]));
        assert_eq!((clip(&mut gradient, 2.5), gradient), (5.0, [1.5, -2.0]));
    }
}
