use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use crate::process::Belief;

/// What makes a point worth trying.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Acquisition {
    /// The expected fall of the best loss.
    ExpectedImprovement,
    /// The same, over the time that a second Gaussian process expects the trial to take. It reads
    /// measured durations, so the same seed need not give the same trials.
    ExpectedImprovementPerSecond,
    /// The mean loss minus this many standard deviations, from 0 to 100; the lower, the better.
    /// More deviations explore more, and 2 is usual.
    ConfidenceBound(f64),
}

impl Acquisition {
    /// A score to minimise, and its derivatives by the belief's mean and deviation.
    pub(crate) fn score(self, Belief { mean, deviation }: Belief, best: f64) -> (f64, Belief) {
        if let Self::ConfidenceBound(deviations) = self {
            return (mean - deviations * deviation, Belief { mean: 1.0, deviation: -deviations });
        }
        let z = (best - mean) / deviation;
        let (log, slope) = log_improvement(z);
        let slopes = Belief { mean: slope / deviation, deviation: (slope * z - 1.0) / deviation };
        (-log - deviation.ln(), slopes)
    }
}

/// log(φ(z) + z · Φ(z)) and its derivative. The improvement itself underflows far from the best.
fn log_improvement(z: f64) -> (f64, f64) {
    let log_density = -(z * z + TAU.ln()) / 2.0;
    if z > -8.0 {
        let below = libm::erfc(-z * FRAC_1_SQRT_2) / 2.0;
        let improvement = log_density.exp() + z * below;
        return (improvement.ln(), below / improvement);
    }
    // Laplace's continued fraction Φ / φ = 1 / (−z + 1 / tail) avoids the cancellation.
    let tail = (2..=16).rev().fold(-z, |rest, term| -z + f64::from(term) / rest);
    (log_density - (1.0 - z * tail).ln(), tail)
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::quasi_newton::tests::assert_gradient;

    #[test]
    fn the_improvement_is_right_in_the_middle_and_the_tails() {
        assert_relative_eq!(log_improvement(0.0).0, -TAU.ln() / 2.0);
        assert_relative_eq!(log_improvement(50.0).0, 50f64.ln());
        let (direct, fraction) = (log_improvement(-8.0 + 1e-13), log_improvement(-8.0));
        assert_relative_eq!(direct.0, fraction.0, max_relative = 1e-12);
        // The asymptotic series: φ(z) / z² · (1 − 3 / z² + …).
        let series = -5e5 - TAU.ln() / 2.0 - 1e6f64.ln() - 3e-6;
        assert_relative_eq!(log_improvement(-1e3).0, series, max_relative = 1e-14);
    }

    #[test]
    fn slopes_agree_with_finite_differences() {
        for acquisition in [Acquisition::ExpectedImprovement, Acquisition::ConfidenceBound(2.0)] {
            let function = |x: &[f64]| {
                let (score, slopes) =
                    acquisition.score(Belief { mean: x[0], deviation: x[1] }, 0.1);
                (score, vec![slopes.mean, slopes.deviation])
            };
            [-1.0, 0.3, 9.0].into_iter().for_each(|mean| assert_gradient(function, &[mean, 0.4]));
        }
    }
}
