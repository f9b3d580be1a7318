use forecast_core::Result;
use serde::{Deserialize, Serialize};

use crate::dual::{Dual, extremes};
use crate::settings::require;
use crate::variable::Variable;

/// What a regression pays for its errors.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Loss {
    Epsilon(f64),
    Nu(f64),
    LeastSquares,
}

impl Default for Loss {
    fn default() -> Self {
        Self::Epsilon(0.1)
    }
}

impl Loss {
    pub(crate) fn check(self) -> Result<()> {
        match self {
            Self::Epsilon(epsilon) => {
                let is_valid = (0.0..f64::INFINITY).contains(&epsilon);
                require("epsilon", epsilon, is_valid, "finite and not negative")
            }
            Self::Nu(nu) => require("nu", nu, nu > 0.0 && nu <= 1.0, "above 0 and at most 1"),
            Self::LeastSquares => Ok(()),
        }
    }

    /// About the largest Euclidean norm that the coefficients can reach.
    pub(crate) fn coefficient_norm(self, c: f64, targets: &[f64], weights: &[f64]) -> f64 {
        let (low, high) = extremes(targets);
        let slope = if self == Self::LeastSquares { 0.5 * (high - low) } else { 1.0 };
        c * slope * weights.iter().map(|weight| weight * weight).sum::<f64>().sqrt()
    }

    /// Makes `dual` the problem of this loss. It must be new, or scaled to `c` from a problem of the
    /// same kind and `weights`.
    pub(crate) fn pose(self, dual: &mut Dual, c: f64, weights: &[f64]) {
        let costs = weights.iter().map(|weight| c * weight);
        match self {
            Self::Epsilon(epsilon) => {
                dual.epsilon = epsilon;
                dual.sides[0].iter_mut().zip(costs).for_each(|(it, cost)| it.confine(-cost, cost));
            }
            Self::LeastSquares => {
                for (variable, cost) in dual.sides[0].iter_mut().zip(costs) {
                    if cost.is_normal() {
                        variable.confine(f64::NEG_INFINITY, f64::INFINITY);
                        variable.ridge = cost.recip();
                    }
                }
            }
            Self::Nu(nu) if dual.sides.len() == 1 => {
                // Each side gets half of the budget on the same rows, so that β starts at zero.
                let mut budget = 0.5 * nu * costs.clone().sum::<f64>();
                let split = |cost: f64| {
                    let value = cost.min(budget);
                    budget -= value;
                    let positive = Variable { value, upper: cost, ..Variable::default() };
                    (positive, Variable { value: -value, lower: -cost, ..Variable::default() })
                };
                let (positive, negative) = costs.map(split).unzip();
                dual.sides = vec![positive, negative];
            }
            // Scaling has moved the budget along with the boxes.
            Self::Nu(_) => {}
        }
    }
}
