//! Solves a dual problem one working set at a time.

use forecast_core::{Error, MatrixView, Monitor, Result};
use serde::{Deserialize, Serialize};
use simd_math::Real;

use crate::dual::{Dual, extremes};
use crate::kernel::KernelFunction;
use crate::kernel_cache::KernelCache;
use crate::settings::Settings;
use crate::smo::Smo;

/// How the solver ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SolverReport {
    /// The steps taken, each of which moves two coefficients.
    pub iterations: usize,
    /// The largest violation of the optimality conditions that remains.
    pub violation: f64,
    /// Whether that is within the tolerance.
    pub converged: bool,
}

impl SolverReport {
    /// A warning, unless the solver converged.
    pub(crate) fn note(&self) -> Option<String> {
        let Self { iterations, violation, converged } = self;
        (!converged).then(|| {
            format!(
                "the support-vector solver did not converge in {iterations} iterations \
                 (violation {violation:.1e}); scale the data, lower `c` or raise `max_iterations`"
            )
        })
    }
}

/// Solves dual problems on one set of rows, and keeps kernel values between them.
pub(crate) trait Solve {
    /// Improves `dual` until it is optimal, or the iteration cap is reached.
    fn solve(&mut self, dual: &mut Dual) -> Result<SolverReport>;

    /// Whether it computes the kernel in `f32`.
    fn is_single_precision(&self) -> bool;
}

/// A solver for the rows `x`, in `f32` if that is accurate enough for these `targets` and for
/// coefficients whose Euclidean norm is at most `norm`.
pub(crate) fn solver<'a>(
    settings: &Settings,
    function: &'a KernelFunction,
    x: MatrixView<'_>,
    targets: &[f64],
    norm: f64,
    monitor: &'a Monitor,
) -> Result<Box<dyn Solve + 'a>> {
    let (low, high) = extremes(targets);
    // No solver can resolve less than the targets' own rounding.
    let tolerance = settings.tolerance.max(1e-13 * (high - low));
    let max_iterations = settings.max_iterations.unwrap_or(1_000_000.max(200 * x.rows()));
    let rounding = function.single_precision_error(x)? * (norm + 100.0 * (high - low));
    let (bytes, limits) = (settings.cache_bytes, Limits { tolerance, max_iterations, monitor });
    Ok(if rounding <= tolerance && (1e-16..1e14).contains(&tolerance) {
        Box::new(Solver {
            cache: KernelCache::new(function, function.embed::<f32>(x), bytes),
            limits,
        })
    } else {
        Box::new(Solver {
            cache: KernelCache::new(function, function.embed::<f64>(x), bytes),
            limits,
        })
    })
}

struct Limits<'a> {
    tolerance: f64,
    max_iterations: usize,
    monitor: &'a Monitor,
}

struct Solver<'a, T> {
    cache: KernelCache<'a, T>,
    limits: Limits<'a>,
}

impl<T: Real> Solve for Solver<'_, T> {
    fn solve(&mut self, dual: &mut Dual) -> Result<SolverReport> {
        let Limits { tolerance, max_iterations, monitor } = self.limits;
        let size = self.cache.working_set_size();
        let (mut working_set, mut iterations) = (Vec::new(), 0);
        // A round costs about as much as `size / 8` steps, however few it takes.
        let mut rounds_left = 100 + max_iterations / (size / 8);
        loop {
            monitor.report("solver iterations", iterations, max_iterations)?;
            if !dual.residuals.iter().all(|residual| residual.is_finite()) {
                return Err(Error::numerical(
                    "the support-vector solver overflowed; scale the data or lower `c`",
                ));
            }
            let violation = dual.violation();
            let converged = violation <= tolerance;
            if converged || iterations >= max_iterations || rounds_left == 0 {
                return Ok(SolverReport { iterations, violation, converged });
            }
            rounds_left -= 1;
            working_set = dual.working_set(&working_set, size);
            // Polishing a part is wasted while the rest is far off.
            let share = if dual.residuals.len() <= size { 0.0 } else { 0.1 };
            let goal = (share * violation).max(0.9 * tolerance);
            let max_steps = (max_iterations - iterations).min(20 * size);
            iterations += self.improve(dual, &working_set, goal, max_steps);
        }
    }

    fn is_single_precision(&self) -> bool {
        size_of::<T>() == size_of::<f32>()
    }
}

impl<T: Real> Solver<'_, T> {
    /// Optimises `rows` alone, updates every residual, and returns the number of steps.
    fn improve(&mut self, dual: &mut Dual, rows: &[usize], goal: f64, max_steps: usize) -> usize {
        let mut smo = Smo::new(self.cache.block(rows), dual, rows);
        let steps = smo.run(goal, max_steps);
        let changes = smo.write_back(dual, rows);
        self.cache.add_rows(&changes, &mut dual.residuals);
        steps
    }
}
