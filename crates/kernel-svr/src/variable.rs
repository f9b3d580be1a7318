/// One coefficient of the dual problem, with its box.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Variable {
    pub(crate) value: f64,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
    /// Added to the kernel's diagonal; only least squares has one.
    pub(crate) ridge: f64,
}

impl Variable {
    /// Sets the box. A value at a bound follows that bound, so that rounding cannot free it.
    pub(crate) fn confine(&mut self, lower: f64, upper: f64) {
        if self.value != 0.0 && !self.is_free() {
            self.value = if self.value > 0.0 { upper } else { lower };
        }
        (self.lower, self.upper) = (lower, upper);
    }

    /// What to add to the row's residual for the least and the largest intercept that would make
    /// this value optimal. A value that cannot rise has no least, and one that cannot fall no
    /// largest.
    #[inline(always)]
    pub(crate) fn margins(&self, epsilon: f64) -> (f64, f64) {
        let least = if self.value < 0.0 { epsilon } else { -epsilon };
        let largest = if self.value > 0.0 { -epsilon } else { epsilon };
        let pull = self.ridge * self.value;
        (
            if self.value < self.upper { least - pull } else { f64::NEG_INFINITY },
            if self.value > self.lower { largest - pull } else { f64::INFINITY },
        )
    }

    /// Where a rise must stop: at the bound, or at zero, where the slope of ε·|value| turns.
    #[inline(always)]
    pub(crate) fn ceiling(&self, epsilon: f64) -> f64 {
        if self.value < 0.0 && epsilon > 0.0 { 0.0 } else { self.upper }
    }

    /// Where a fall must stop.
    #[inline(always)]
    pub(crate) fn floor(&self, epsilon: f64) -> f64 {
        if self.value > 0.0 && epsilon > 0.0 { 0.0 } else { self.lower }
    }

    /// Whether it is neither zero nor at a bound.
    pub(crate) fn is_free(&self) -> bool {
        self.value != 0.0 && self.lower < self.value && self.value < self.upper
    }
}
