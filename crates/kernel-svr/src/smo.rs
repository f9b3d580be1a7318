//! Sequential minimal optimisation of a working set whose kernel matrix is at hand.

use simd_math::{Lanes, Real, Simd, dispatch};

use crate::dual::Dual;
use crate::kernel_cache::Block;
use crate::variable::Variable;

/// Stands in for a curvature that is not positive, as between equal rows.
const MIN_CURVATURE: f64 = 1e-12;
const LANE_NUMBERS: usize = 16;

/// The state of a working set. Its vectors are padded with rows that cannot move.
pub(crate) struct Smo<'a, T> {
    block: &'a Block<T>,
    residuals: Vec<T>,
    diagonal: Vec<T>,
    sides: Vec<Side<T>>,
    /// The side whose turn it is.
    turn: usize,
}

struct Side<T> {
    variables: Vec<Variable>,
    epsilon: f64,
    /// The two [`Variable::margins`].
    least: Vec<T>,
    largest: Vec<T>,
}

impl<T: Real> Side<T> {
    #[inline(always)]
    fn set(&mut self, at: usize, value: f64) {
        self.variables[at].value = value;
        let (least, largest) = self.variables[at].margins(self.epsilon);
        (self.least[at], self.largest[at]) = (T::of(least), T::of(largest));
    }
}

impl<'a, T: Real> Smo<'a, T> {
    /// The `rows` of `dual`, whose kernel matrix is `block`.
    pub(crate) fn new(block: &'a Block<T>, dual: &Dual, rows: &[usize]) -> Self {
        let padded = |value: f64| vec![T::of(value); block.stride()];
        let side = |all: &Vec<Variable>| {
            let variables = rows.iter().map(|&row| all[row]).collect();
            let (least, largest) = (padded(f64::NEG_INFINITY), padded(f64::INFINITY));
            let mut side = Side { variables, epsilon: dual.epsilon, least, largest };
            rows.iter().enumerate().for_each(|(at, &row)| side.set(at, all[row].value));
            side
        };
        let (mut residuals, mut diagonal) = (padded(0.0), padded(0.0));
        for (at, &row) in rows.iter().enumerate() {
            residuals[at] = T::of(dual.residuals[row]);
            diagonal[at] = block.row(at)[at] + T::of(dual.sides[0][row].ridge);
        }
        Self { block, residuals, diagonal, sides: dual.sides.iter().map(side).collect(), turn: 0 }
    }

    /// Steps until the violation is at most `tolerance`, and returns the number of steps.
    pub(crate) fn run(&mut self, tolerance: f64, max_steps: usize) -> usize {
        dispatch!(|simd| self.run_on(simd, tolerance, max_steps))
    }

    /// Copies the variables to `dual`, and returns the rows whose coefficients fell, with how far.
    pub(crate) fn write_back(self, dual: &mut Dual, rows: &[usize]) -> Vec<(usize, f64)> {
        let mut falls: Vec<_> = rows.iter().map(|&row| (row, 0.0)).collect();
        for (side, all) in self.sides.into_iter().zip(&mut dual.sides) {
            for ((row, fall), new) in falls.iter_mut().zip(side.variables) {
                *fall += std::mem::replace(&mut all[*row], new).value - new.value;
            }
        }
        falls.retain(|&(_, fall)| fall != 0.0);
        falls
    }

    #[inline(always)]
    fn run_on<S: Simd>(&mut self, simd: S, tolerance: f64, max_steps: usize) -> usize {
        let (mut rising, mut falling, mut step) = (0, 0, 0.0);
        let (mut steps, mut sides_at_rest) = (0, 0);
        while steps < max_steps && sides_at_rest < self.sides.len() {
            let (top, bottom);
            (rising, top, bottom) = self.update_and_scan(simd, rising, falling, T::of(step));
            if (top - bottom).into() > tolerance {
                falling = self.best_partner(simd, rising, top);
                (step, steps, sides_at_rest) = (self.step(rising, falling, top), steps + 1, 0);
            } else {
                (step, sides_at_rest) = (0.0, sides_at_rest + 1);
            }
            self.turn = (self.turn + 1) % self.sides.len();
        }
        steps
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
        let side = &self.sides[self.turn];
        let margins = side.least.chunks_exact(count).zip(side.largest.chunks_exact(count));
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
        let (side, mut best) = (&self.sides[self.turn], ArgMax::new(simd));
        let kernel = self.block.row(rising).chunks_exact(count);
        let kernel = kernel.zip(self.diagonal.chunks_exact(count));
        for ((residual, largest), (across, diagonal)) in
            self.residuals.chunks_exact(count).zip(side.largest.chunks_exact(count)).zip(kernel)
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
        let side = &mut self.sides[self.turn];
        let (up, down) = (side.variables[rising], side.variables[falling]);
        let slope: f64 = (top - (self.residuals[falling] + side.largest[falling])).into();
        let both: f64 = (self.diagonal[rising] + self.diagonal[falling]).into();
        let curvature = both - 2.0 * self.block.row(rising)[falling].into();
        let (ceiling, floor) = (up.ceiling(side.epsilon), down.floor(side.epsilon));
        let (headroom, legroom) = (ceiling - up.value, down.value - floor);
        let step = (slope / curvature.max(MIN_CURVATURE)).min(headroom).min(legroom).max(0.0);
        // A bound must be hit exactly, not to rounding.
        side.set(rising, if step == headroom { ceiling } else { up.value + step });
        side.set(falling, if step == legroom { floor } else { down.value - step });
        step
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
