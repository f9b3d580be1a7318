//! The interface that every architecture is built on.
//!
//! Layers work on a batch of windows at once. Their buffers are laid out as
//! `[step][channel][window]`, so a run of channels or steps is one contiguous matrix with a column
//! per window, and gates, filter patches and concatenations need no copy.

mod convolution;
mod dropout;
mod gru;
mod head;
mod linear;
mod lstm;
mod pooling;
mod projection;
mod recurrent;
mod tiles;

use rand_chacha::ChaCha8Rng;

pub(super) use convolution::Convolution;
pub(super) use dropout::Dropout;
pub(super) use gru::Gru;
pub(super) use head::Head;
pub(super) use lstm::Lstm;
pub(super) use pooling::MaxPooling;
pub(super) use projection::Projection;
pub(super) use recurrent::Recurrent;

use super::float::Float;

/// The size of one window's values between two layers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub(super) steps: usize,
    pub(super) channels: usize,
}

impl Shape {
    pub(super) fn len(self) -> usize {
        self.steps * self.channels
    }
}

/// A run of weights, which start uniform within `centre ± spread`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub(super) len: usize,
    pub(super) centre: f64,
    pub(super) spread: f64,
}

impl Block {
    /// Weights of units that each sum `fan_in` inputs.
    fn new(len: usize, fan_in: usize) -> Self {
        Self { len, centre: 0.0, spread: (fan_in as f64).sqrt().recip() }
    }
}

/// A differentiable function of a window. It holds sizes only; weights and buffers are lent to it.
pub(super) trait Layer<T: Float>: Send + Sync {
    fn output(&self) -> Shape;

    /// Its weights, in the order that they are stored.
    fn blocks(&self) -> Vec<Block> {
        Vec::new()
    }

    /// The values per window that the forward pass leaves for the backward pass, with scratch space.
    fn tape_len(&self) -> usize {
        0
    }

    fn forward(&self, pass: Forward<'_, T>);

    fn backward(&self, pass: Backward<'_, T>);
}

/// The arguments of a forward pass. `output` and `tape` arrive with stale values.
pub(super) struct Forward<'a, T> {
    pub(super) batch: usize,
    pub(super) weights: &'a [T],
    pub(super) input: &'a [T],
    pub(super) output: &'a mut [T],
    pub(super) tape: &'a mut [T],
    /// Present while training.
    pub(super) noise: Option<&'a mut ChaCha8Rng>,
}

/// The arguments of a backward pass, which adds to `input_gradient` and `weight_gradient`, and may
/// spoil `tape` and `output_gradient`.
pub(super) struct Backward<'a, T> {
    pub(super) batch: usize,
    pub(super) weights: &'a [T],
    pub(super) input: &'a [T],
    pub(super) output: &'a [T],
    pub(super) tape: &'a mut [T],
    pub(super) output_gradient: &'a mut [T],
    pub(super) input_gradient: &'a mut [T],
    pub(super) weight_gradient: &'a mut [T],
}

/// Consecutive parts of `values` with the given lengths.
#[inline(always)]
fn split<T, const N: usize>(mut values: &[T], lens: [usize; N]) -> [&[T]; N] {
    lens.map(|len| {
        let part;
        (part, values) = values.split_at(len);
        part
    })
}

/// [`split`], to write.
#[inline(always)]
pub(super) fn split_mut<T, const N: usize>(
    mut values: &mut [T],
    lens: [usize; N],
) -> [&mut [T]; N] {
    lens.map(|len| {
        let part;
        (part, values) = std::mem::take(&mut values).split_at_mut(len);
        part
    })
}
