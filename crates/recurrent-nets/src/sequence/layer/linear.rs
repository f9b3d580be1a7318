//! The pieces that layers are made of, each with its derivative.

use simd_math::dense::{View, ViewMut, Write, multiply};

use super::Block;
use crate::sequence::float::Float;

/// A weight matrix, stored with a row per input. Its methods use the front of each slice.
#[derive(Clone, Copy, Debug)]
pub(super) struct Linear {
    pub(super) inputs: usize,
    pub(super) outputs: usize,
}

impl Linear {
    pub(super) fn len(self) -> usize {
        self.inputs * self.outputs
    }

    pub(super) fn block(self) -> Block {
        Block::new(self.len(), self.inputs)
    }

    /// Writes `weightsᵀ · input` to `output`.
    pub(super) fn apply<T: Float>(
        self,
        batch: usize,
        weights: &[T],
        input: &[T],
        output: &mut [T],
        write: Write,
    ) {
        let weights = View::new(weights, self.inputs, self.outputs);
        let input = View::new(input, self.inputs, batch);
        multiply(ViewMut::new(output, self.outputs, batch), write, weights.t(), input);
    }

    /// Adds the gradients of [`Linear::apply`] to those of its weights and its input.
    pub(super) fn backpropagate<T: Float>(
        self,
        batch: usize,
        (weights, weight_gradient): (&[T], &mut [T]),
        (input, input_gradient): (&[T], &mut [T]),
        output_gradient: &[T],
    ) {
        let Self { inputs, outputs } = self;
        let slope = View::new(output_gradient, outputs, batch);
        let (weights, input) =
            (View::new(weights, inputs, outputs), View::new(input, inputs, batch));
        multiply(ViewMut::new(weight_gradient, inputs, outputs), Write::Add, input, slope.t());
        multiply(ViewMut::new(input_gradient, inputs, batch), Write::Add, weights, slope);
    }
}

/// Sets each channel of `output` to its bias.
pub(super) fn fill_biases<T: Float>(batch: usize, biases: &[T], output: &mut [T]) {
    output.chunks_exact_mut(batch).zip(biases).for_each(|(channel, &bias)| channel.fill(bias));
}

/// The derivative of [`fill_biases`].
pub(super) fn add_bias_gradient<T: Float>(batch: usize, gradient: &mut [T], output_gradient: &[T]) {
    for (sum, channel) in gradient.iter_mut().zip(output_gradient.chunks_exact(batch)) {
        *sum = channel.iter().fold(*sum, |sum, &slope| sum + slope);
    }
}

/// The rectifier. It lets NaN through, so that a breakdown reaches the loss.
pub(super) fn rectify<T: Float>(values: &mut [T]) {
    values
        .iter_mut()
        .for_each(|value| *value = if *value < T::zero() { T::zero() } else { *value });
}

/// The derivative of [`rectify`], given its result.
pub(super) fn rectify_gradient<T: Float>(gradient: &mut [T], rectified: &[T]) {
    for (slope, &value) in gradient.iter_mut().zip(rectified) {
        *slope = if value > T::zero() { *slope } else { T::zero() };
    }
}
