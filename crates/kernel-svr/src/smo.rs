//! Sequential minimal optimisation of a working set whose kernel matrix is at hand.

use simd_math::{Lanes, Real, Simd, dispatch};

use crate::kernel_cache::Block;
use crate::variable::Variable;

/// Stands in for a curvature that is not positive, as between equal rows.
const MIN_CURVATURE: f64 = 1e-12;
const LANE_NUMBERS: usize = 16;

/// The state of a working set. The vectors are padded with variables that cannot move.
pub(crate) struct Smo<'a, T> {
    block: &'a Block<T>,
    variables: &'a mut [Variable],
    epsilon: f64,
    residuals: Vec<T>,
    /// The two [`Variable::margins`].
    least: Vec<T>,
    largest: Vec<T>,
    diagonal: Vec<T>,
}

impl<'a, T: Real> Smo<'a, T> {
    pub(crate) fn new(
        block: &'a Block<T>,
        variables: &'a mut [Variable],
        residuals: impl Iterator<Item = f64>,
        epsilon: f64,
    ) -> Self {
        let padded = |value: f64| vec![T::of(value); block.stride()];
        let mut smo = Self {
            block,
            variables,
            epsilon,
            residuals: padded(0.0),
            least: padded(f64::NEG_INFINITY),
            largest: padded(f64::INFINITY),
            diagonal: padded(0.0),
        };
        for (at, residual) in residuals.enumerate() {
            smo.residuals[at] = T::of(residual);
            smo.diagonal[at] = block.row(at)[at] + T::of(smo.variables[at].ridge);
            smo.set(at, smo.variables[at].value);
        }
        smo
    }

    /// Steps until the violation is at most `tolerance`, and returns the number of steps.
    pub(crate) fn run(mut self, tolerance: f64, max_steps: usize) -> usize {
        dispatch!(|simd| self.run_on(simd, tolerance, max_steps))
    }

    #[inline(always)]
    fn run_on<S: Simd>(&mut self, simd: S, tolerance: f64, max_steps: usize) -> usize {
        let (mut rising, mut falling, mut step) = (0, 0, 0.0);
        for steps in 0..max_steps {
            let (top, bottom);
            (rising, top, bottom) = self.update_and_scan(simd, rising, falling, T::of(step));
            let violation = (top - bottom).into();
            if violation.is_nan() || violation <= tolerance {
                return steps;
            }
            falling = self.best_partner(simd, rising, top);
            step = self.step(rising, falling, top);
        }
        max_steps
    }

    /// Applies a step to the residuals. Returns the variable that asks for the highest intercept,
    /// that intercept, and the lowest that any variable allows.
    #[inline(always)]
    fn update_and_scan<S: Simd>(
        &mut self,
        simd: S,
        rising: usize,
        falling: usize,
        step: T,
    ) -> (usize, T, T) {
        let count = Lanes::<S, T>::COUNT;
        let step = Lanes::splat(simd, step);
        let (mut top, mut bottom) = (ArgMax::new(simd), step.constant(f64::INFINITY));
        let rows = self.block.row(rising).chunks_exact(count);
        let rows = rows.zip(self.block.row(falling).chunks_exact(count));
        let margins = self.least.chunks_exact(count).zip(self.largest.chunks_exact(count));
        for ((slot, (risen, fallen)), (least, largest)) in
            self.residuals.chunks_exact_mut(count).zip(rows).zip(margins)
        {
            let change = Lanes::load(simd, fallen) - Lanes::load(simd, risen);
            let residual = change.mul_add(step, Lanes::load(simd, slot));
            residual.store(slot);
            top.offer(residual + Lanes::load(simd, least));
            bottom = bottom.min(residual + Lanes::load(simd, largest));
        }
        let (index, top) = top.finish();
        (index, top, -(-bottom).largest())
    }

    /// The variable whose fall, against the rise of `rising`, would lower the objective most.
    #[inline(always)]
    fn best_partner<S: Simd>(&self, simd: S, rising: usize, top: T) -> usize {
        let count = Lanes::<S, T>::COUNT;
        let (top, own) = (Lanes::splat(simd, top), Lanes::splat(simd, self.diagonal[rising]));
        let mut best = ArgMax::new(simd);
        let kernel = self.block.row(rising).chunks_exact(count);
        let kernel = kernel.zip(self.diagonal.chunks_exact(count));
        for ((residual, largest), (across, diagonal)) in
            self.residuals.chunks_exact(count).zip(self.largest.chunks_exact(count)).zip(kernel)
        {
            let slope = top - (Lanes::load(simd, residual) + Lanes::load(simd, largest));
            let both = own + Lanes::load(simd, diagonal);
            let curvature = Lanes::load(simd, across).mul_add(top.constant(-2.0), both);
            best.offer(slope * slope.abs() / curvature.max(top.constant(MIN_CURVATURE)));
        }
        best.finish().0
    }

    /// Moves the two variables as far as is best and their boxes allow, and returns how far.
    #[inline(always)]
    fn step(&mut self, rising: usize, falling: usize, top: T) -> f64 {
        let (up, down) = (self.variables[rising], self.variables[falling]);
        let slope: f64 = (top - (self.residuals[falling] + self.largest[falling])).into();
        let both: f64 = (self.diagonal[rising] + self.diagonal[falling]).into();
        let curvature = both - 2.0 * self.block.row(rising)[falling].into();
        let (ceiling, floor) = (up.ceiling(self.epsilon), down.floor(self.epsilon));
        let (headroom, legroom) = (ceiling - up.value, down.value - floor);
        let step = (slope / curvature.max(MIN_CURVATURE)).min(headroom).min(legroom).max(0.0);
        // A bound must be hit exactly, not to rounding.
        self.set(rising, if step == headroom { ceiling } else { up.value + step });
        self.set(falling, if step == legroom { floor } else { down.value - step });
        step
    }

    #[inline(always)]
    fn set(&mut self, at: usize, value: f64) {
        self.variables[at].value = value;
        let (least, largest) = self.variables[at].margins(self.epsilon);
        (self.least[at], self.largest[at]) = (T::of(least), T::of(largest));
    }
}

/// The largest of the values offered, register by register, and its position.
struct ArgMax<S: Simd, T: Real> {
    best: Lanes<S, T>,
    best_position: Lanes<S, T>,
    position: Lanes<S, T>,
}

impl<S: Simd, T: Real> ArgMax<S, T> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let numbers: [T; LANE_NUMBERS] = std::array::from_fn(|lane| T::of(lane as f64));
        let position = Lanes::load(simd, &numbers);
        let (best, best_position) = (position.constant(f64::NEG_INFINITY), position.constant(0.0));
        Self { best, best_position, position }
    }

    #[inline(always)]
    fn offer(&mut self, values: Lanes<S, T>) {
        self.best_position = self.best.if_less(values, self.position, self.best_position);
        self.best = self.best.max(values);
        self.position = self.position + T::of(Lanes::<S, T>::COUNT as f64);
    }

    #[inline(always)]
    fn finish(self) -> (usize, T) {
        let best = self.best.largest();
        let (all_best, none) = (self.best.constant(best.into()), self.best.constant(0.0));
        (self.best.if_less(all_best, none, self.best_position).largest().into() as usize, best)
    }
}
