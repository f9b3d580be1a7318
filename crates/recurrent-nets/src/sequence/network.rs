//! A chain of layers, and the buffers in which it runs.

use std::ops::Range;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::float::{Buffer, Float};
use super::layer::{Backward, Forward, Head, Layer, Shape, split_mut};

/// Layers that end in a [`Head`]. Their weights lie in one slice, which the caller holds.
pub(super) struct Network<T> {
    input: Shape,
    /// The values known ahead, over all leads.
    ahead: usize,
    layers: Vec<(Box<dyn Layer<T>>, Range<usize>)>,
}

impl<T: Float> Network<T> {
    pub(super) fn new(input: Shape) -> Self {
        Self { input, ahead: 0, layers: Vec::new() }
    }

    /// What the layers so far give.
    pub(super) fn output(&self) -> Shape {
        self.layers.last().map_or(self.input, |(layer, _)| layer.output())
    }

    pub(super) fn push(&mut self, layer: impl Layer<T> + 'static) {
        let start = self.weight_count();
        let count: usize = layer.blocks().iter().map(|block| block.len).sum();
        self.layers.push((Box::new(layer), start..start + count));
    }

    /// Adds the head, which reads `known` values for each step of `output`.
    pub(super) fn finish(mut self, known: usize, output: Shape) -> Self {
        self.push(Head::new(self.output().len(), known, output));
        Self { ahead: known * output.steps, ..self }
    }

    pub(super) fn weight_count(&self) -> usize {
        self.layers.last().map_or(0, |(_, weights)| weights.end)
    }

    pub(super) fn random_weights(&self, random: &mut ChaCha8Rng) -> Vec<T> {
        let mut weights = Vec::with_capacity(self.weight_count());
        for block in self.layers.iter().flat_map(|(layer, _)| layer.blocks()) {
            let draw = || T::of(block.centre + block.spread * random.random_range(-1.0..1.0));
            weights.extend(std::iter::repeat_with(draw).take(block.len));
        }
        weights
    }

    /// The values that a [`Workspace`] holds for each window.
    pub(super) fn values_per_window(&self) -> usize {
        (0..=self.layers.len()).map(|stage| self.stage_lens(stage).iter().sum::<usize>()).sum()
    }

    /// Per window: the input of layer `stage`, its gradient, and the layer's tape. The stage after
    /// the last layer holds the output.
    fn stage_lens(&self, stage: usize) -> [usize; 3] {
        let shape = stage.checked_sub(1).map_or(self.input, |index| self.layers[index].0.output());
        let len = shape.len() + if stage + 1 == self.layers.len() { self.ahead } else { 0 };
        [len, len, self.layers.get(stage).map_or(0, |(layer, _)| layer.tape_len())]
    }
}

/// Everything that one thread needs to run a batch through a network, allocated once.
pub(super) struct Workspace<'a, T> {
    network: &'a Network<T>,
    stages: Vec<Buffer<T>>,
    batch: usize,
}

impl<'a, T: Float> Workspace<'a, T> {
    /// Room for batches of up to `capacity` windows.
    pub(super) fn new(network: &'a Network<T>, capacity: usize) -> Self {
        let stage =
            |stage| Buffer::zeros(capacity * network.stage_lens(stage).iter().sum::<usize>());
        Self { network, stages: (0..=network.layers.len()).map(stage).collect(), batch: capacity }
    }

    /// Starts a batch, and gives the places for its windows and for the values known ahead.
    pub(super) fn inputs(&mut self, batch: usize) -> [&mut [T]; 2] {
        self.batch = batch;
        let head = self.stages.len() - 2;
        let end = self.network.stage_lens(head)[0] * batch;
        let (body, rest) = self.stages.split_at_mut(head);
        let ahead = &mut rest[0][end - self.network.ahead * batch..end];
        [&mut body[0][..self.network.input.len() * batch], ahead]
    }

    /// Returns the output, and the place for its gradient. `noise` drives dropout.
    pub(super) fn forward(
        &mut self,
        weights: &[T],
        mut noise: Option<&mut ChaCha8Rng>,
    ) -> (&[T], &mut [T]) {
        let (network, batch) = (self.network, self.batch);
        for (index, (layer, range)) in network.layers.iter().enumerate() {
            let ([input, _, tape], [output, _]) = self.around(index);
            let (weights, noise) = (&weights[range.clone()], noise.as_deref_mut());
            layer.forward(Forward { batch, weights, input, output, tape, noise });
        }
        let (_, [output, gradient]) = self.around(network.layers.len() - 1);
        (output, gradient)
    }

    /// Adds the gradient of the batch to `gradient`, once that of the output is in place.
    pub(super) fn backward(&mut self, weights: &[T], gradient: &mut [T]) {
        let (network, batch) = (self.network, self.batch);
        for (index, (layer, range)) in network.layers.iter().enumerate().rev() {
            let ([input, input_gradient, tape], [output, output_gradient]) = self.around(index);
            input_gradient.fill(T::zero());
            layer.backward(Backward {
                batch,
                weights: &weights[range.clone()],
                input,
                output,
                tape,
                output_gradient,
                input_gradient,
                weight_gradient: &mut gradient[range.clone()],
            });
        }
    }

    /// A layer's input, its gradient and the tape; and the layer's output and its gradient.
    fn around(&mut self, index: usize) -> ([&mut [T]; 3], [&mut [T]; 2]) {
        let lens = |stage| self.network.stage_lens(stage).map(|len| len * self.batch);
        let (own_lens, next_lens) = (lens(index), lens(index + 1));
        let len = self.network.layers[index].0.output().len() * self.batch;
        let (own, next) = self.stages.split_at_mut(index + 1);
        let [output, gradient, _] = split_mut(&mut next[0], next_lens);
        (split_mut(&mut own[index], own_lens), [&mut output[..len], &mut gradient[..len]])
    }
}
