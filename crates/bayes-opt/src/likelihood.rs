//! Choosing the kernel's parameters, at the mode of their posterior.

use simd_math::dense::{View, ViewMut, Write, cholesky, gram_lower, solve_lower};
use simd_math::dot;

use crate::kernel::{Kernel, Points};
use crate::quasi_newton::descend;

/// A normal prior on a parameter's logarithm, cut to a range.
struct Prior {
    median: f64,
    deviation: f64,
    range: (f64, f64),
}

const VARIANCE: Prior = Prior { median: 1.0, deviation: 1.5, range: (1e-2, 1e3) };
/// Its floor keeps the covariance of near-duplicate points positive definite.
const NOISE: Prior = Prior { median: 1e-4, deviation: 4.0, range: (1e-9, 2.0) };

/// The pairs of some points, in the order of a lower triangle without its diagonal.
pub(crate) struct Pairs {
    order: usize,
    /// The pairs' squared offsets on each axis.
    squares: Vec<Vec<f64>>,
}

/// A kernel's covariance matrix K = L · Lᵀ, solved for some standardised values y.
pub(crate) struct Solution {
    /// L⁻¹, row by row.
    pub(crate) inverse_factor: Vec<f64>,
    /// K⁻¹ · y.
    pub(crate) weights: Vec<f64>,
    /// −log p(y), up to a constant.
    surprise: f64,
    /// Each pair's derivative of its covariance by its scaled squared distance.
    slopes: Vec<f64>,
}

impl Pairs {
    pub(crate) fn of(points: &Points) -> Self {
        let mut squares = vec![Vec::new(); points.axes()];
        for row in 0..points.len() {
            for (axis, x) in points.point(row).into_iter().enumerate() {
                squares[axis]
                    .extend(points.offsets(axis, x).take(row).map(|offset| offset * offset));
            }
        }
        Self { order: points.len(), squares }
    }

    pub(crate) fn likeliest_kernel(&self, values: &[f64]) -> Kernel {
        let mut start: Vec<f64> = self.priors().map(|prior| prior.median.ln()).collect();
        // From little noise, the descent would explain noisy values by ever shorter scales.
        start[self.squares.len() + 1] = -3.0;
        let bounds: Vec<_> = self.priors().map(|x| (x.range.0.ln(), x.range.1.ln())).collect();
        Kernel::from_logs(&descend(|logs| self.cost(logs, values), start, &bounds, 1.0, 1e-2))
    }

    /// `None` if rounding leaves the matrix indefinite.
    pub(crate) fn solve(&self, kernel: &Kernel, values: &[f64]) -> Option<Solution> {
        let order = self.order;
        let mut squares = vec![0.0; order * (order - 1) / 2];
        for (relevance, axis) in kernel.relevances.iter().zip(&self.squares) {
            squares.iter_mut().zip(axis).for_each(|(sum, square)| *sum += relevance * square);
        }
        let (covariances, slopes) = kernel.covariances(squares);
        let (mut factor, mut inverse_factor) = (vec![0.0; order * order], vec![0.0; order * order]);
        for row in 0..order {
            factor[row * order..][..row].copy_from_slice(&covariances[first_pair(row)..][..row]);
            factor[row * (order + 1)] = kernel.variance + kernel.noise;
            inverse_factor[row * (order + 1)] = 1.0;
        }
        cholesky(ViewMut::new(&mut factor, order, order)).then_some(())?;
        solve_lower(
            View::new(&factor, order, order),
            ViewMut::new(&mut inverse_factor, order, order),
        );
        let (weights, square) = apply_inverse(&inverse_factor, values);
        let log_determinant: f64 = factor.iter().step_by(order + 1).map(|x| 2.0 * x.ln()).sum();
        Some(Solution {
            inverse_factor,
            weights,
            surprise: (square + log_determinant) / 2.0,
            slopes,
        })
    }

    /// Longer scales are expected of more axes, since points then lie further apart.
    fn priors(&self) -> impl Iterator<Item = Prior> {
        let median = 0.3 * (self.squares.len() as f64).sqrt();
        let length = move |_| Prior { median, deviation: 1.0, range: (5e-3, 50.0) };
        self.squares.iter().map(length).chain([VARIANCE, NOISE])
    }

    /// The negative logarithm of the posterior, and its gradient ½ · tr((K⁻¹ − w · wᵀ) · ∂K).
    fn cost(&self, logs: &[f64], values: &[f64]) -> (f64, Vec<f64>) {
        let (order, kernel) = (self.order, Kernel::from_logs(logs));
        let Some(Solution { inverse_factor, weights, mut surprise, mut slopes }) =
            self.solve(&kernel, values)
        else {
            return (f64::INFINITY, vec![0.0; logs.len()]);
        };
        let mut inverse = vec![0.0; order * order];
        let transposed = View::new(&inverse_factor, order, order).t();
        gram_lower(ViewMut::new(&mut inverse, order, order), Write::Replace, 1.0, transposed);
        for (row, own) in weights.iter().enumerate() {
            let others = inverse[row * order..][..row].iter().zip(&weights);
            for (slope, (entry, other)) in slopes[first_pair(row)..].iter_mut().zip(others) {
                *slope *= entry - own * other;
            }
        }
        let axes = kernel.relevances.iter().zip(&self.squares);
        let mut gradient: Vec<f64> =
            axes.map(|(relevance, squares)| -2.0 * relevance * dot(&slopes, squares)).collect();
        let trace: f64 = inverse.iter().step_by(order + 1).sum();
        let by_noise = kernel.noise * (trace - dot(&weights, &weights)) / 2.0;
        // Scaling the variance and the noise together scales K itself.
        gradient.extend([(order as f64 - dot(&weights, values)) / 2.0 - by_noise, by_noise]);
        for ((slope, log), prior) in gradient.iter_mut().zip(logs).zip(self.priors()) {
            let score = (log - prior.median.ln()) / prior.deviation;
            surprise += score * score / 2.0;
            *slope += score / prior.deviation;
        }
        (surprise, gradient)
    }
}

fn first_pair(row: usize) -> usize {
    row * row.saturating_sub(1) / 2
}

/// K⁻¹ · `vector` and `vector`ᵀ · K⁻¹ · `vector`, from L⁻¹.
pub(crate) fn apply_inverse(inverse_factor: &[f64], vector: &[f64]) -> (Vec<f64>, f64) {
    let (mut product, mut square) = (vec![0.0; vector.len()], 0.0);
    simd_math::dispatch!(|simd| {
        for (index, row) in inverse_factor.chunks_exact(vector.len()).enumerate() {
            // The row ends in zeros, which can fill up its last register.
            let len = (index + 1).next_multiple_of(8).min(vector.len());
            let share = simd_math::distance::dot(simd, &row[..len], &vector[..len]);
            product.iter_mut().zip(&row[..len]).for_each(|(sum, entry)| *sum += share * entry);
            square += share * share;
        }
    });
    (product, square)
}

#[cfg(test)]
mod tests {
    use forecast_core::testing::noise;

    use super::*;
    use crate::quasi_newton::tests::assert_gradient;

    fn scattered(count: usize) -> Points {
        let mut points = Points::new([true, true, false]);
        for x in noise(3 * count, 1).chunks(3) {
            points.push(&[0.5 + 0.25 * x[0], 0.5 + 0.25 * x[1], x[2].round()]);
        }
        points
    }

    #[test]
    fn the_gradient_agrees_with_finite_differences() {
        let (pairs, values) = (Pairs::of(&scattered(12)), noise(12, 2));
        assert_gradient(|logs| pairs.cost(logs, &values), &[-1.0, 0.3, 0.1, 0.4, -3.0]);
    }

    #[test]
    fn it_finds_the_noise_and_the_axis_that_matters() {
        let points = scattered(100);
        let value = |(row, shock)| (8.0 * points.point(row)[0]).sin() + 0.2 * shock;
        let values: Vec<f64> = noise(100, 3).into_iter().enumerate().map(value).collect();
        let kernel = Pairs::of(&points).likeliest_kernel(&values);
        assert!((0.025..0.06).contains(&kernel.noise), "{kernel:?}");
        assert!(kernel.relevances[0] > 20.0 * kernel.relevances[1].max(kernel.relevances[2]));
    }
}
