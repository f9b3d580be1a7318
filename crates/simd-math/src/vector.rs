//! One-off operations on two slices, as far as both reach.

use crate::{dispatch, distance};

/// Σ aᵢ · bᵢ.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let len = a.len().min(b.len());
    dispatch!(|simd| distance::dot(simd, &a[..len], &b[..len]))
}

/// Adds `factor · values` to `sums`. It is inlined, to take on the caller's instruction set.
#[inline(always)]
pub fn add_scaled(sums: &mut [f64], factor: f64, values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += factor * value;
    }
}
