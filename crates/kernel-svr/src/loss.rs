use forecast_core::Result;
use serde::{Deserialize, Serialize};

use crate::settings::require;
use crate::solver::{Dual, Solve, SolverReport, extremes};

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

    /// Solves from wherever `dual` stands, which must be within the boxes of `c` and `weights`.
    pub(crate) fn minimise(
        self,
        solver: &mut dyn Solve,
        dual: &mut Dual,
        c: f64,
        weights: &[f64],
    ) -> Result<SolverReport> {
        for (variable, weight) in dual.variables.iter_mut().zip(weights) {
            let cost = c * weight;
            (variable.upper, variable.ridge) = match self {
                Self::LeastSquares if cost.is_normal() => (f64::INFINITY, cost.recip()),
                _ => (cost, 0.0),
            };
            variable.lower = -variable.upper;
        }
        let mut report = SolverReport::default();
        dual.epsilon = match self {
            Self::Epsilon(epsilon) => epsilon,
            Self::Nu(nu) => {
                let budget = nu * c * weights.iter().sum::<f64>();
                tube_for_budget(solver, dual, budget, &mut report)?
            }
            Self::LeastSquares => 0.0,
        };
        solver.solve(dual, &mut report)?;
        Ok(report)
    }
}

/// The ε at which Σ|β| meets the `budget`, which is what makes ε optimal in ν-SVR.
///
/// That sum falls as ε grows, so bisection finds it. Each solve starts from the last, and the
/// later ones move few coefficients.
fn tube_for_budget(
    solver: &mut dyn Solve,
    dual: &mut Dual,
    budget: f64,
    report: &mut SolverReport,
) -> Result<f64> {
    let (mut narrow, mut wide) = (0.0, dual.half_range());
    while wide - narrow > 0.25 * solver.tolerance() {
        dual.epsilon = f64::midpoint(narrow, wide);
        solver.solve(dual, report)?;
        if dual.variables.iter().map(|variable| variable.value.abs()).sum::<f64>() > budget {
            narrow = dual.epsilon;
        } else {
            wide = dual.epsilon;
        }
    }
    Ok(wide)
}
