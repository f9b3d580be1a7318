use super::{Backward, Forward, Layer, Shape};
use crate::sequence::float::Float;

/// The largest value of each run of `width` steps. Steps left over are dropped from the start, so
/// that the latest always counts.
pub(in crate::sequence) struct MaxPooling {
    input: Shape,
    width: usize,
}

impl MaxPooling {
    pub(in crate::sequence) fn new(input: Shape, width: usize) -> Self {
        Self { input, width }
    }

    /// The values in one step, and those dropped.
    fn lens(&self, batch: usize) -> (usize, usize) {
        let step = self.input.channels * batch;
        (step, self.input.steps % self.width * step)
    }
}

impl<T: Float> Layer<T> for MaxPooling {
    fn output(&self) -> Shape {
        Shape { steps: self.input.steps / self.width, ..self.input }
    }

    fn forward(&self, Forward { batch, input, output, .. }: Forward<'_, T>) {
        let (len, dropped) = self.lens(batch);
        let runs = input[dropped..].chunks_exact(self.width * len);
        for (run, largest) in runs.zip(output.chunks_exact_mut(len)) {
            largest.copy_from_slice(&run[..len]);
            for step in run[len..].chunks_exact(len) {
                for (largest, &value) in largest.iter_mut().zip(step) {
                    *largest = if value > *largest { value } else { *largest };
                }
            }
        }
    }

    fn backward(&self, pass: Backward<'_, T>) {
        let (len, dropped) = self.lens(pass.batch);
        let gradients = pass.input_gradient[dropped..].chunks_exact_mut(len);
        for (step, (values, sums)) in pass.input[dropped..].chunks(len).zip(gradients).enumerate() {
            let start = step / self.width * len;
            let pooled = pass.output[start..].iter().zip(&mut pass.output_gradient[start..]);
            for ((value, sum), (largest, slope)) in values.iter().zip(sums).zip(pooled) {
                // The first of equal values takes the whole gradient.
                let taken = if value == largest { *slope } else { T::zero() };
                (*sum, *slope) = (*sum + taken, *slope - taken);
            }
        }
    }
}
