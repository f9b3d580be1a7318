use simd_math::dense::Write;

use super::linear::Linear;
use super::{Backward, Block, Forward, Layer, Shape};
use crate::sequence::float::Float;

/// One linear map, applied to the channels of every step.
pub(in crate::sequence) struct Projection {
    steps: usize,
    map: Linear,
}

impl Projection {
    pub(in crate::sequence) fn new(input: Shape, channels: usize) -> Self {
        Self { steps: input.steps, map: Linear { inputs: input.channels, outputs: channels } }
    }
}

impl<T: Float> Layer<T> for Projection {
    fn output(&self) -> Shape {
        Shape { steps: self.steps, channels: self.map.outputs }
    }

    fn blocks(&self) -> Vec<Block> {
        vec![self.map.block()]
    }

    fn forward(&self, Forward { batch, weights, input, output, .. }: Forward<'_, T>) {
        let outputs = output.chunks_exact_mut(self.map.outputs * batch);
        for (input, output) in input.chunks_exact(self.map.inputs * batch).zip(outputs) {
            self.map.apply(batch, weights, input, output, Write::Replace);
        }
    }

    fn backward(&self, pass: Backward<'_, T>) {
        let Backward { batch, weights, input, input_gradient, weight_gradient, .. } = pass;
        let len = self.map.inputs * batch;
        let inputs = input.chunks_exact(len).zip(input_gradient.chunks_exact_mut(len));
        for (input, slope) in inputs.zip(pass.output_gradient.chunks(self.map.outputs * batch)) {
            self.map.backpropagate(batch, (weights, weight_gradient), input, slope);
        }
    }
}
