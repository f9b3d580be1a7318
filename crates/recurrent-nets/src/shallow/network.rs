//! One hidden layer and a linear output, with its derivatives.

use forecast_core::internal::names;
use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};
use simd_math::dense::{View, ViewMut, Write, multiply};
use simd_math::{add_scaled, dot};

/// What a hidden unit of an [`Mlp`](crate::Mlp) applies to its weighted sum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Activation {
    /// tanh x, from −1 to 1.
    #[default]
    Tanh,
    /// 1 / (1 + e⁻ˣ), from 0 to 1.
    Sigmoid,
}

names!(Activation, "an activation" { Tanh = "tanh", Sigmoid = "sigmoid" });

/// Rows of inputs end in a 1, so that a hidden unit's bias is one more weight.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Network {
    /// The length of a row, with its 1.
    pub(super) width: usize,
    pub(super) hidden: usize,
    activation: Activation,
    /// A row for each hidden unit, then the output's weights, then its bias.
    pub(super) weights: Vec<f64>,
}

/// The hidden layer's response to some rows: a row for each, and a column for each unit.
pub(super) struct Response {
    pub(super) units: Vec<f64>,
    /// The output's derivative by each unit's weighted sum.
    pub(super) slopes: Vec<f64>,
}

impl Network {
    pub(super) fn weight_count(width: usize, hidden: usize) -> usize {
        hidden.saturating_mul(width.saturating_add(1)).saturating_add(1)
    }

    /// Nguyen and Widrow's start, which spreads the units' steep parts over inputs from −1 to 1.
    pub(super) fn random(
        width: usize,
        hidden: usize,
        activation: Activation,
        random: &mut impl Rng,
    ) -> Self {
        let steepness = if activation == Activation::Sigmoid { 1.4 } else { 0.7 };
        let length = steepness * (hidden as f64).powf(1.0 / (width - 1) as f64);
        let mut weights: Vec<f64> = (0..Self::weight_count(width, hidden))
            .map(|_| random.random_range(-1.0..1.0))
            .collect();
        let (first, output) = weights.split_at_mut(hidden * width);
        for unit in first.chunks_exact_mut(width) {
            let (inputs, bias) = unit.split_at_mut(width - 1);
            let factor = length / dot(inputs, inputs).sqrt().max(1e-9);
            inputs.iter_mut().for_each(|weight| *weight *= factor);
            bias[0] *= length;
        }
        output.iter_mut().for_each(|weight| *weight *= 0.1 / (hidden as f64).sqrt());
        Self { width, hidden, activation, weights }
    }

    /// One wide network whose output is the mean of `members`, of which there is at least one.
    pub(super) fn mean_of(members: &[&Self]) -> Self {
        let share = 1.0 / members.len() as f64;
        let mut weights: Vec<f64> = members.iter().flat_map(|x| x.layers().0).copied().collect();
        weights.extend(members.iter().flat_map(|x| x.layers().1).map(|weight| share * weight));
        weights.push(members.iter().map(|x| share * x.layers().2).sum());
        Self { hidden: members.iter().map(|x| x.hidden).sum(), weights, ..*members[0] }
    }

    /// The same network, with its weights moved by `factor · direction`.
    pub(super) fn moved(&self, factor: f64, direction: &[f64]) -> Self {
        let mut moved = self.clone();
        add_scaled(&mut moved.weights, factor, direction);
        moved
    }

    pub(super) fn is_consistent(&self) -> bool {
        self.width > 1
            && self.hidden > 0
            && self.weights.len() == Self::weight_count(self.width, self.hidden)
    }

    /// The hidden layer's weights, the output's weights and the output's bias.
    pub(super) fn layers(&self) -> (&[f64], &[f64], f64) {
        self.split(&self.weights)
    }

    pub(super) fn units(&self, x: &[f64]) -> Vec<f64> {
        self.units_of(View::new(x, x.len() / self.width, self.width), x.len() / self.width)
    }

    pub(super) fn units_of(&self, x: View<'_, f64>, rows: usize) -> Vec<f64> {
        let mut units = self.sums(x, rows, self.layers().0);
        match self.activation {
            Activation::Tanh => simd_math::tanh(&mut units),
            Activation::Sigmoid => simd_math::sigmoid(&mut units),
        }
        units
    }

    pub(super) fn outputs(&self, units: &[f64]) -> impl Iterator<Item = f64> {
        let (_, output, bias) = self.layers();
        units.chunks_exact(self.hidden).map(move |units| dot(units, output) + bias)
    }

    pub(super) fn response(&self, units: Vec<f64>) -> Response {
        let mut slopes = units.clone();
        match self.activation {
            Activation::Tanh => slopes.iter_mut().for_each(|x| *x = 1.0 - *x * *x),
            Activation::Sigmoid => slopes.iter_mut().for_each(|x| *x *= 1.0 - *x),
        }
        for row in slopes.chunks_exact_mut(self.hidden) {
            row.iter_mut().zip(self.layers().1).for_each(|(slope, weight)| *slope *= weight);
        }
        Response { units, slopes }
    }

    /// J · `direction`, where J has a row for each output and a column for each weight.
    pub(super) fn push(&self, x: &[f64], response: &Response, direction: &[f64]) -> Vec<f64> {
        let ((first, output, bias), rows) = (self.split(direction), x.len() / self.width);
        let sums = self.sums(View::new(x, rows, self.width), rows, first);
        (response.rows(self.hidden).zip(sums.chunks_exact(self.hidden)))
            .map(|((units, slopes), sums)| dot(slopes, sums) + dot(units, output) + bias)
            .collect()
    }

    /// Jᵀ · `errors`.
    pub(super) fn pull(&self, x: &[f64], response: &Response, errors: &[f64]) -> Vec<f64> {
        let (rows, hidden, width) = (errors.len(), self.hidden, self.width);
        let mut gradient = vec![0.0; self.weights.len()];
        let (first, output) = gradient.split_at_mut(hidden * width);
        let mut scaled = Vec::with_capacity(rows * hidden);
        for ((units, slopes), &error) in response.rows(hidden).zip(errors) {
            scaled.extend(slopes.iter().map(|slope| error * slope));
            add_scaled(output, error, units);
        }
        output[hidden] = errors.iter().sum();
        let (scaled, x) = (View::new(&scaled, rows, hidden), View::new(x, rows, width));
        multiply(ViewMut::new(first, hidden, width), Write::Replace, scaled.t(), x);
        gradient
    }

    fn split<'a>(&self, weights: &'a [f64]) -> (&'a [f64], &'a [f64], f64) {
        let (first, output) = weights.split_at(self.hidden * self.width);
        (first, &output[..self.hidden], output[self.hidden])
    }

    fn sums(&self, x: View<'_, f64>, rows: usize, first: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; rows * self.hidden];
        let first = View::new(first, self.hidden, self.width);
        multiply(ViewMut::new(&mut sums, rows, self.hidden), Write::Replace, x, first.t());
        sums
    }
}

impl Response {
    /// The units and the slopes of each row.
    pub(super) fn rows(&self, hidden: usize) -> impl Iterator<Item = (&[f64], &[f64])> {
        self.units.chunks_exact(hidden).zip(self.slopes.chunks_exact(hidden))
    }
}
