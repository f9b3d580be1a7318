use super::features::combined;
use super::nodes::Nodes;
use crate::statistics::mean;

/// What the weather says of the power at each step.
pub(super) struct Outlook {
    pub(super) power: Vec<f64>,
    /// How far the first learner lies above that.
    pub(super) dissent: Vec<f64>,
    /// What smoothing took away, which is worth having back if the weather's timing is sharp.
    pub(super) detail: Vec<f64>,
}

impl Outlook {
    /// At the nodes: the smoothed mean of the learners' `predictions`.
    pub(super) fn blend(predictions: &[Vec<f64>], nodes: &Nodes) -> Self {
        let at = |node: usize| mean(predictions.iter().map(|values| values[node]));
        let means: Vec<f64> = (0..nodes.len()).map(at).collect();
        let power = nodes.smoothed(&means, 1);
        let above = |values: &[f64]| combined(values, &power, |value, power| value - power);
        Self { dissent: above(&nodes.smoothed(&predictions[0], 1)), detail: above(&means), power }
    }

    /// From a value for each node to one for each step.
    pub(super) fn at_steps(self, nodes: &Nodes) -> Self {
        let [power, dissent, detail] =
            [self.power, self.dissent, self.detail].map(|values| nodes.interpolate(&values));
        Self { power, dissent, detail }
    }

    /// What is known without weather: the `usual` power.
    pub(super) fn flat(usual: f64, len: usize) -> Self {
        Self { power: vec![usual; len], dissent: vec![0.0; len], detail: vec![0.0; len] }
    }
}
