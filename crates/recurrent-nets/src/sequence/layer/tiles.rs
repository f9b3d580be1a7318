//! Matrix products for a full shard of windows, in tiles that stay in registers.
//!
//! A general product copies the weights into its own layout on every call, which so few columns
//! do not repay. These read them where they lie.

use simd_math::dense::Write;
use simd_math::{Lanes, Simd, dispatch};

use crate::sequence::float::Float;
use crate::sequence::trainer::SHARD;

/// One channel of every window.
pub(super) type Row<T> = [T; SHARD];

/// The rows of a tile, and so the fewest that a matrix may have on either side.
pub(super) const TILE: usize = 6;
/// So many rows of every frame stay in the second-level cache.
const CACHED_ROWS: usize = 48;

/// Writes `weightsᵀ · input` to `output`.
pub(super) fn forward<T: Float>(
    weights: &[T],
    input: &[Row<T>],
    output: &mut [Row<T>],
    write: Write,
) {
    let outputs = output.len();
    for (first, done) in tiles(outputs, TILE) {
        let factors = |at: usize| {
            let run = &weights[at * outputs + first..][..TILE];
            std::array::from_fn(|row| run[row])
        };
        let output = &mut output[first..][..TILE];
        dispatch!(|simd| combine(simd, factors, input, output, done, write));
    }
}

/// Adds `weights · slopes` to `gradient`.
pub(super) fn backward<T: Float>(weights: &[T], slopes: &[Row<T>], gradient: &mut [Row<T>]) {
    for (first, done) in tiles(gradient.len(), TILE) {
        let gradient = &mut gradient[first..][..TILE];
        dispatch!(|simd| {
            let runs: [_; TILE] =
                std::array::from_fn(|row| &weights[(first + row) * slopes.len()..][..slopes.len()]);
            let factors = |at: usize| std::array::from_fn(|row| runs[row][at]);
            combine(simd, factors, slopes, gradient, done, Write::Add);
        });
    }
}

/// Adds `input · slopesᵀ` of every frame to `gradient`. A frame has `len` rows, of which those
/// from `starts` on are the input and the slopes.
pub(super) fn weight_gradient<T: Float>(
    (frames, len): (&[Row<T>], usize),
    starts: [usize; 2],
    [inputs, outputs]: [usize; 2],
    gradient: &mut [T],
) {
    for block in (0..inputs).step_by(CACHED_ROWS) {
        for (output, outputs_done) in tiles(outputs, 4) {
            for (input, inputs_done) in tiles(inputs, 3).skip(block / 3).take(CACHED_ROWS / 3) {
                let starts = [starts[0] + input, starts[1] + output];
                let sums = dispatch!(|simd| dots(simd, frames, len, starts));
                for (row, sums) in sums.into_iter().enumerate().skip(inputs_done) {
                    let gradient = &mut gradient[(input + row) * outputs + output..][..4];
                    (outputs_done..4).for_each(|at| gradient[at] += sums[at]);
                }
            }
        }
    }
}

/// Where each tile starts, and how many of its rows the one before has done: the last overlaps.
fn tiles(len: usize, size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..len.div_ceil(size)).map(move |tile| {
        let first = (tile * size).min(len - size);
        (first, tile * size - first)
    })
}

/// Writes Σ `factors(k)[i] · rows[k]` to each `output[i]` from `done` on.
#[inline(always)]
fn combine<S: Simd, T: Float>(
    simd: S,
    factors: impl Fn(usize) -> [T; TILE],
    rows: &[Row<T>],
    output: &mut [Row<T>],
    done: usize,
    write: Write,
) {
    let lanes = Lanes::<S, T>::COUNT;
    for pair in 0..SHARD / (2 * lanes) {
        let places = [2 * pair * lanes, (2 * pair + 1) * lanes];
        let mut sums = [[Lanes::splat(simd, T::zero()); 2]; TILE];
        for (at, row) in rows.iter().enumerate() {
            let low = Lanes::load(simd, &row[places[0]..][..lanes]);
            let high = Lanes::load(simd, &row[places[1]..][..lanes]);
            for (sums, factor) in sums.iter_mut().zip(factors(at)) {
                let factor = Lanes::splat(simd, factor);
                *sums = [factor.mul_add(low, sums[0]), factor.mul_add(high, sums[1])];
            }
        }
        for (index, sums) in sums.into_iter().enumerate() {
            for (sum, place) in sums.into_iter().zip(places) {
                let slot = &mut output[index][place..][..lanes];
                match write {
                    _ if index < done => {}
                    Write::Add => (sum + Lanes::load(simd, slot)).store(slot),
                    _ => sum.store(slot),
                }
            }
        }
    }
}

/// The dot products of three rows with four, summed over the frames.
#[inline(always)]
fn dots<S: Simd, T: Float>(
    simd: S,
    frames: &[Row<T>],
    len: usize,
    starts: [usize; 2],
) -> [[T; 4]; 3] {
    let (lanes, zero) = (Lanes::<S, T>::COUNT, Lanes::splat(simd, T::zero()));
    let mut sums = [[zero; 4]; 3];
    let mut rest = frames;
    while let Some((frame, later)) = rest.split_at_checked(len) {
        let (left, right) = (&frame[starts[0]..][..3], &frame[starts[1]..][..4]);
        for register in 0..SHARD / lanes {
            let mut held = [zero; 3];
            for (held, row) in held.iter_mut().zip(left) {
                *held = Lanes::load(simd, &row[register * lanes..][..lanes]);
            }
            for (column, row) in right.iter().enumerate() {
                let slope = Lanes::load(simd, &row[register * lanes..][..lanes]);
                for (sums, held) in sums.iter_mut().zip(held) {
                    sums[column] = held.mul_add(slope, sums[column]);
                }
            }
        }
        rest = later;
    }
    let mut totals = [[T::zero(); 4]; 3];
    for (total, sum) in totals.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
        *total = sum.sum();
    }
    totals
}
