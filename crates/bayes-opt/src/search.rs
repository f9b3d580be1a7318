use forecast_core::search::{Candidate, Ledger, Search, SearchSpace, Trial};
use forecast_core::{Result, derive_seed};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::design::latin_hypercube;
use crate::kernel::Points;
use crate::process::Process;
use crate::proposal::Models;
use crate::{Acquisition, BayesSearch};

/// The cost of a fit grows with the cube of this.
const MAX_RESULTS: usize = 300;

/// A Bayesian search under way. Its models are fitted afresh, so resuming changes nothing.
#[derive(Debug)]
pub(crate) struct Guided {
    settings: BayesSearch,
    seed: u64,
    ledger: Ledger,
    design: Vec<Vec<f64>>,
    results: Vec<Observation>,
    /// The points that were asked for and not told yet.
    running: Vec<Vec<f64>>,
}

#[derive(Debug)]
struct Observation {
    point: Vec<f64>,
    /// Infinite for a failure.
    loss: f64,
    seconds: f64,
}

impl Guided {
    pub(crate) fn new(settings: BayesSearch, space: &SearchSpace, seed: u64) -> Result<Self> {
        let ledger = Ledger::new(space)?;
        let count = settings.initial_trials.unwrap_or((2 * space.len()).clamp(5, 20));
        let design = latin_hypercube(count, space.len(), &mut ChaCha8Rng::seed_from_u64(seed));
        Ok(Self { settings, seed, ledger, design, results: Vec::new(), running: Vec::new() })
    }

    fn trial_count(&self) -> usize {
        self.results.len() + self.running.len()
    }

    /// Hands out the first of `points` that is new, or else a random one.
    fn first_new(&mut self, points: &[Vec<f64>]) -> Result<Option<Candidate>> {
        let candidate = points.iter().find_map(|point| self.ledger.propose(point));
        let candidate = candidate.or_else(|| self.ledger.propose_random(self.seed));
        if let Some(candidate) = &candidate {
            self.running.push(self.ledger.space().encode(candidate.params())?);
        }
        Ok(candidate)
    }

    /// `None` until the losses differ.
    fn models(&self) -> Result<Option<Models>> {
        let mut ranked: Vec<&Observation> = self.results.iter().collect();
        ranked.sort_by(|a, b| a.loss.total_cmp(&b.loss));
        let rest = ranked.split_off(ranked.len().min(MAX_RESULTS / 2));
        ranked.extend(rest.iter().step_by(rest.len().div_ceil(MAX_RESULTS / 2).max(1)));
        let Some((losses, _)) = standardised(tamed(ranked.iter().map(|x| x.loss).collect())) else {
            return Ok(None);
        };
        let mut points = Points::new(self.ledger.space().iter().map(|(_, x)| x.is_ordered()));
        ranked.iter().for_each(|result| points.push(&result.point));
        let durations = standardised(ranked.iter().map(|x| x.seconds.max(1e-6).ln()).collect())
            .filter(|_| self.settings.acquisition == Acquisition::ExpectedImprovementPerSecond);
        let duration = match durations {
            Some((logs, scale)) => Some((Process::fit(points.clone(), logs)?, scale)),
            None => None,
        };
        Ok(Some(Models { loss: Process::fit(points, losses)?, duration }))
    }
}

impl Search for Guided {
    fn ask(&mut self, count: usize) -> Result<Vec<Candidate>> {
        let initial = self.design.len().saturating_sub(self.trial_count());
        let mut models = if initial > 0 { None } else { self.models()? };
        let (mut candidates, mut assumed) = (Vec::new(), 0);
        for _ in 0..count.min(if initial > 0 { initial } else { self.settings.batch }) {
            let mut points = self.design.clone();
            if let Some(Models { loss, duration }) = models {
                let loss = self.running[assumed..].iter().try_fold(loss, |x, at| x.assuming(at))?;
                let seed = derive_seed(self.seed, self.trial_count() as u64);
                let (updated, mut random) =
                    (Models { loss, duration }, ChaCha8Rng::seed_from_u64(seed));
                points = updated.promising_points(&self.settings, self.ledger.space(), &mut random);
                (models, assumed) = (Some(updated), self.running.len());
            }
            candidates.extend(self.first_new(&points)?);
        }
        Ok(candidates)
    }

    fn tell(&mut self, trials: &[Trial]) -> Result<()> {
        for trial in trials {
            let point = self.ledger.record(trial)?;
            self.running.retain(|running| *running != point);
            let (loss, duration) = (trial.loss().unwrap_or(f64::INFINITY), trial.duration());
            self.results.push(Observation { point, loss, seconds: duration.as_secs_f64() });
        }
        Ok(())
    }
}

/// Rising `losses`, less the best, with outliers compressed and failures as the worst of the others.
fn tamed(mut losses: Vec<f64>) -> Vec<f64> {
    let finite = &losses[..losses.partition_point(|loss| loss.is_finite())];
    let (Some(&best), Some(&worst)) = (finite.first(), finite.last()) else { return Vec::new() };
    let quartile = finite[(finite.len() - 1) * 3 / 4];
    let reach = if quartile > best { 3.0 * (quartile - best) } else { f64::INFINITY };
    for loss in &mut losses {
        let excess = if loss.is_finite() { *loss - best } else { reach.min(worst - best) };
        *loss = if excess > reach {
            reach * (1.0 + (excess.ln() - reach.ln()).ln_1p())
        } else {
            excess
        };
    }
    losses
}

/// `values` with mean 0 and deviation 1, and their deviation; `None` if they are all equal.
fn standardised(values: Vec<f64>) -> Option<(Vec<f64>, f64)> {
    // Dividing by the largest first keeps the squares within range.
    let size = values.iter().fold(0.0, |size: f64, value| size.max(value.abs()));
    let (shares, count) = (values.iter().map(|value| value / size), values.len() as f64);
    let mean = shares.clone().sum::<f64>() / count;
    let deviation = (shares.clone().map(|x| (x - mean).powi(2)).sum::<f64>() / count).sqrt();
    (deviation > 0.0).then(|| (shares.map(|x| (x - mean) / deviation).collect(), deviation * size))
}
