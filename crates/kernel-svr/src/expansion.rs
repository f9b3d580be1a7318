//! Sums of kernel values, which are what a fitted machine predicts.

use std::sync::OnceLock;

use forecast_core::{Error, Matrix, MatrixView, Result};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use simd_math::pairs::{Points, TILE};
use simd_math::{Real, dispatch};

use crate::kernel::KernelFunction;

/// The queries that one thread takes at a time.
const QUERIES: usize = 256;

/// Functions of the form intercept + Σ coefficient · kernel(vector, x), over shared vectors.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Expansion {
    pub(crate) kernel: KernelFunction,
    pub(crate) vectors: Matrix,
    /// The training row of each vector.
    pub(crate) rows: Vec<usize>,
    single_precision: bool,
    #[serde(skip)]
    single: OnceLock<Points<f32>>,
    #[serde(skip)]
    double: OnceLock<Points<f64>>,
}

/// One function of an [`Expansion`].
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a> {
    /// Which vectors it uses; all of them if `None`.
    pub(crate) vectors: Option<&'a [usize]>,
    pub(crate) coefficients: &'a [f64],
    pub(crate) intercept: f64,
}

impl Expansion {
    /// Keeps the `rows` of `x` as its vectors.
    pub(crate) fn new(
        kernel: KernelFunction,
        x: MatrixView<'_>,
        rows: Vec<usize>,
        single_precision: bool,
    ) -> Result<Self> {
        let (vectors, (single, double)) = (x.select_rows(&rows)?, Default::default());
        Ok(Self { kernel, vectors, rows, single_precision, single, double })
    }

    /// Fails unless the parts fit each other and `functions`.
    pub(crate) fn validate(&self, functions: &[Terms<'_>]) -> Result<()> {
        let (count, columns) = (self.vectors.rows(), self.vectors.columns());
        let fits = |terms: &Terms<'_>| {
            terms.coefficients.len() == terms.vectors.map_or(count, <[usize]>::len)
                && terms.vectors.unwrap_or_default().iter().all(|&vector| vector < count)
        };
        let is_valid = (columns > 0 && columns == self.kernel.centre.len())
            && (count == self.rows.len() && self.kernel.degree <= KernelFunction::MAX_DEGREE)
            && functions.iter().all(fits);
        is_valid.then_some(()).ok_or_else(|| Error::model_file("the support vectors do not fit"))
    }

    /// A row for each row of `x`, with the value of each of the `functions`.
    pub(crate) fn evaluate(&self, functions: &[Terms<'_>], x: MatrixView<'_>) -> Result<Matrix> {
        x.check_columns(self.vectors.columns())?;
        x.check_finite()?;
        let values = if self.single_precision {
            self.evaluate_in(&self.single, functions, x)
        } else {
            self.evaluate_in(&self.double, functions, x)
        };
        match values.values().iter().position(|value| !value.is_finite()) {
            Some(at) => Err(Error::numerical(format!(
                "the kernel overflows on row {}; scale the features",
                at / functions.len()
            ))),
            None => Ok(values),
        }
    }

    fn evaluate_in<T: Real>(
        &self,
        points: &OnceLock<Points<T>>,
        functions: &[Terms<'_>],
        x: MatrixView<'_>,
    ) -> Matrix {
        let points = points.get_or_init(|| self.kernel.embed(self.vectors.view()));
        let all: Vec<usize> = (0..points.count()).collect();
        let mut result = Matrix::zeros(x.rows(), functions.len());
        let blocks = result.values_mut().par_chunks_mut(QUERIES * functions.len().max(1));
        blocks.enumerate().for_each(|(block, out)| {
            let queries = x.slice_rows(block * QUERIES..(block + 1) * QUERIES);
            let panels = self.kernel.embed(queries).panels(0..queries.rows());
            let mut values = vec![T::default(); TILE * panels.stride()];
            for (column, terms) in functions.iter().enumerate() {
                let mut sums = vec![terms.intercept; queries.rows()];
                let vectors = terms.vectors.unwrap_or(&all);
                for (tile, factors) in vectors.chunks(TILE).zip(terms.coefficients.chunks(TILE)) {
                    self.kernel.evaluate(points, tile, &panels, &mut values);
                    add_tile(
                        values.chunks(panels.stride()).zip(factors.iter().copied()),
                        &mut sums,
                    );
                }
                let slots = out[column..].iter_mut().step_by(functions.len());
                slots.zip(sums).for_each(|(slot, sum)| *slot = sum);
            }
        });
        result
    }
}

/// Adds up to [`TILE`] rows to `sums`, each times its factor.
///
/// So few terms are summed in `T` that only their own rounding is lost.
pub(crate) fn add_tile<'a, T: Real>(
    mut terms: impl Iterator<Item = (&'a [T], f64)>,
    sums: &mut [f64],
) {
    let Some(first) = terms.next() else { return };
    let mut tile = [(first.0, T::default()); TILE];
    for (slot, (row, factor)) in tile.iter_mut().zip(std::iter::once(first).chain(terms)) {
        *slot = (row, T::of(factor));
    }
    dispatch!(|_| add_full_tile(tile, sums));
}

#[inline(always)]
fn add_full_tile<T: Real>(tile: [(&[T], T); TILE], sums: &mut [f64]) {
    // Known lengths take the bounds checks out of the loop.
    assert!(tile.iter().all(|(row, _)| row.len() >= sums.len()));
    for (at, sum) in sums.iter_mut().enumerate() {
        let mut total = tile[0].0[at] * tile[0].1;
        for (row, factor) in &tile[1..] {
            total += row[at] * *factor;
        }
        *sum += total.into();
    }
}
