//! The dual problem that every machine here comes down to:
//!
//! minimise ½·βᵀ(K + R)β − yᵀβ + ε·Σ|β|, with Σβ fixed and each β within its box.
//!
//! R is diagonal. Each row's residual y − Kβ, with its coefficient, allows a range of intercepts,
//! and β is optimal when all those ranges overlap. The gap between them is the *violation*.
//!
//! ν-SVR splits β into two *sides*, a positive and a negative one. Each keeps its own sum and has
//! its own intercept, and those are the edges of the tube.

use crate::variable::Variable;

/// A point of the dual problem, from which a solver can go on.
pub(crate) struct Dual {
    /// On each side, a variable per row.
    pub(crate) sides: Vec<Vec<Variable>>,
    /// y − Kβ, less the `level`.
    pub(crate) residuals: Vec<f64>,
    /// y, less the `level`.
    targets: Vec<f64>,
    /// The middle of the targets.
    pub(crate) level: f64,
    pub(crate) epsilon: f64,
}

impl Dual {
    /// The point with one side, at which every coefficient is zero.
    pub(crate) fn new(targets: &[f64]) -> Self {
        let (low, high) = extremes(targets);
        let level = f64::midpoint(low, high);
        let targets: Vec<f64> = targets.iter().map(|target| target - level).collect();
        let sides = vec![vec![Variable::default(); targets.len()]];
        Self { sides, residuals: targets.clone(), targets, level, epsilon: 0.0 }
    }

    /// Multiplies every coefficient and box by `factor`, which needs no kernel values.
    pub(crate) fn scale(&mut self, factor: f64) {
        for Variable { value, lower, upper, .. } in self.sides.iter_mut().flatten() {
            (*value, *lower, *upper) = (*value * factor, *lower * factor, *upper * factor);
        }
        for (residual, target) in self.residuals.iter_mut().zip(&self.targets) {
            *residual = target - factor * (target - *residual);
        }
    }

    /// The worst violation on any side.
    pub(crate) fn violation(&self) -> f64 {
        let ranges = self.sides.iter().map(|side| self.common_range(side));
        ranges.fold(0.0, |worst, (least, largest)| worst.max(least - largest))
    }

    /// The intercept, less the `level`, and the half-width of the tube.
    pub(crate) fn offset_and_tube(&self) -> (f64, f64) {
        let (top, bottom) = (&self.sides[0], &self.sides[self.sides.len() - 1]);
        let (top, bottom) = (self.offset(top), self.offset(bottom));
        (f64::midpoint(top, bottom), self.epsilon.max(0.5 * (top - bottom)))
    }

    /// The rows whose coefficients are not zero, and those coefficients.
    pub(crate) fn support(&self) -> (Vec<usize>, Vec<f64>) {
        let term = |row: usize| (row, self.sides.iter().map(|side| side[row].value).sum::<f64>());
        (0..self.residuals.len()).map(term).filter(|term| term.1 != 0.0).unzip()
    }

    /// Up to `size` rows: the worst violators, and then free rows of the `previous` set. If all
    /// rows fit, they come in order.
    pub(crate) fn working_set(&self, previous: &[usize], size: usize) -> Vec<usize> {
        let rows = self.residuals.len();
        if rows <= size {
            return (0..rows).collect();
        }
        let is_free = |&row: &usize| self.sides.iter().any(|side| side[row].is_free());
        let kept: Vec<usize> = previous.iter().copied().filter(is_free).take(size / 2).collect();
        let mut is_chosen = vec![false; rows];
        kept.iter().for_each(|&row| is_chosen[row] = true);
        let wanted = (size - kept.len()) / (2 * self.sides.len());
        let (mut chosen, mut ranked) = (Vec::new(), Vec::with_capacity(rows));
        for (side, rising) in self.sides.iter().flat_map(|side| [(side, true), (side, false)]) {
            ranked.clear();
            for (row, (least, largest)) in self.ranges(side).enumerate() {
                let content = if rising { -least } else { largest };
                if content < f64::INFINITY && !is_chosen[row] {
                    ranked.push((content, row));
                }
            }
            if wanted < ranked.len() {
                ranked.select_nth_unstable_by(wanted, |a, b| a.0.total_cmp(&b.0));
            }
            for &(_, row) in ranked.iter().take(wanted) {
                is_chosen[row] = true;
                chosen.push(row);
            }
        }
        // The newcomers go first, so that they are the first to be kept.
        chosen.extend(kept);
        chosen
    }

    /// The least and the largest intercept that each row allows.
    fn ranges(&self, side: &[Variable]) -> impl Iterator<Item = (f64, f64)> {
        side.iter().zip(&self.residuals).map(|(variable, residual)| {
            let (least, largest) = variable.margins(self.epsilon);
            (residual + least, residual + largest)
        })
    }

    /// The intercepts that all rows allow; the ends cross by the violation.
    fn common_range(&self, side: &[Variable]) -> (f64, f64) {
        let anything = (f64::NEG_INFINITY, f64::INFINITY);
        self.ranges(side).fold(anything, |a, b| (a.0.max(b.0), a.1.min(b.1)))
    }

    /// The mean of the intercepts that the free rows ask for, or the middle of the common range.
    fn offset(&self, side: &[Variable]) -> f64 {
        let free = self.ranges(side).zip(side).filter(|(_, variable)| variable.is_free());
        let (sum, count) =
            free.fold((0.0, 0.0), |(sum, count), ((at, _), _)| (sum + at, count + 1.0));
        let (least, largest) = self.common_range(side);
        if count > 0.0 { sum / count } else { f64::midpoint(least, largest) }
    }
}

/// The least and the largest of `values`.
pub(crate) fn extremes(values: &[f64]) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), &value: &f64| (low.min(value), high.max(value));
    values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}
