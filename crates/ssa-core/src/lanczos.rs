//! The leading eigenvectors of a positive semi-definite matrix, by the band Lanczos iteration with
//! full reorthogonalisation.

use forecast_core::{Error, Monitor, Result, derive_seed};
use simd_math::dense::{self, View, ViewMut, Write};
use simd_math::{add_scaled, dispatch, distance, dot};

/// A wave gives two eigenvalues that can be equal, and one start vector would find only one.
const START_VECTORS: usize = 2;
/// The largest residual, as a share of the eigenvalue. The eigenvalue's error is about its square.
const TOLERANCE: f64 = 1e-7;
/// The share of the largest eigenvalue that rounding blurs.
pub(crate) const NOISE: f64 = 1e-14;

/// Falling eigenvalues, and their vectors one after another.
pub(crate) struct Eigenpairs {
    pub(crate) values: Vec<f64>,
    pub(crate) vectors: Vec<f64>,
    pub(crate) converged: bool,
}

impl Eigenpairs {
    /// The leading `count` pairs of the matrix with this lower triangle.
    pub(crate) fn dense(lower: &[f64], order: usize, count: usize) -> Result<Self> {
        let (values, vectors) =
            dense::symmetric_eigen(View::new(lower, order, order)).ok_or_else(|| {
                Error::numerical("the eigenvalues did not converge; change the window")
            })?;
        let vectors = vectors.chunks(order).rev().take(count).flatten().copied().collect();
        Ok(Self {
            values: values.into_iter().rev().take(count).collect(),
            vectors,
            converged: true,
        })
    }

    /// The leading `count` pairs of the matrix that `times` applies. `order` must be at least
    /// [`least_order`].
    pub(crate) fn lanczos(
        times: impl Fn(&[f64]) -> Vec<f64> + Sync,
        order: usize,
        count: usize,
        monitor: &Monitor,
    ) -> Result<Self> {
        let cap = most_vectors(count).min(order);
        let mut basis = Basis { order, vectors: Vec::new(), draws: 0 };
        basis.vectors.reserve(least_order(count) * order);
        (0..START_VECTORS).for_each(|_| basis.push_random());
        // Column j holds the product with basis vector j, in the basis.
        let mut columns: Vec<Vec<f64>> = Vec::new();
        let mut size = (3 * count + 16).min(cap);
        let mut product = times(&basis.vectors[..order]);
        loop {
            while columns.len() < size {
                monitor.check()?;
                // The basis runs ahead by the start vectors, so the next product need not wait.
                let next = basis.vectors.chunks(order).nth(columns.len() + 1).map(<[f64]>::to_vec);
                let (column, next) =
                    rayon::join(|| basis.absorb(product), || next.as_deref().map(&times));
                columns.push(column);
                product = next.unwrap_or_default();
            }
            let mut lower = vec![0.0; size * size];
            for (row, column) in lower.chunks_mut(size).zip(&columns) {
                row.iter_mut().zip(column).for_each(|(entry, &value)| *entry = value);
            }
            let ritz = Self::dense(&lower, size, count)?;
            let converged = ritz.fits(&columns);
            if converged || size == cap {
                let mut vectors = vec![0.0; count * order];
                dense::multiply(
                    ViewMut::new(&mut vectors, count, order),
                    Write::Replace,
                    View::new(&ritz.vectors, count, size),
                    View::new(&basis.vectors, size, order),
                );
                return Ok(Self { values: ritz.values, vectors, converged });
            }
            size = (size + size / 4 + 4).min(cap);
        }
    }

    /// Whether these pairs of the projected matrix leave small residuals in the whole one.
    fn fits(&self, columns: &[Vec<f64>]) -> bool {
        let size = columns.len();
        self.values.iter().zip(self.vectors.chunks(size)).all(|(value, vector)| {
            let spill = |row: usize| {
                let terms = columns.iter().zip(vector);
                terms.filter_map(|(column, x)| Some(column.get(row)? * x)).sum::<f64>().abs()
            };
            let residual: f64 = (size..size + START_VECTORS).map(spill).sum();
            residual <= (TOLERANCE * value).max(NOISE * self.values[0])
        })
    }
}

/// Below this order, the dense solver is the faster one for `count` pairs.
pub(crate) fn least_order(count: usize) -> usize {
    4 * count + 40
}

/// The cap on the basis for `count` pairs.
pub(crate) fn most_vectors(count: usize) -> usize {
    6 * count + 600
}

/// Orthonormal vectors, one after another.
struct Basis {
    order: usize,
    vectors: Vec<f64>,
    draws: u64,
}

impl Basis {
    /// The coordinates of `vector`, after extending the basis to hold it.
    fn absorb(&mut self, mut vector: Vec<f64>) -> Vec<f64> {
        let size = self.vectors.len() / self.order;
        let mut coordinates = vec![0.0; size];
        let whole = norm(&vector);
        // But for rounding, only the latest vectors overlap with it.
        self.project_out(&mut vector, &mut coordinates, size.saturating_sub(2 * START_VECTORS));
        let mut left = norm(&vector);
        for _ in 0..3 {
            self.project_out(&mut vector, &mut coordinates, 0);
            // A pass that cancels little leaves the rest orthogonal to working precision.
            if 0.7 * std::mem::replace(&mut left, norm(&vector)) <= left {
                break;
            }
        }
        if size == self.order {
            return coordinates;
        }
        if left > f64::EPSILON * whole {
            self.vectors.extend(vector.iter().map(|value| value / left));
            coordinates.push(left);
        } else {
            // Breakdown: the matrix maps the basis into itself, so go on from a new direction.
            self.push_random();
        }
        coordinates
    }

    fn push_random(&mut self) {
        self.draws += 1;
        let uniform = |at| derive_seed(self.draws, at as u64) as f64 / u64::MAX as f64 - 0.5;
        let mut vector: Vec<f64> = (0..self.order).map(uniform).collect();
        let mut coordinates = vec![0.0; self.vectors.len() / self.order];
        (0..2).for_each(|_| self.project_out(&mut vector, &mut coordinates, 0));
        let length = norm(&vector);
        self.vectors.extend(vector.iter().map(|value| value / length));
    }

    /// Moves the parts of `vector` along the basis vectors from `first` on into `coordinates`.
    fn project_out(&self, vector: &mut [f64], coordinates: &mut [f64], first: usize) {
        let axes = self.vectors.chunks_exact(self.order).zip(coordinates).skip(first);
        dispatch!(|simd| for (axis, coordinate) in axes {
            let overlap = distance::dot(simd, axis, vector);
            *coordinate += overlap;
            add_scaled(vector, -overlap, axis);
        });
    }
}

pub(crate) fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}
