//! Scores of many points against many, at the speed of a matrix product.
//!
//! The score of two points is their dot product plus both their offsets. With offsets of −‖a‖²/2,
//! that is −‖a − b‖²/2. One side is laid out once and scored many times, which is what a general
//! matrix product cannot do. A score has the same bits in any batch, and with the sides swapped.
//!
//! ```
//! use simd_math::pairs::Points;
//!
//! let mut points = Points::<f32>::new(2, 2);
//! for point in [[1.0, 5.0], [4.0, 1.0]] {
//!     points.push(point, |squared_norm| -0.5 * squared_norm);
//! }
//! let panels = points.panels(0..2);
//! let mut scores = vec![0.0; panels.stride()];
//! panels.score(&points, &[0], &mut scores);
//! assert_eq!(scores[..2], [0.0, -12.5]);
//! ```

use pulp::Simd;

use crate::{Lanes, Real, dispatch, distance};

/// How many points [`Panels::score`] takes at a time; give it a multiple for full speed.
pub const TILE: usize = 6;

const CACHE_LINE: usize = 64;

/// Points, each with an offset.
#[derive(Clone, Debug)]
pub struct Points<T> {
    /// The offset, then the coordinates, point by point.
    values: Vec<T>,
    depth: usize,
}

impl<T: Real> Points<T> {
    /// Room for `capacity` points of `dimensions` coordinates.
    pub fn new(dimensions: usize, capacity: usize) -> Self {
        Self { values: Vec::with_capacity((dimensions + 1) * capacity), depth: dimensions + 1 }
    }

    /// Adds a point. Its `offset` is a function of its squared norm.
    pub fn push(&mut self, point: impl IntoIterator<Item = f64>, offset: impl Fn(f64) -> f64) {
        let start = self.values.len();
        self.values.push(T::default());
        self.values.extend(point.into_iter().map(T::of));
        assert_eq!(self.values.len(), start + self.depth);
        let point = &self.values[start + 1..];
        self.values[start] =
            T::of(offset(dispatch!(|simd| distance::dot(simd, point, point)).into()));
    }

    /// The number of points.
    pub fn count(&self) -> usize {
        self.values.len() / self.depth
    }

    /// The offset of one point.
    pub fn offset(&self, index: usize) -> T {
        self.values[index * self.depth]
    }

    /// Lays out the points at `indices` to be scored.
    pub fn panels(&self, indices: impl ExactSizeIterator<Item = usize>) -> Panels<T> {
        let (count, depth) = (indices.len(), self.depth);
        let width = dispatch!(|simd| panel_width::<_, T>(simd));
        let stride = count.next_multiple_of(width);
        let mut values = vec![T::default(); stride * depth + CACHE_LINE];
        let start = values.as_ptr().align_offset(CACHE_LINE).min(CACHE_LINE);
        for (at, index) in indices.enumerate() {
            let panel = &mut values[start + (at - at % width) * depth..][..width * depth];
            let slots = panel[at % width..].iter_mut().step_by(width);
            slots.zip(self.get(index)).for_each(|(slot, &value)| *slot = value);
        }
        Panels { values, start, stride, depth }
    }

    #[inline(always)]
    fn get(&self, index: usize) -> &[T] {
        &self.values[index * self.depth..][..self.depth]
    }
}

/// Points side by side, two registers to a panel.
#[derive(Clone, Debug)]
pub struct Panels<T> {
    values: Vec<T>,
    /// Where the first panel starts, on a cache line.
    start: usize,
    stride: usize,
    depth: usize,
}

impl<T: Real> Panels<T> {
    /// The length of a row of scores: the number of points, padded to whole registers with points
    /// of zeros.
    pub fn stride(&self) -> usize {
        self.stride
    }

    /// Writes a row of scores to `out` for each of the `points` at `indices`.
    ///
    /// Panics if the dimensions differ, or `out` is too short.
    pub fn score(&self, points: &Points<T>, indices: &[usize], out: &mut [T]) {
        assert_eq!(points.depth, self.depth);
        for (tile, indices) in indices.chunks(TILE).enumerate() {
            let out = &mut out[tile * TILE * self.stride..][..indices.len() * self.stride];
            let rows = std::array::from_fn(|row| points.get(indices[row.min(indices.len() - 1)]));
            dispatch!(|simd| self.score_tile(simd, rows, indices.len(), out));
        }
    }

    #[inline(always)]
    fn score_tile<S: Simd>(&self, simd: S, rows: [&[T]; TILE], wanted: usize, out: &mut [T]) {
        let (lanes, width, depth) = (Lanes::<S, T>::COUNT, panel_width::<S, T>(simd), self.depth);
        // Known lengths take the bounds checks out of the inner loop.
        assert!(rows.iter().all(|row| row.len() == depth));
        for first in (0..self.stride).step_by(width) {
            let panel = &self.values[self.start + first * depth..][..width * depth];
            let offsets =
                [Lanes::load(simd, &panel[..lanes]), Lanes::load(simd, &panel[lanes..width])];
            let mut sums = [offsets; TILE];
            for (sums, row) in sums.iter_mut().zip(rows) {
                *sums = [sums[0] + row[0], sums[1] + row[0]];
            }
            for (at, across) in (1..depth).zip(panel[width..].chunks_exact(width)) {
                let (low, high) = (Lanes::load(simd, across), Lanes::load(simd, &across[lanes..]));
                for (sums, row) in sums.iter_mut().zip(rows) {
                    let value = Lanes::splat(simd, row[at]);
                    *sums = [value.mul_add(low, sums[0]), value.mul_add(high, sums[1])];
                }
            }
            for (row, [low, high]) in sums.into_iter().enumerate() {
                if row < wanted {
                    let out = &mut out[row * self.stride + first..][..width];
                    low.store(out);
                    high.store(&mut out[lanes..]);
                }
            }
        }
    }
}

#[inline(always)]
fn panel_width<S: Simd, T: Real>(_: S) -> usize {
    2 * Lanes::<S, T>::COUNT
}
