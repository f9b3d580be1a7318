//! A Gaussian process that is conditioned on values at some points.

use forecast_core::{Error, Result};
use simd_math::dense::{View, ViewMut, Write, multiply};
use simd_math::dot;

use crate::kernel::{Kernel, Points};
use crate::likelihood::{Pairs, Solution, apply_inverse};

/// Its prior mean is zero.
pub(crate) struct Process {
    points: Points,
    values: Vec<f64>,
    kernel: Kernel,
    solution: Solution,
}

/// What the process expects at one point, without the noise.
#[derive(Clone, Copy)]
pub(crate) struct Belief {
    pub(crate) mean: f64,
    pub(crate) deviation: f64,
}

impl Process {
    /// Chooses the kernel too. There must be a value, and they should be standardised.
    pub(crate) fn fit(points: Points, values: Vec<f64>) -> Result<Self> {
        let kernel = Pairs::of(&points).likeliest_kernel(&values);
        Self::new(points, values, kernel)
    }

    fn new(points: Points, values: Vec<f64>, mut kernel: Kernel) -> Result<Self> {
        let pairs = Pairs::of(&points);
        for _ in 0..12 {
            if let Some(solution) = pairs.solve(&kernel, &values) {
                return Ok(Self { points, values, kernel, solution });
            }
            kernel.noise *= 10.0;
        }
        Err(Error::numerical("the Gaussian process broke down; try another optimizer"))
    }

    /// The process after seeing its own mean at `point`: as hopeful as before, but surer there.
    pub(crate) fn assuming(mut self, point: &[f64]) -> Result<Self> {
        self.values.push(self.belief(point).0.mean);
        self.points.push(point);
        Self::new(self.points, self.values, self.kernel)
    }

    /// The point with the least mean among those seen, and that mean. With noise, the least value
    /// itself would be a lucky draw.
    pub(crate) fn best(&self) -> (Vec<f64>, f64) {
        let pairs = self.values.iter().zip(&self.solution.weights);
        let means = pairs.map(|(value, weight)| value - self.kernel.noise * weight);
        let (index, mean) =
            means.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        (self.points.point(index), mean)
    }

    pub(crate) fn beliefs(&self, points: &[Vec<f64>]) -> Vec<Belief> {
        let (count, order) = (points.len(), self.values.len());
        let mut squares = Vec::with_capacity(count * order);
        points.iter().for_each(|x| self.kernel.extend_squares(&mut squares, &self.points, x));
        let (covariances, mut whitened) = self.kernel.covariances(squares);
        multiply(
            ViewMut::new(&mut whitened, count, order),
            Write::Replace,
            View::new(&covariances, count, order),
            View::new(&self.solution.inverse_factor, order, order).t(),
        );
        let rows = covariances.chunks_exact(order).zip(whitened.chunks_exact(order));
        rows.map(|(covariances, whitened)| self.given(covariances, dot(whitened, whitened)))
            .collect()
    }

    /// The belief at `point`, and its derivative along each axis, which is zero for a choice.
    pub(crate) fn belief(&self, point: &[f64]) -> (Belief, Vec<Belief>) {
        let mut squares = Vec::new();
        self.kernel.extend_squares(&mut squares, &self.points, point);
        let (covariances, slopes) = self.kernel.covariances(squares);
        let (influences, explained) = apply_inverse(&self.solution.inverse_factor, &covariances);
        let belief = self.given(&covariances, explained);
        let mut along = vec![0.0; slopes.len()];
        let gradient = point.iter().enumerate().map(|(axis, &x)| {
            let factor =
                2.0 * self.kernel.relevances[axis] * f64::from(self.points.is_ordered(axis));
            let terms = self.points.offsets(axis, x).zip(&slopes);
            along
                .iter_mut()
                .zip(terms)
                .for_each(|(x, (offset, slope))| *x = factor * offset * slope);
            let deviation = -dot(&along, &influences) / belief.deviation;
            Belief { mean: dot(&along, &self.solution.weights), deviation }
        });
        (belief, gradient.collect())
    }

    fn given(&self, covariances: &[f64], explained: f64) -> Belief {
        let variance = (self.kernel.variance - explained).max(1e-14 * self.kernel.variance);
        Belief { mean: dot(covariances, &self.solution.weights), deviation: variance.sqrt() }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;
    use crate::quasi_newton::tests::assert_gradient;

    #[derive(serde::Deserialize)]
    struct Fixture {
        points: Vec<Vec<f64>>,
        values: Vec<f64>,
        logs: Vec<f64>,
        queries: Vec<Vec<f64>>,
        means: Vec<f64>,
        deviations: Vec<f64>,
    }

    fn fixture() -> (Process, Fixture) {
        let text = include_str!("../tests/fixtures/process.json");
        let fixture: Fixture = serde_json::from_str(text).unwrap();
        let (mut points, kernel) = (Points::new([true; 3]), Kernel::from_logs(&fixture.logs));
        fixture.points.iter().for_each(|point| points.push(point));
        (Process::new(points, fixture.values.clone(), kernel).unwrap(), fixture)
    }

    #[test]
    fn beliefs_agree_with_scikit_learn() {
        let (process, Fixture { queries, means, deviations, .. }) = fixture();
        for (index, batched) in process.beliefs(&queries).into_iter().enumerate() {
            for belief in [batched, process.belief(&queries[index]).0] {
                assert_abs_diff_eq!(belief.mean, means[index], epsilon = 1e-10);
                assert_abs_diff_eq!(belief.deviation, deviations[index], epsilon = 1e-10);
            }
        }
    }

    #[test]
    fn gradients_agree_with_finite_differences() {
        let (process, fixture) = fixture();
        for part in [|x: Belief| x.mean, |x: Belief| x.deviation] {
            let function = |point: &[f64]| {
                let (belief, gradient) = process.belief(point);
                (part(belief), gradient.into_iter().map(part).collect())
            };
            assert_gradient(function, &fixture.queries[0]);
        }
    }

    #[test]
    fn an_assumed_result_removes_the_doubt_and_keeps_the_mean() {
        let (process, Fixture { queries, means, deviations, .. }) = fixture();
        let beliefs = process.assuming(&queries[0]).unwrap().beliefs(&queries);
        assert!(beliefs[0].deviation < 0.2 * deviations[0]);
        assert_abs_diff_eq!(beliefs[1].mean, means[1], epsilon = 1e-10);
    }
}
