//! The dual problem that every machine here comes down to:
//!
//! minimise ½·βᵀ(K + R)β − yᵀβ + ε·Σ|β|, with Σβ = 0 and each β within its box.
//!
//! R is diagonal. Each row's residual y − Kβ, with its coefficient, allows a range of intercepts,
//! and β is optimal when all those ranges overlap. The gap between them is the *violation*.

use forecast_core::{Error, MatrixView, Monitor, Result};
use serde::{Deserialize, Serialize};
use simd_math::Real;

use crate::kernel::KernelFunction;
use crate::kernel_cache::KernelCache;
use crate::settings::Settings;
use crate::smo::Smo;
use crate::variable::Variable;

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

/// A point of the dual problem, from which a solver can go on.
pub(crate) struct Dual {
    pub(crate) variables: Vec<Variable>,
    /// y − Kβ, less the `level`.
    pub(crate) residuals: Vec<f64>,
    /// y, less the `level`.
    targets: Vec<f64>,
    /// The middle of the targets.
    level: f64,
    pub(crate) epsilon: f64,
}

impl Dual {
    /// The point at which every coefficient is zero.
    pub(crate) fn new(targets: &[f64]) -> Self {
        let (low, high) = extremes(targets);
        let level = 0.5 * low + 0.5 * high;
        let targets: Vec<f64> = targets.iter().map(|target| target - level).collect();
        let variables = vec![Variable::default(); targets.len()];
        Self { variables, residuals: targets.clone(), targets, level, epsilon: 0.0 }
    }

    /// Half the distance between the extreme targets: a tube so wide holds them all.
    pub(crate) fn half_range(&self) -> f64 {
        extremes(&self.targets).1
    }

    /// Multiplies every coefficient and box by `factor`, which needs no kernel values.
    pub(crate) fn scale(&mut self, factor: f64) {
        for Variable { value, lower, upper, .. } in &mut self.variables {
            (*value, *lower, *upper) = (*value * factor, *lower * factor, *upper * factor);
        }
        for (residual, target) in self.residuals.iter_mut().zip(&self.targets) {
            *residual = target - factor * (target - *residual);
        }
    }

    /// The least and the largest intercept that `row` allows.
    fn range(&self, row: usize) -> (f64, f64) {
        let (least, largest) = self.variables[row].margins(self.epsilon);
        (self.residuals[row] + least, self.residuals[row] + largest)
    }

    /// The intercepts that all rows allow; the ends cross by the violation.
    fn common_range(&self) -> (f64, f64) {
        let ranges = (0..self.variables.len()).map(|row| self.range(row));
        ranges.fold((f64::NEG_INFINITY, f64::INFINITY), |a, b| (a.0.max(b.0), a.1.min(b.1)))
    }

    /// The intercept, less the `level`: the mean of those that the free rows ask for.
    pub(crate) fn offset(&self) -> f64 {
        let free = (0..self.variables.len()).filter(|&row| self.variables[row].is_free());
        match free.fold((0.0, 0), |(sum, count), row| (sum + self.range(row).0, count + 1)) {
            (_, 0) => f64::midpoint(self.common_range().0, self.common_range().1),
            (sum, count) => sum / f64::from(count),
        }
    }

    pub(crate) fn intercept(&self) -> f64 {
        self.level + self.offset()
    }

    /// The rows whose coefficients are not zero, and those coefficients.
    pub(crate) fn support(&self) -> (Vec<usize>, Vec<f64>) {
        let values = self.variables.iter().map(|variable| variable.value);
        values.enumerate().filter(|term| term.1 != 0.0).unzip()
    }

    /// `size` rows in order: the free ones of the `previous` set, and the worst violators.
    fn working_set(&self, previous: &[usize], size: usize) -> Vec<usize> {
        let rows = self.variables.len();
        if rows <= size {
            return (0..rows).collect();
        }
        let free = previous.iter().copied().filter(|&row| self.variables[row].is_free());
        let mut chosen: Vec<usize> = free.take(size / 2).collect();
        let mut is_chosen = vec![false; rows];
        chosen.iter().for_each(|&row| is_chosen[row] = true);
        let mut fresh = Vec::new();
        for rising in [true, false] {
            let urge = |row| if rising { -self.range(row).0 } else { self.range(row).1 };
            let others = (0..rows).filter(|&row| !is_chosen[row]).map(|row| (urge(row), row));
            let mut ranked: Vec<_> = others.filter(|entry| entry.0 < f64::INFINITY).collect();
            let room = size - chosen.len() - fresh.len();
            let wanted = if rising { room / 2 } else { room };
            if wanted < ranked.len() {
                ranked.select_nth_unstable_by(wanted, |a, b| a.0.total_cmp(&b.0));
            }
            for &(_, row) in ranked.iter().take(wanted) {
                is_chosen[row] = true;
                fresh.push(row);
            }
        }
        // The newcomers go first, so that they are the first to be kept.
        fresh.append(&mut chosen);
        fresh
    }
}

/// Solves dual problems on one set of rows, and keeps kernel values between them.
pub(crate) trait Solve {
    /// Improves `dual` until it is optimal, or `report` has reached the iteration cap.
    fn solve(&mut self, dual: &mut Dual, report: &mut SolverReport) -> Result<()>;

    /// The violation that it accepts.
    fn tolerance(&self) -> f64;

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
    Ok(if rounding <= tolerance && (1e-12..1e9).contains(&tolerance) {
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
    fn solve(&mut self, dual: &mut Dual, report: &mut SolverReport) -> Result<()> {
        let Limits { tolerance, max_iterations, monitor } = self.limits;
        let size = self.cache.working_set_size();
        let mut working_set = Vec::new();
        // A round costs about as much as this many steps, however few it takes.
        let mut rounds_left = 100 + max_iterations / (size / 8);
        loop {
            monitor.report("solver iterations", report.iterations, max_iterations)?;
            if !dual.residuals.iter().all(|residual| residual.is_finite()) {
                return Err(Error::numerical(
                    "the support-vector solver overflowed; scale the data or lower `c`",
                ));
            }
            let (least, largest) = dual.common_range();
            report.violation = (least - largest).max(0.0);
            report.converged = report.violation <= tolerance;
            if report.converged || report.iterations >= max_iterations || rounds_left == 0 {
                return Ok(());
            }
            rounds_left -= 1;
            working_set = dual.working_set(&working_set, size);
            // Polishing a part is wasted while the rest is far off.
            let share = if dual.variables.len() <= size { 0.0 } else { 0.1 };
            let goal = (share * report.violation).max(0.9 * tolerance);
            let max_steps = (max_iterations - report.iterations).min(20 * size);
            let steps = self.improve(dual, &working_set, goal, max_steps);
            report.iterations += steps;
        }
    }

    fn tolerance(&self) -> f64 {
        self.limits.tolerance
    }

    fn is_single_precision(&self) -> bool {
        size_of::<T>() == size_of::<f32>()
    }
}

impl<T: Real> Solver<'_, T> {
    /// Optimises `rows` alone, updates every residual, and returns the number of steps.
    fn improve(&mut self, dual: &mut Dual, rows: &[usize], goal: f64, max_steps: usize) -> usize {
        let mut variables: Vec<Variable> = rows.iter().map(|&row| dual.variables[row]).collect();
        let residuals = rows.iter().map(|&row| dual.residuals[row]);
        let smo = Smo::new(self.cache.block(rows), &mut variables, residuals, dual.epsilon);
        let steps = smo.run(goal, max_steps);
        let mut changes = Vec::new();
        for (&row, new) in rows.iter().zip(variables) {
            let old = std::mem::replace(&mut dual.variables[row], new);
            if old.value != new.value {
                changes.push((row, old.value - new.value));
            }
        }
        self.cache.add_rows(&changes, &mut dual.residuals);
        steps
    }
}

/// The least and the largest of `values`.
pub(crate) fn extremes(values: &[f64]) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), &value: &f64| (low.min(value), high.max(value));
    values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}
