//! The pieces that layers are made of, each with its derivative.

use simd_math::dense::{View, ViewMut, Write, multiply};

use super::Block;
use super::tiles::{self, Row, TILE};
use crate::sequence::float::Float;
use crate::sequence::trainer::SHARD;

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
        if self.suits_tiles(batch) {
            let (input, output) = (rows(input, self.inputs), rows_mut(output, self.outputs));
            return tiles::forward(weights, input, output, write);
        }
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
        self.add_weight_gradient(batch, input, output_gradient, weight_gradient);
        self.add_input_gradient(batch, weights, output_gradient, input_gradient);
    }

    pub(super) fn add_input_gradient<T: Float>(
        self,
        batch: usize,
        weights: &[T],
        slopes: &[T],
        gradient: &mut [T],
    ) {
        let Self { inputs, outputs } = self;
        if self.suits_tiles(batch) {
            return tiles::backward(weights, rows(slopes, outputs), rows_mut(gradient, inputs));
        }
        let (weights, slopes) =
            (View::new(weights, inputs, outputs), View::new(slopes, outputs, batch));
        multiply(ViewMut::new(gradient, inputs, batch), Write::Add, weights, slopes);
    }

    /// Adds the weights' gradient over `frames` of `len` rows each, in which the input and the
    /// slopes lie at the rows `starts`.
    pub(super) fn add_weight_gradients<T: Float>(
        self,
        batch: usize,
        (frames, len): (&[T], usize),
        starts: [usize; 2],
        gradient: &mut [T],
    ) {
        if self.suits_tiles(batch) {
            let sizes = [self.inputs, self.outputs];
            return tiles::weight_gradient((frames.as_chunks().0, len), starts, sizes, gradient);
        }
        for frame in frames.chunks_exact(len * batch) {
            let [input, slopes] = starts.map(|row| &frame[row * batch..]);
            self.add_weight_gradient(batch, input, slopes, gradient);
        }
    }

    fn add_weight_gradient<T: Float>(
        self,
        batch: usize,
        input: &[T],
        slopes: &[T],
        gradient: &mut [T],
    ) {
        let Self { inputs, outputs } = self;
        let (input, slopes) = (View::new(input, inputs, batch), View::new(slopes, outputs, batch));
        multiply(ViewMut::new(gradient, inputs, outputs), Write::Add, input, slopes.t());
    }

    fn suits_tiles(self, batch: usize) -> bool {
        batch == SHARD && self.inputs.min(self.outputs) >= TILE
    }
}

fn rows<T>(values: &[T], count: usize) -> &[Row<T>] {
    &values.as_chunks().0[..count]
}

fn rows_mut<T>(values: &mut [T], count: usize) -> &mut [Row<T>] {
    &mut values.as_chunks_mut().0[..count]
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
