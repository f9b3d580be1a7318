use simd_math::dense::Write;

use super::linear::{Linear, add_bias_gradient, fill_biases, rectify, rectify_gradient};
use super::{Backward, Block, Forward, Layer, Shape};
use crate::sequence::float::Float;

/// Filters that slide along the window without padding, and a rectifier.
pub(in crate::sequence) struct Convolution {
    input: Shape,
    width: usize,
    filters: Linear,
}

impl Convolution {
    /// `input` must have at least `width` steps.
    pub(in crate::sequence) fn new(input: Shape, filters: usize, width: usize) -> Self {
        Self { input, width, filters: Linear { inputs: width * input.channels, outputs: filters } }
    }
}

impl<T: Float> Layer<T> for Convolution {
    fn output(&self) -> Shape {
        Shape { steps: self.input.steps + 1 - self.width, channels: self.filters.outputs }
    }

    fn blocks(&self) -> Vec<Block> {
        vec![self.filters.block(), Block::new(self.filters.outputs, self.filters.inputs)]
    }

    fn forward(&self, Forward { batch, weights, input, output, .. }: Forward<'_, T>) {
        for (step, output) in output.chunks_exact_mut(self.filters.outputs * batch).enumerate() {
            let patch = &input[step * self.input.channels * batch..];
            fill_biases(batch, &weights[self.filters.len()..], output);
            self.filters.apply(batch, weights, patch, output, Write::Add);
            rectify(output);
        }
    }

    fn backward(&self, pass: Backward<'_, T>) {
        let Backward { batch, weights, input, output_gradient, weight_gradient, .. } = pass;
        rectify_gradient(output_gradient, pass.output);
        for (step, slope) in output_gradient.chunks_exact(self.filters.outputs * batch).enumerate()
        {
            let start = step * self.input.channels * batch;
            let patch = (&input[start..], &mut pass.input_gradient[start..]);
            self.filters.backpropagate(batch, (weights, weight_gradient), patch, slope);
            add_bias_gradient(batch, &mut weight_gradient[self.filters.len()..], slope);
        }
    }
}
