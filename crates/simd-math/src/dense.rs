//! Dense algebra on row-major slices.
//!
//! Everything runs on the calling thread, so results do not depend on the thread count. These
//! wrappers also compile `faer`'s generic code once for all the models. A wrong shape is a bug in
//! the caller, and panics.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt;
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::{matmul, triangular_solve};
use faer::reborrow::ReborrowMut;
use faer::{Accum, ColMut, MatMut, MatRef, Par};

/// faer vectorises a small Cholesky factorisation only by columns, so up to this order a copy pays.
const MAX_COPIED_ORDER: usize = 256;

/// A matrix inside a slice, to read.
#[derive(Clone, Copy, Debug)]
pub struct View<'a, T>(MatRef<'a, T>);

/// A matrix inside a slice, to write.
#[derive(Debug)]
pub struct ViewMut<'a, T>(MatMut<'a, T>);

impl<'a, T> View<'a, T> {
    /// The first `rows · columns` values, row by row.
    pub fn new(values: &'a [T], rows: usize, columns: usize) -> Self {
        Self::strided(values, rows, columns, columns)
    }

    /// Rows that start `stride` values apart.
    pub fn strided(values: &'a [T], rows: usize, columns: usize, stride: usize) -> Self {
        Self(MatRef::from_column_major_slice_with_stride(values, columns, rows, stride).transpose())
    }

    /// The transpose, without a copy.
    pub fn t(self) -> Self {
        Self(self.0.transpose())
    }
}

impl<'a, T> ViewMut<'a, T> {
    /// The first `rows · columns` values, row by row.
    pub fn new(values: &'a mut [T], rows: usize, columns: usize) -> Self {
        Self::strided(values, rows, columns, columns)
    }

    /// Rows that start `stride` values apart.
    pub fn strided(values: &'a mut [T], rows: usize, columns: usize, stride: usize) -> Self {
        let transposed =
            MatMut::from_column_major_slice_with_stride_mut(values, columns, rows, stride);
        Self(transposed.transpose_mut())
    }

    /// The transpose, without a copy.
    pub fn t(self) -> Self {
        Self(self.0.transpose_mut())
    }
}

/// Whether a product replaces its destination or adds to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Write {
    /// `out = …`
    Replace,
    /// `out += …`
    Add,
}

impl Write {
    fn accum(self) -> Accum {
        match self {
            Self::Replace => Accum::Replace,
            Self::Add => Accum::Add,
        }
    }
}

/// A float with a matrix product.
pub trait Product: Copy {
    /// Writes `scale · a · b` to `out`.
    fn product(
        out: ViewMut<'_, Self>,
        write: Write,
        scale: Self,
        a: View<'_, Self>,
        b: View<'_, Self>,
    );
}

macro_rules! product {
    ($($float:ty),*) => {$(
        impl Product for $float {
            #[inline(never)]
            fn product(
                out: ViewMut<'_, Self>,
                write: Write,
                scale: Self,
                a: View<'_, Self>,
                b: View<'_, Self>,
            ) {
                matmul::matmul(out.0, write.accum(), a.0, b.0, scale, Par::Seq);
            }
        }
    )*};
}
product!(f32, f64);

/// Writes `a · b` to `out`.
pub fn multiply<T: Product + From<i8>>(
    out: ViewMut<'_, T>,
    write: Write,
    a: View<'_, T>,
    b: View<'_, T>,
) {
    T::product(out, write, T::from(1), a, b);
}

/// Writes the lower triangle of `scale · a · aᵀ` to that of `out`.
pub fn gram_lower(out: ViewMut<'_, f64>, write: Write, scale: f64, a: View<'_, f64>) {
    let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    let (a, transposed) = (a.0, a.0.transpose());
    triangular::matmul(out.0, lower, write.accum(), a, full, transposed, full, scale, Par::Seq);
}

/// Replaces the lower triangle of a symmetric matrix by L, with L · Lᵀ equal to the matrix.
///
/// Returns whether it was positive definite; if not, it is spoilt.
#[must_use]
pub fn cholesky(ViewMut(mut matrix): ViewMut<'_, f64>) -> bool {
    let order = matrix.nrows();
    if order > MAX_COPIED_ORDER {
        return factor(matrix);
    }
    let mut values = vec![0.0; order * order];
    let mut copy = MatMut::from_column_major_slice_mut(&mut values, order, order);
    copy.copy_from_triangular_lower(&matrix);
    let is_positive = factor(copy.rb_mut());
    matrix.copy_from_triangular_lower(&copy);
    is_positive
}

fn factor(matrix: MatMut<'_, f64>) -> bool {
    let order = matrix.nrows();
    let scratch =
        llt::factor::cholesky_in_place_scratch::<f64>(order, Par::Seq, Default::default());
    let mut buffer = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut buffer);
    llt::factor::cholesky_in_place(matrix, Default::default(), Par::Seq, stack, Default::default())
        .is_ok()
}

/// Replaces `right` by L⁻¹ · `right`, where L is the lower triangle of `lower`.
pub fn solve_lower(lower: View<'_, f64>, right: ViewMut<'_, f64>) {
    triangular_solve::solve_lower_triangular_in_place(lower.0, right.0, Par::Seq);
}

/// Replaces `right` by (L · Lᵀ)⁻¹ · `right`, where `factor` holds the L of [`cholesky`].
pub fn cholesky_solve(factor: View<'_, f64>, mut right: ViewMut<'_, f64>) {
    solve_lower(factor, ViewMut(right.0.rb_mut()));
    triangular_solve::solve_upper_triangular_in_place(factor.0.transpose(), right.0, Par::Seq);
}

/// The eigenvalues of a symmetric matrix, rising, and its eigenvectors, one per row.
///
/// Reads the lower triangle. Returns `None` if that is not finite or the iteration fails.
pub fn symmetric_eigen(matrix: View<'_, f64>) -> Option<(Vec<f64>, Vec<f64>)> {
    let order = matrix.0.nrows();
    if (0..order).any(|row| (0..=row).any(|column| !matrix.0[(row, column)].is_finite())) {
        return None;
    }
    let (mut values, mut vectors) = (vec![0.0; order], vec![0.0; order * order]);
    let wanted = ComputeEigenvectors::Yes;
    let scratch = evd::self_adjoint_evd_scratch::<f64>(order, wanted, Par::Seq, Default::default());
    evd::self_adjoint_evd(
        matrix.0,
        ColMut::from_slice_mut(&mut values).as_diagonal_mut(),
        Some(MatMut::from_column_major_slice_mut(&mut vectors, order, order)),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .ok()?;
    Some((values, vectors))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(found: &[f64], expected: &[f64]) {
        let close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12);
        assert!(close && found.len() == expected.len(), "{found:?} is not {expected:?}");
    }

    #[test]
    fn product_respects_strides_and_transposes() {
        let a = [1.0f32, 2.0, -1.0, 3.0, 4.0];
        let a = View::strided(&a, 2, 2, 3);
        let mut out = [1.0; 5];
        multiply(ViewMut::strided(&mut out, 2, 2, 3), Write::Add, a.t(), a);
        assert_eq!(out, [11.0, 15.0, 1.0, 15.0, 21.0]);
    }

    #[test]
    fn cholesky_solves_the_normal_equations() {
        let mut gram = [0.0; 4];
        let a = View::new(&[2.0, 0.0, 1.0, 3.0], 2, 2);
        gram_lower(ViewMut::new(&mut gram, 2, 2), Write::Replace, 1.0, a);
        assert_close(&gram, &[4.0, 0.0, 2.0, 10.0]);
        assert!(cholesky(ViewMut::new(&mut gram, 2, 2)));
        let mut right = [8.0, 22.0];
        cholesky_solve(View::new(&gram, 2, 2), ViewMut::new(&mut right, 2, 1));
        assert_close(&right, &[1.0, 2.0]);
        assert!(!cholesky(ViewMut::new(&mut [1.0, 0.0, 2.0, 1.0], 2, 2)));
    }

    #[test]
    fn eigenvectors_are_rows() {
        let (values, vectors) = symmetric_eigen(View::new(&[5.0, 0.0, 2.0, 2.0], 2, 2)).unwrap();
        assert_close(&values, &[1.0, 6.0]);
        assert_close(&[vectors[1] / vectors[0], vectors[3] / vectors[2]], &[-2.0, 0.5]);
    }
}
