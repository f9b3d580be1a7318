//! The kernel matrix of the training rows, computed as needed and kept within a byte limit.

use rayon::prelude::*;
use simd_math::Real;
use simd_math::pairs::{Panels, Points, TILE};

use crate::expansion::add_tile;
use crate::kernel::KernelFunction;

/// The most variables that are optimised together.
const MAX_WORKING_SET: usize = 1024;
/// The columns that one thread takes at a time.
const STRIP: usize = 512;
/// The rows and columns of a block that are computed together: whole tiles, and whole panels.
const BAND: usize = 96;
/// From this size of a point on, computing a row costs more than writing it to new memory.
const COSTLY_POINT_BYTES: usize = 160;
/// What the solver keeps for each row, which counts against the limit too.
const STATE_BYTES_PER_ROW: usize = 128;
/// Panels are padded to a divisor of this.
const PADDING: usize = 32;

pub(crate) struct KernelCache<'a, T> {
    function: &'a KernelFunction,
    points: Points<T>,
    working_set_size: usize,
    block: Block<T>,
    /// Empty if the block holds the whole matrix.
    strips: Vec<Strip<T>>,
    slots: Slots,
}

/// The kernel matrix among the rows of a working set.
#[derive(Default)]
pub(crate) struct Block<T> {
    rows: Vec<usize>,
    values: Vec<T>,
    stride: usize,
}

impl<T: Real> Block<T> {
    /// Computes the squares on and above the diagonal, and mirrors them.
    fn compute(&mut self, function: &KernelFunction, points: &Points<T>, rows: &[usize]) {
        let panels = |rows: &[usize]| points.panels(rows.iter().copied());
        let columns: Vec<Panels<T>> = rows.chunks(BAND).map(panels).collect();
        let stride = columns.iter().map(Panels::stride).sum();
        (self.rows, self.stride) = (rows.to_vec(), stride);
        self.values.resize(rows.len() * stride, T::default());
        let bands = self.values.par_chunks_mut(BAND * stride).zip(rows.par_chunks(BAND));
        bands.enumerate().with_max_len(1).for_each(|(band, (out, rows))| {
            let mut square = vec![T::default(); BAND * BAND];
            for (across, panels) in columns.iter().enumerate().skip(band) {
                function.evaluate(points, rows, panels, &mut square);
                for (out, row) in out.chunks_mut(stride).zip(square.chunks(panels.stride())) {
                    out[across * BAND..][..row.len()].copy_from_slice(row);
                }
            }
        });
        for first in (BAND..rows.len()).step_by(BAND) {
            let (above, below) = self.values.split_at_mut(first * stride);
            // Eight rows at a time fit the processor's cache, whatever the stride.
            for (group, sources) in above.chunks_exact(8 * stride).enumerate() {
                for (row, out) in (first..first + BAND).zip(below.chunks_exact_mut(stride)) {
                    let source: [T; 8] = std::array::from_fn(|at| sources[at * stride + row]);
                    out[8 * group..][..8].copy_from_slice(&source);
                }
            }
        }
    }

    pub(crate) fn stride(&self) -> usize {
        self.stride
    }

    #[inline(always)]
    pub(crate) fn row(&self, index: usize) -> &[T] {
        &self.values[index * self.stride..][..self.stride]
    }
}

/// Some columns of the matrix, with their part of each cached row.
struct Strip<T> {
    panels: Panels<T>,
    cached: Vec<T>,
}

impl<'a, T: Real> KernelCache<'a, T> {
    pub(crate) fn new(function: &'a KernelFunction, points: Points<T>, bytes: usize) -> Self {
        let (rows, values) = (points.count(), bytes / size_of::<T>());
        let working_set_size = MAX_WORKING_SET.min(values.isqrt() / PADDING * PADDING);
        let state = rows * STATE_BYTES_PER_ROW / size_of::<T>();
        let spare = values.saturating_sub(working_set_size.pow(2) + state);
        let capacity = rows.min(spare / rows.next_multiple_of(PADDING));
        let strip = |first: usize| {
            let panels = points.panels(first..rows.min(first + STRIP));
            Strip { cached: Vec::with_capacity(capacity * panels.stride()), panels }
        };
        let firsts = (0..if rows > working_set_size { rows } else { 0 }).into_par_iter();
        let strips = firsts.step_by(STRIP).map(strip).collect();
        let is_costly = function.centre.len() * size_of::<T>() >= COSTLY_POINT_BYTES;
        let (block, slots) = (Block::default(), Slots::new(rows, capacity, is_costly));
        Self { function, points, working_set_size, block, strips, slots }
    }

    /// The most rows that [`Self::block`] takes.
    pub(crate) fn working_set_size(&self) -> usize {
        self.working_set_size
    }

    /// The matrix among `rows`, which must be all the rows in order if they fit.
    pub(crate) fn block(&mut self, rows: &[usize]) -> &Block<T> {
        if self.block.rows != rows {
            self.block.compute(self.function, &self.points, rows);
        }
        &self.block
    }

    /// Adds to `sums` each row of the matrix in `terms`, times the factor beside it.
    pub(crate) fn add_rows(&mut self, terms: &[(usize, f64)], sums: &mut [f64]) {
        if self.strips.is_empty() {
            for tile in terms.chunks(TILE) {
                add_tile(tile.iter().map(|&(row, factor)| (self.block.row(row), factor)), sums);
            }
            return;
        }
        let Plan { cached, fresh, fresh_rows } = self.slots.plan(terms);
        let Self { function, points, strips, .. } = self;
        strips.par_iter_mut().zip(sums.par_chunks_mut(STRIP)).for_each(|(strip, sums)| {
            let stride = strip.panels.stride();
            for tile in cached.chunks(TILE) {
                let row = |slot: usize| &strip.cached[slot * stride..][..stride];
                add_tile(tile.iter().map(|&(slot, factor)| (row(slot), factor)), sums);
            }
            let mut values = vec![T::default(); TILE * stride];
            for (tile, rows) in fresh.chunks(TILE).zip(fresh_rows.chunks(TILE)) {
                function.evaluate(points, rows, &strip.panels, &mut values);
                add_tile(values.chunks(stride).zip(tile.iter().map(|term| term.1)), sums);
                for (row, &(slot, _)) in values.chunks(stride).zip(tile) {
                    match slot.map(|slot| slot * stride) {
                        Some(at) if at == strip.cached.len() => strip.cached.extend_from_slice(row),
                        Some(at) => strip.cached[at..at + stride].copy_from_slice(row),
                        None => {}
                    }
                }
            }
        });
    }
}

/// Which rows are cached, and where.
struct Slots {
    capacity: usize,
    /// Whether a row is kept when it is first asked for, if there is room.
    is_eager: bool,
    /// The row in each slot.
    occupants: Vec<usize>,
    slot_of: Vec<Option<usize>>,
    /// The round in which each row was last asked for; zero if never.
    last_used: Vec<usize>,
    round: usize,
}

/// Where the rows of one round come from, each with its factor.
#[derive(Default)]
struct Plan {
    cached: Vec<(usize, f64)>,
    /// With the slot in which to keep each of the `fresh_rows`.
    fresh: Vec<(Option<usize>, f64)>,
    fresh_rows: Vec<usize>,
}

impl Slots {
    fn new(rows: usize, capacity: usize, is_eager: bool) -> Self {
        let (slot_of, last_used) = (vec![None; rows], vec![0; rows]);
        Self { capacity, is_eager, occupants: Vec::new(), slot_of, last_used, round: 0 }
    }

    /// Many coefficients move only once, straight to a bound. So a cheap row is kept only when it
    /// is asked for again, and any row only in place of one that has been idle for longer.
    fn plan(&mut self, terms: &[(usize, f64)]) -> Plan {
        self.round += 1;
        let mut plan = Plan::default();
        let mut previous_use = Vec::new();
        for &(row, factor) in terms {
            let used = std::mem::replace(&mut self.last_used[row], self.round);
            if let Some(slot) = self.slot_of[row] {
                plan.cached.push((slot, factor));
            } else {
                plan.fresh.push((None, factor));
                plan.fresh_rows.push(row);
                previous_use.push(used);
            }
        }
        let mut idlest = Vec::new();
        if self.occupants.len() + plan.fresh.len() > self.capacity {
            idlest.extend(self.occupants.iter().map(|&row| (self.last_used[row], row)));
            idlest.sort_unstable_by(|a, b| b.cmp(a));
        }
        for ((term, &row), used) in plan.fresh.iter_mut().zip(&plan.fresh_rows).zip(previous_use) {
            if (used > 0 || self.is_eager) && self.occupants.len() < self.capacity {
                term.0 = Some(self.occupants.len());
                self.occupants.push(row);
            } else if let Some((_, evicted)) = idlest.pop_if(|idle| idle.0 < used) {
                term.0 = self.slot_of[evicted].take();
                term.0.inspect(|&slot| self.occupants[slot] = row);
            }
            self.slot_of[row] = term.0;
        }
        plan
    }
}

#[cfg(test)]
mod tests {
    use forecast_core::Matrix;

    use super::*;
    use crate::settings::Settings;

    #[test]
    fn two_hundred_thousand_rows_stay_within_the_limit_through_evictions() {
        const ROWS: usize = 200_000;
        const BYTES: usize = 33_000_000;
        let x = Matrix::from_fn(ROWS, 1, |row, _| (row as f64).sin());
        let function = Settings::default().kernel_for(x.view(), &vec![1.0; ROWS]);
        let mut cache = KernelCache::new(&function, function.embed::<f32>(x.view()), BYTES);
        for first in [0, 0, 0, 4, 4, 4, 2] {
            let terms: Vec<_> = (first..first + 6).map(|row| (row, row as f64 - 3.0)).collect();
            let mut sums = vec![0.0; ROWS];
            cache.add_rows(&terms, &mut sums);
            let kernel =
                |row| (-function.gamma * (x.row(row)[0] - x.row(ROWS - 1)[0]).powi(2)).exp();
            let expected: f64 = terms.iter().map(|&(row, factor)| factor * kernel(row)).sum();
            assert!((sums[ROWS - 1] - expected).abs() < 1e-4);
            let held: usize = cache.strips.iter().map(|strip| strip.cached.capacity()).sum();
            assert!(
                4 * (held + cache.working_set_size.pow(2)) + ROWS * STATE_BYTES_PER_ROW <= BYTES
            );
        }
        assert!(cache.slots.occupants.iter().any(|&row| row >= 6), "no row was evicted");
    }
}
