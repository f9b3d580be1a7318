//! Finding the points with the best acquisition.

use forecast_core::search::SearchSpace;
use rand::{Rng, RngExt};
use rayon::prelude::*;

use crate::BayesSearch;
use crate::process::Process;
use crate::quasi_newton::descend;

/// Points drawn from the whole space, and from around the best result.
const GLOBAL_POINTS: usize = 512;
const LOCAL_POINTS: usize = 128;

/// The models of the loss and, where time counts, of the logarithm of a trial's duration.
pub(crate) struct Models {
    pub(crate) loss: Process,
    /// With the deviation that its values were divided by.
    pub(crate) duration: Option<(Process, f64)>,
}

struct Landscape<'a> {
    settings: &'a BayesSearch,
    models: &'a Models,
    best_loss: f64,
}

impl Models {
    /// Points of `space`, the most promising first. The later ones serve if that was tried before.
    pub(crate) fn promising_points(
        &self,
        settings: &BayesSearch,
        space: &SearchSpace,
        random: &mut impl Rng,
    ) -> Vec<Vec<f64>> {
        let (best, best_loss) = self.loss.best();
        let landscape = Landscape { settings, models: self, best_loss };
        let is_continuous = space.iter().all(|(_, domain)| domain.size().is_none());
        let snapped = |point: Vec<f64>| match is_continuous {
            true => point,
            false => space.encode(&space.decode(&point)).unwrap_or(point),
        };
        let uniform = |_| snapped((0..space.len()).map(|_| random.random()).collect());
        let global = landscape.ranked((0..GLOBAL_POINTS).map(uniform).collect());
        let nearby = |_| snapped(neighbour(space, &best, random));
        let local = landscape.ranked((0..LOCAL_POINTS).map(nearby).collect());
        let starts: Vec<_> = local[..1].iter().chain(&global).take(settings.starts).collect();
        let bounds = vec![(0.0, 1.0); space.len()];
        let climb = |(_, start): &(f64, Vec<f64>)| {
            snapped(descend(|point| landscape.score(point), start.clone(), &bounds, 0.05, 1e-4))
        };
        let mut all = landscape.ranked(starts.into_par_iter().map(climb).collect());
        all.extend(local.into_iter().chain(global));
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        all.into_iter().map(|(_, point)| point).collect()
    }
}

/// A point at a random distance from `centre`, now and then with another choice.
fn neighbour(space: &SearchSpace, centre: &[f64], random: &mut impl Rng) -> Vec<f64> {
    let reach = 10f64.powf(random.random_range(-2.5..-0.3));
    let moved =
        centre.iter().zip(space.iter()).map(|(&x, (_, domain))| match domain.is_ordered() {
            true => (x + reach * random.random_range(-1.0..1.0)).clamp(0.0, 1.0),
            false if random.random_bool(0.25) => random.random(),
            false => x,
        });
    moved.collect()
}

impl Landscape<'_> {
    /// `points` with their scores, the least first.
    fn ranked(&self, points: Vec<Vec<f64>>) -> Vec<(f64, Vec<f64>)> {
        let score = |belief| self.settings.acquisition.score(belief, self.best_loss).0;
        let of_block = |points: &[Vec<f64>]| {
            let mut scores: Vec<_> =
                self.models.loss.beliefs(points).into_iter().map(score).collect();
            if let Some((duration, scale)) = &self.models.duration {
                let beliefs = duration.beliefs(points);
                scores.iter_mut().zip(beliefs).for_each(|(score, x)| *score += scale * x.mean);
            }
            scores
        };
        let scores: Vec<f64> = points.par_chunks(64).flat_map_iter(of_block).collect();
        let mut ranked: Vec<_> = scores.into_iter().zip(points).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked
    }

    fn score(&self, point: &[f64]) -> (f64, Vec<f64>) {
        let (belief, axes) = self.models.loss.belief(point);
        let (mut score, by) = self.settings.acquisition.score(belief, self.best_loss);
        let mut gradient: Vec<f64> =
            axes.iter().map(|axis| by.mean * axis.mean + by.deviation * axis.deviation).collect();
        if let Some((duration, scale)) = &self.models.duration {
            let (belief, axes) = duration.belief(point);
            score += scale * belief.mean;
            gradient.iter_mut().zip(axes).for_each(|(slope, axis)| *slope += scale * axis.mean);
        }
        (score, gradient)
    }
}
