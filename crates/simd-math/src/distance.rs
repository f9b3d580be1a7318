//! Distances between two slices, summed from the differences so that a common offset costs no
//! accuracy.
//!
//! Each takes the token of [`dispatch!`](crate::dispatch), so that a loop over many rows chooses
//! its instruction set once. Slices of different lengths are a bug in the caller, and panic.
//!
//! ```
//! use simd_math::{dispatch, distance};
//!
//! let (a, b) = ([1.0, 5.0], [4.0, 1.0]);
//! assert_eq!(dispatch!(|simd| distance::squared_euclidean(simd, &a, &b)), 25.0);
//! ```

use pulp::Simd;

use crate::{Lanes, Real};

/// Folds the registers of two slices into one. Their last registers are padded with zeros.
macro_rules! fold {
    ($simd:ident, $a:ident, $b:ident, |$so_far:ident| $step:expr) => {{
        assert_eq!($a.len(), $b.len());
        let mut $so_far = Lanes::splat($simd, T::default());
        let count = Lanes::<S, T>::COUNT;
        let (left, right) = ($a.chunks_exact(count), $b.chunks_exact(count));
        let rest = (left.remainder(), right.remainder());
        for (left, right) in left.zip(right) {
            let ($a, $b) = (Lanes::load($simd, left), Lanes::load($simd, right));
            $so_far = $step;
        }
        if !rest.0.is_empty() {
            let ($a, $b) = (Lanes::load($simd, rest.0), Lanes::load($simd, rest.1));
            $so_far = $step;
        }
        $so_far
    }};
}

/// Σ aᵢ · bᵢ.
#[inline(always)]
pub fn dot<S: Simd, T: Real>(simd: S, a: &[T], b: &[T]) -> T {
    assert_eq!(a.len(), b.len());
    // Four sums at a time hide the latency of each.
    let count = Lanes::<S, T>::COUNT;
    let (left, right) = (a.chunks_exact(4 * count), b.chunks_exact(4 * count));
    let (a, b) = (left.remainder(), right.remainder());
    let mut sums = [Lanes::splat(simd, T::default()); 4];
    sums[0] = fold!(simd, a, b, |sum| a.mul_add(b, sum));
    for (left, right) in left.zip(right) {
        for (sum, at) in sums.iter_mut().zip([0, count, 2 * count, 3 * count]) {
            *sum = Lanes::load(simd, &left[at..]).mul_add(Lanes::load(simd, &right[at..]), *sum);
        }
    }
    ((sums[0] + sums[1]) + (sums[2] + sums[3])).sum()
}

/// Σ (aᵢ − bᵢ)².
#[inline(always)]
pub fn squared_euclidean<S: Simd, T: Real>(simd: S, a: &[T], b: &[T]) -> T {
    fold!(simd, a, b, |sum| (a - b).mul_add(a - b, sum)).sum()
}

/// Σ |aᵢ − bᵢ|.
#[inline(always)]
pub fn manhattan<S: Simd, T: Real>(simd: S, a: &[T], b: &[T]) -> T {
    fold!(simd, a, b, |sum| sum + (a - b).abs()).sum()
}

/// The largest |aᵢ − bᵢ|.
#[inline(always)]
pub fn chebyshev<S: Simd, T: Real>(simd: S, a: &[T], b: &[T]) -> T {
    fold!(simd, a, b, |largest| largest.max((a - b).abs())).largest()
}
