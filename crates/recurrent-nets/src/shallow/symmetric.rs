//! Large symmetric matrices, built and factored in fixed bands of rows that the threads share.

use std::ops::Range;

use rayon::prelude::*;
use simd_math::dense::{
    View, ViewMut, Write, cholesky, cholesky_solve, gram_lower, multiply, solve_lower,
};
use simd_math::dot;

const BAND: usize = 256;

/// Only the lower triangle is used.
pub(super) struct Symmetric {
    order: usize,
    values: Vec<f64>,
}

/// The L of L · Lᵀ.
pub(super) struct Factor(Symmetric);

impl Symmetric {
    pub(super) fn zeros(order: usize) -> Self {
        Self { order, values: vec![0.0; order * order] }
    }

    /// Calls `change` with each band's rows and their values, in parallel.
    pub(super) fn for_each_band(&mut self, change: impl Fn(Range<usize>, &mut [f64]) + Sync) {
        let order = self.order;
        let bands = self.values.par_chunks_mut(BAND * order).enumerate().with_max_len(1);
        bands.for_each(|(band, values)| {
            change(band * BAND..band * BAND + values.len() / order, values);
        });
    }

    /// Adds Aᵀ · A, for an A with as many columns as this matrix.
    pub(super) fn add_gram(&mut self, a: &[f64]) {
        let order = self.order;
        let columns = |range: Range<usize>| {
            View::strided(&a[range.start..], a.len() / order, range.len(), order)
        };
        self.for_each_band(|rows, band| {
            let (own, count) = (columns(rows.clone()).t(), rows.len());
            let left = ViewMut::strided(band, count, rows.start, order);
            multiply(left, Write::Add, own, columns(0..rows.start));
            let diagonal = ViewMut::strided(&mut band[rows.start..], count, count, order);
            gram_lower(diagonal, Write::Add, 1.0, own);
        });
    }

    /// Factors this matrix plus `shift` · I; `None` if that is not positive definite.
    pub(super) fn factor(&self, shift: f64) -> Option<Factor> {
        let (order, mut factor) = (self.order, Self::zeros(self.order));
        factor.for_each_band(|rows, band| {
            for (row, values) in rows.zip(band.chunks_exact_mut(order)) {
                values[..=row].copy_from_slice(&self.values[row * order..][..=row]);
                values[row] += shift;
            }
        });
        for start in (0..order).step_by(BAND) {
            let count = BAND.min(order - start);
            let (band, below) = factor.values[start * order..].split_at_mut(count * order);
            if !cholesky(ViewMut::strided(&mut band[start..], count, count, order)) {
                return None;
            }
            eliminate(View::strided(&band[start..], count, count, order), below, start, order);
        }
        Some(Factor(factor))
    }
}

/// Finishes the columns from `start` on that lie `below` a factored `pivot` block, and subtracts
/// their products from the rest of those rows.
fn eliminate(pivot: View<'_, f64>, below: &mut [f64], start: usize, order: usize) {
    let mut column = vec![0.0; below.len() / order * BAND];
    let bands = below.par_chunks_mut(BAND * order).zip(column.par_chunks_mut(BAND * BAND));
    bands.for_each(|(band, copy)| {
        let count = copy.len() / BAND;
        solve_lower(pivot, ViewMut::strided(&mut band[start..], count, BAND, order).t());
        for (copy, row) in copy.chunks_exact_mut(BAND).zip(band.chunks_exact(order)) {
            copy.copy_from_slice(&row[start..][..BAND]);
        }
    });
    below.par_chunks_mut(BAND * order).enumerate().with_max_len(1).for_each(|(index, band)| {
        let (first, count) = (index * BAND, band.len() / order);
        let rest = ViewMut::strided(&mut band[start + BAND..], count, first + count, order);
        let own = View::new(&column[first * BAND..], count, BAND);
        let others = View::new(&column, first + count, BAND).t();
        simd_math::dense::Product::product(rest, Write::Add, -1.0, own, others);
    });
}

impl Factor {
    /// Replaces `right` by the solution.
    pub(super) fn solve(&self, right: &mut [f64]) {
        let order = self.0.order;
        cholesky_solve(View::new(&self.0.values, order, order), ViewMut::new(right, order, 1));
    }

    /// The trace of the factored matrix's inverse, which is the sum of the squares of L⁻¹.
    pub(super) fn trace_of_inverse(&self) -> f64 {
        let Symmetric { order, ref values } = self.0;
        let of_band = |start: usize| {
            let (rows, columns) = (order - start, BAND.min(order - start));
            let mut inverse = vec![0.0; rows * columns];
            inverse.iter_mut().step_by(columns + 1).take(columns).for_each(|x| *x = 1.0);
            let lower = View::strided(&values[start * (order + 1)..], rows, rows, order);
            solve_lower(lower, ViewMut::new(&mut inverse, rows, columns));
            dot(&inverse, &inverse)
        };
        (0..order).into_par_iter().step_by(BAND).map(of_band).collect::<Vec<_>>().into_iter().sum()
    }
}
