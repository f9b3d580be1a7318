//! The weighted squared error with its penalty, and its gradient.

use rayon::prelude::*;
use simd_math::{add_scaled, dot};

use super::feedback::Feedback;
use super::network::Network;
use super::samples::Rows;

/// Σ weight · error² + penalty · Σ w².
#[derive(Clone, Copy)]
pub(super) struct Objective<'a> {
    pub(super) rows: Rows<'a>,
    /// Given for the errors of closed-loop forecasts; otherwise each row stands alone.
    pub(super) feedback: Option<&'a Feedback>,
    pub(super) penalty: f64,
}

impl<'a> Objective<'a> {
    /// The first term alone.
    pub(super) fn error(self, network: &Network) -> f64 {
        let of_block = |rows: Rows<'_>| match self.feedback {
            Some(feedback) => weighted_squares(rows, &feedback.run(network, rows).errors),
            None => weighted_squares(rows, &errors(network, rows, &network.units(rows.x))),
        };
        self.blocks().into_par_iter().map(of_block).collect::<Vec<_>>().into_iter().sum()
    }

    /// The mean squared error, if there are any rows.
    pub(super) fn mean_error(self, network: &Network) -> Option<f64> {
        (self.rows.len() > 0).then(|| self.error(network) / self.rows.total_weight())
    }

    pub(super) fn cost_of_weights(self, network: &Network) -> f64 {
        self.penalty * dot(&network.weights, &network.weights)
    }

    /// The value of both terms, and their gradient.
    pub(super) fn gradient(self, network: &Network) -> (f64, Vec<f64>) {
        let of_block = |rows: Rows<'_>| match self.feedback {
            Some(feedback) => {
                let run = feedback.run(network, rows);
                (weighted_squares(rows, &run.errors), feedback.pull(network, rows, run))
            }
            None => {
                let units = network.units(rows.x);
                let mut errors = errors(network, rows, &units);
                let value = weighted_squares(rows, &errors);
                errors.iter_mut().zip(rows.weights).for_each(|(error, weight)| *error *= weight);
                (value, network.pull(rows.x, &network.response(units), &errors))
            }
        };
        let mut value = self.cost_of_weights(network);
        let mut gradient: Vec<f64> =
            network.weights.iter().map(|w| 2.0 * self.penalty * w).collect();
        for (error, half) in self.blocks().into_par_iter().map(of_block).collect::<Vec<_>>() {
            value += error;
            add_scaled(&mut gradient, 2.0, &half);
        }
        (value, gradient)
    }

    /// Runs of whole stretches: at least `stretches` of them, and about `rows` rows.
    pub(super) fn batches(self, stretches: usize, rows: usize) -> Vec<Rows<'a>> {
        let stretch = self.feedback.map_or(1, |feedback| feedback.steps);
        self.rows.batches(stretch * stretches.max(rows / stretch))
    }

    fn blocks(self) -> Vec<Rows<'a>> {
        self.batches(16, 512)
    }
}

/// Outputs minus targets.
pub(super) fn errors(network: &Network, rows: Rows<'_>, units: &[f64]) -> Vec<f64> {
    network.outputs(units).zip(rows.y).map(|(output, target)| output - target).collect()
}

fn weighted_squares(rows: Rows<'_>, errors: &[f64]) -> f64 {
    errors.iter().zip(rows.weights).map(|(error, weight)| weight * error * error).sum()
}
