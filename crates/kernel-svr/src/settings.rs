use forecast_core::{Error, MatrixView, Result};
use serde::{Deserialize, Serialize};

use crate::Kernel;
use crate::kernel::KernelFunction;

/// What regression and classification have in common.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Settings {
    pub(crate) kernel: Kernel,
    pub(crate) gamma: Option<f64>,
    pub(crate) degree: u32,
    pub(crate) coef0: f64,
    pub(crate) c: f64,
    pub(crate) tolerance: f64,
    pub(crate) max_iterations: Option<usize>,
    pub(crate) cache_bytes: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            kernel: Kernel::Rbf,
            gamma: None,
            degree: 3,
            coef0: 0.0,
            c: 1.0,
            tolerance: 1e-3,
            max_iterations: None,
            cache_bytes: 512 << 20,
        }
    }
}

impl Settings {
    pub(crate) fn check(&self) -> Result<()> {
        let gamma = self.gamma.unwrap_or(1.0);
        for (name, value) in [("c", self.c), ("gamma", gamma), ("tolerance", self.tolerance)] {
            require(name, value, value > 0.0 && value.is_finite(), "positive and finite")?;
        }
        require("coef0", self.coef0, self.coef0.is_finite(), "finite")?;
        Error::check_range("degree", self.degree, 1..=KernelFunction::MAX_DEGREE)?;
        Error::check_range("max_iterations", self.max_iterations.unwrap_or(1), 1..=1_000_000_000)?;
        Error::check_range("cache_bytes", self.cache_bytes, 1 << 16..=usize::MAX)
    }

    /// The kernel for the rows `x`, which have these `weights`.
    pub(crate) fn kernel_for(&self, x: MatrixView<'_>, weights: &[f64]) -> KernelFunction {
        let total: f64 = weights.iter().sum();
        let rows = || x.iter_rows().zip(weights.iter().map(|weight| weight / total));
        let mut centre = vec![0.0; x.columns()];
        if matches!(self.kernel, Kernel::Linear | Kernel::Rbf) {
            // Summing differences leaves a constant column exactly as it is.
            let first = x.row(0);
            for (row, share) in rows() {
                for ((sum, value), first) in centre.iter_mut().zip(row).zip(first) {
                    *sum += share * (value - first);
                }
            }
            centre.iter_mut().zip(first).for_each(|(sum, first)| *sum += first);
        }
        let gamma = self.gamma.unwrap_or_else(|| {
            let squared = |row: &[f64]| -> f64 {
                row.iter().zip(&centre).map(|(value, centre)| (value - centre).powi(2)).sum()
            };
            let spread: f64 = rows().map(|(row, share)| share * squared(row)).sum();
            if spread.is_normal() { spread.recip() } else { 1.0 }
        });
        let Self { kernel, degree, coef0, .. } = *self;
        KernelFunction { kernel, gamma, degree, coef0, centre }
    }
}

/// Fails unless the setting `name` is `valid`, which `range` puts in words.
pub(crate) fn require(
    name: &str,
    value: impl std::fmt::Display,
    valid: bool,
    range: &str,
) -> Result<()> {
    if valid {
        Ok(())
    } else {
        Err(Error::parameter(name, format!("must be {range}, but is {value}")))
    }
}

/// The constructors and builder methods of a type with a `settings` field.
macro_rules! builders {
    () => {
        /// The defaults.
        pub fn new() -> Self {
            Self::default()
        }

        /// The defaults, which have the RBF kernel.
        pub fn rbf() -> Self {
            Self::new()
        }

        /// The defaults with the linear kernel.
        pub fn linear() -> Self {
            Self::new().kernel($crate::Kernel::Linear)
        }

        /// The defaults with the polynomial kernel of `degree`.
        pub fn polynomial(degree: u32) -> Self {
            Self::new().kernel($crate::Kernel::Polynomial).degree(degree)
        }

        /// The defaults with the sigmoid kernel.
        pub fn sigmoid() -> Self {
            Self::new().kernel($crate::Kernel::Sigmoid)
        }

        /// Sets the kernel.
        pub fn kernel(mut self, kernel: $crate::Kernel) -> Self {
            self.settings.kernel = kernel;
            self
        }

        /// Sets the kernel's γ. The linear kernel has none.
        pub fn gamma(mut self, gamma: f64) -> Self {
            self.settings.gamma = Some(gamma);
            self
        }

        /// Sets the degree of the polynomial kernel.
        pub fn degree(mut self, degree: u32) -> Self {
            self.settings.degree = degree;
            self
        }

        /// Sets the constant term of the polynomial and sigmoid kernels.
        pub fn coef0(mut self, coef0: f64) -> Self {
            self.settings.coef0 = coef0;
            self
        }

        /// Sets the cost of errors: the larger, the closer the fit.
        pub fn c(mut self, c: f64) -> Self {
            self.settings.c = c;
            self
        }

        /// Sets how far the optimality conditions may stay violated.
        pub fn tolerance(mut self, tolerance: f64) -> Self {
            self.settings.tolerance = tolerance;
            self
        }

        /// Caps the solver's steps, each of which moves two coefficients.
        pub fn max_iterations(mut self, max_iterations: usize) -> Self {
            self.settings.max_iterations = Some(max_iterations);
            self
        }

        /// Limits the memory of a fit, apart from its copies of the table. The solver needs 128 bytes
        /// a row whatever the limit, and the rest holds kernel values.
        pub fn cache_bytes(mut self, cache_bytes: usize) -> Self {
            self.settings.cache_bytes = cache_bytes;
            self
        }
    };
}
pub(crate) use builders;
