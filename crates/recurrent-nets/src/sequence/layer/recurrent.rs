use std::marker::PhantomData;
use std::ops::Range;

use simd_math::dense::Write;
use simd_math::dispatch;

use super::linear::Linear;
use super::{Backward, Block, Forward, Layer, Shape, split_mut};
use crate::sequence::float::{Float, add};
use crate::update::flushed;

/// The element-wise part of a recurrent step. Its slices are made of runs of one value per unit
/// and window.
pub(in crate::sequence) trait Cell: Send + Sync {
    /// The gates, in the order that they are stored.
    const GATES: &[Gates];
    /// The runs of the state. The first is the output.
    const STATE: usize;

    /// Takes the state from `before` to `after`, and leaves in `gates` what `backward` needs.
    fn forward<T: Float>(gates: &mut [T], before: &[T], after: &mut [T]);

    /// Replaces `gates` by the gradient of their inputs, and the gradient of `after` in `carried`
    /// by that of `before`, the path through the gates aside.
    fn backward<T: Float>(gates: &mut [T], before: &[T], after: &[T], carried: &mut [T]);
}

/// Gates that come from one matrix product.
#[derive(Debug)]
pub(in crate::sequence) struct Gates {
    /// What each gate's bias starts near.
    pub(super) biases: &'static [f64],
    pub(super) reads_input: bool,
    pub(super) reads_state: bool,
}

/// A cell that runs along the window, and back again with other weights if it is bidirectional.
///
/// At each step the gates are products with the *operand*: the input, a one for the biases, and
/// the previous output or its projection. The tape has a frame per step of operand, gates and state.
pub(in crate::sequence) struct Recurrent<C> {
    input: Shape,
    units: usize,
    projection: Option<Linear>,
    directions: usize,
    every_step: bool,
    cell: PhantomData<C>,
}

/// Where a product's values lie: its rows of the operand and of the gates, and its weights.
struct Product {
    operand: Range<usize>,
    gates: Range<usize>,
    weights: usize,
}

impl Product {
    /// Its matrix, for the first `live` rows of the operand.
    fn linear(&self, live: usize) -> Linear {
        Linear {
            inputs: self.operand.end.min(live) - self.operand.start,
            outputs: self.gates.len(),
        }
    }
}

impl<C: Cell> Recurrent<C> {
    /// A layer that gives its output at `every_step`, or else at the last alone.
    pub(in crate::sequence) fn new(input: Shape, units: usize, every_step: bool) -> Self {
        Self { input, units, projection: None, directions: 1, every_step, cell: PhantomData }
    }

    /// Feeds back a learnt projection of the output, of `size` values.
    pub(in crate::sequence) fn projected(self, size: usize) -> Self {
        Self { projection: Some(Linear { inputs: self.units, outputs: size }), ..self }
    }

    pub(in crate::sequence) fn bidirectional(self) -> Self {
        Self { directions: 2, ..self }
    }

    /// The rows of a frame's operand, gates and state.
    fn frame(&self) -> [usize; 3] {
        let fed_back = self.projection.map_or(self.units, |projection| projection.outputs);
        let gates: usize = C::GATES.iter().map(|gates| gates.biases.len()).sum();
        [self.input.channels + 1 + fed_back, gates * self.units, C::STATE * self.units]
    }

    /// The rows of the operand that are not known to be zero. The state starts at zero.
    fn live_rows(&self, turn: usize) -> usize {
        if turn == 0 { self.input.channels + 1 } else { usize::MAX }
    }

    /// The weights start with the projection's, if there is one.
    fn products(&self) -> impl Iterator<Item = Product> + use<C> {
        let (bias, rows, units) = (self.input.channels, self.frame()[0], self.units);
        let start = (0, self.projection.map_or(0, Linear::len));
        C::GATES.iter().scan(start, move |(row, weights), gates| {
            let first = if gates.reads_input { 0 } else { bias };
            let operand = first..if gates.reads_state { rows } else { bias + 1 };
            let gates = *row..*row + gates.biases.len() * units;
            let product = Product { operand, gates, weights: *weights };
            (*row, *weights) = (product.gates.end, *weights + product.linear(rows).len());
            Some(product)
        })
    }

    /// The rows of the input that a direction reads at its `turn`, and those of the output that it
    /// writes, if any.
    fn rows_at(&self, direction: usize, turn: usize) -> (usize, Option<usize>) {
        let last = self.input.steps - 1;
        let step = if direction == 0 { turn } else { last - turn };
        let written = if self.every_step { Some(step) } else { (turn == last).then_some(0) };
        let output = written.map(|step| (step * self.directions + direction) * self.units);
        (step * self.input.channels, output)
    }
}

impl<T: Float, C: Cell> Layer<T> for Recurrent<C> {
    fn output(&self) -> Shape {
        let steps = if self.every_step { self.input.steps } else { 1 };
        Shape { steps, channels: self.directions * self.units }
    }

    fn blocks(&self) -> Vec<Block> {
        let (units, bias) = (self.units, self.input.channels);
        let mut blocks: Vec<Block> = self.projection.iter().map(|map| map.block()).collect();
        for (Product { operand, gates, .. }, kind) in self.products().zip(C::GATES) {
            let biases =
                kind.biases.iter().map(|&centre| Block { centre, ..Block::new(units, units) });
            blocks.push(Block::new((bias - operand.start) * gates.len(), units));
            blocks.extend(biases);
            blocks.push(Block::new((operand.end - bias - 1) * gates.len(), units));
        }
        blocks.repeat(self.directions)
    }

    /// One more frame comes first. It holds the zero state, and scratch space for the gradients.
    fn tape_len(&self) -> usize {
        self.directions * (1 + self.input.steps) * self.frame().iter().sum::<usize>()
    }

    fn forward(&self, Forward { batch, weights, input, output, tape, .. }: Forward<'_, T>) {
        let lens = self.frame().map(|rows| rows * batch);
        let (channels, units) = (self.input.channels * batch, self.units * batch);
        let tapes = tape.chunks_exact_mut(tape.len() / self.directions);
        let directions = weights.chunks_exact(weights.len() / self.directions).zip(tapes);
        for (direction, (weights, tape)) in directions.enumerate() {
            let (first, frames) = tape.split_at_mut(lens.iter().sum());
            let frames = frames.chunks_exact_mut(first.len());
            let [.., mut before] = split_mut(first, lens);
            before.fill(T::zero());
            for (turn, frame) in frames.enumerate() {
                let [operand, gates, after] = split_mut(frame, lens);
                let (read, written) = self.rows_at(direction, turn);
                operand[..channels].copy_from_slice(&input[read * batch..][..channels]);
                let (ones, fed_back) = operand[channels..].split_at_mut(batch);
                ones.fill(T::one());
                match self.projection {
                    Some(map) => map.apply(batch, weights, before, fed_back, Write::Replace),
                    None => fed_back.copy_from_slice(&before[..units]),
                }
                for product in self.products() {
                    product.linear(self.live_rows(turn)).apply(
                        batch,
                        &weights[product.weights..],
                        &operand[product.operand.start * batch..],
                        &mut gates[product.gates.start * batch..],
                        Write::Replace,
                    );
                }
                dispatch!(|_| C::forward(gates, before, after));
                if let Some(row) = written {
                    output[row * batch..][..units].copy_from_slice(&after[..units]);
                }
                before = after;
            }
        }
    }

    fn backward(&self, pass: Backward<'_, T>) {
        let Backward { batch, weights, tape, output_gradient, input_gradient, .. } = pass;
        let lens = self.frame().map(|rows| rows * batch);
        let (frame_len, weight_count) = (lens.iter().sum(), weights.len() / self.directions);
        let (channels, units) = (self.input.channels * batch, self.units * batch);
        for (direction, tape) in tape.chunks_exact_mut(tape.len() / self.directions).enumerate() {
            let weights = &weights[direction * weight_count..];
            let to_weights = &mut pass.weight_gradient[direction * weight_count..];
            let (first, frames) = tape.split_at_mut(frame_len);
            let [to_operand, spare, zero_state] = split_mut(first, lens);
            let carried = &mut spare[..lens[2]];
            carried.fill(T::zero());
            for turn in (0..self.input.steps).rev() {
                let (earlier, frame) = frames.split_at_mut(turn * frame_len);
                let before = earlier.rchunks(lens[2]).next().unwrap_or(zero_state);
                let [_, gates, after] = split_mut(frame, lens);
                let (read, written) = self.rows_at(direction, turn);
                if let Some(row) = written {
                    add(&mut carried[..units], &output_gradient[row * batch..]);
                }
                dispatch!(|_| {
                    carried.iter_mut().for_each(|slope| *slope = flushed(*slope));
                    C::backward(gates, before, after, carried);
                });
                to_operand.fill(T::zero());
                for product in self.products() {
                    product.linear(self.live_rows(turn)).add_input_gradient(
                        batch,
                        &weights[product.weights..],
                        &gates[product.gates.start * batch..],
                        &mut to_operand[product.operand.start * batch..],
                    );
                }
                add(&mut input_gradient[read * batch..], &to_operand[..channels]);
                let fed_back = &to_operand[channels + batch..];
                match self.projection {
                    Some(map) => {
                        map.backpropagate(
                            batch,
                            (weights, to_weights),
                            (before, carried),
                            fed_back,
                        );
                    }
                    None => add(carried, fed_back),
                }
            }
            // Every frame now holds the gradient of its gates.
            let [operand_rows, ..] = self.frame();
            for product in self.products() {
                product.linear(operand_rows).add_weight_gradients(
                    batch,
                    (frames, frame_len / batch),
                    [product.operand.start, operand_rows + product.gates.start],
                    &mut to_weights[product.weights..],
                );
            }
        }
    }
}
