use forecast_core::internal::names;
use forecast_core::{Error, MatrixView, Result};
use serde::{Deserialize, Serialize};
use simd_math::pairs::{Panels, Points};
use simd_math::{Lanes, Real, Simd, dispatch};

/// How a support-vector machine compares two rows.
///
/// ```
/// use kernel_svr::Kernel;
///
/// assert_eq!("polynomial".parse::<Kernel>()?, Kernel::Polynomial);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kernel {
    /// a · b
    Linear,
    /// (γ · a · b + coef0) to the power of the degree
    Polynomial,
    /// exp(−γ · ‖a − b‖²)
    #[default]
    Rbf,
    /// tanh(γ · a · b + coef0). It is not positive definite, so a fit can go far wrong when γ, or C
    /// times the number of rows, is large.
    Sigmoid,
}

names!(Kernel, "a kernel" {
    Linear = "linear",
    Polynomial = "polynomial",
    Rbf = "rbf",
    Sigmoid = "sigmoid",
});

/// A kernel with its parameters settled.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct KernelFunction {
    pub(crate) kernel: Kernel,
    pub(crate) gamma: f64,
    pub(crate) degree: u32,
    pub(crate) coef0: f64,
    /// Taken off every row, so that a large offset costs no digits. It is zero for the kernels
    /// whose solution a shift would change.
    pub(crate) centre: Vec<f64>,
}

impl KernelFunction {
    pub(crate) const MAX_DEGREE: u32 = 30;

    /// The rows as points whose scores are the argument of the kernel's last step.
    pub(crate) fn embed<T: Real>(&self, x: MatrixView<'_>) -> Points<T> {
        let (scale, reach) = match self.kernel {
            Kernel::Linear => (1.0, f64::INFINITY),
            // So far out the kernel is zero anyway, and the square still fits an `f32`.
            Kernel::Rbf => ((2.0 * self.gamma).sqrt(), 1e12),
            Kernel::Polynomial | Kernel::Sigmoid => (self.gamma.sqrt(), f64::INFINITY),
        };
        let offset = |squared_norm: f64| match self.kernel {
            Kernel::Linear => 0.0,
            Kernel::Rbf => -0.5 * squared_norm,
            Kernel::Polynomial | Kernel::Sigmoid => 0.5 * self.coef0,
        };
        let mut points = Points::new(x.columns(), x.rows());
        for row in x.iter_rows() {
            let centred = row.iter().zip(&self.centre).map(|(value, centre)| value - centre);
            points.push(centred.map(|value| (scale * value).clamp(-reach, reach)), offset);
        }
        points
    }

    /// Writes the kernel's values against `panels`, a row for each of the `points` at `rows`.
    pub(crate) fn evaluate<T: Real>(
        &self,
        points: &Points<T>,
        rows: &[usize],
        panels: &Panels<T>,
        out: &mut [T],
    ) {
        let out = &mut out[..rows.len() * panels.stride()];
        panels.score(points, rows, out);
        match self.kernel {
            Kernel::Linear => {}
            Kernel::Polynomial => dispatch!(|simd| raise(simd, out, self.degree)),
            Kernel::Rbf => simd_math::exp(out),
            Kernel::Sigmoid => simd_math::tanh(out),
        }
    }

    /// What centring has moved into the intercept of Σ coefficient · kernel(vector, x).
    pub(crate) fn centring_term(&self, vectors: MatrixView<'_>, coefficients: &[f64]) -> f64 {
        if self.kernel != Kernel::Linear {
            return 0.0;
        }
        let along = |row: &[f64]| -> f64 {
            row.iter().zip(&self.centre).map(|(value, centre)| (value - centre) * centre).sum()
        };
        vectors.iter_rows().zip(coefficients).map(|(row, factor)| factor * along(row)).sum()
    }

    /// About how far a kernel value among these rows is off in `f32`; infinite if it is not to be
    /// tried. Fails if they lie so many kernel widths out that even `f64` loses their distances.
    pub(crate) fn single_precision_error(&self, x: MatrixView<'_>) -> Result<f64> {
        let mut sum_of_squares = 0.0;
        for (index, row) in x.iter_rows().enumerate() {
            let squared =
                dispatch!(|simd| simd_math::distance::squared_euclidean(simd, row, &self.centre));
            let exponent = self.gamma * squared;
            if !squared.is_finite() {
                return Err(Error::numerical(format!("row {index} overflows; scale the features")));
            }
            if self.kernel == Kernel::Rbf && exponent > 1e13 {
                return Err(Error::data(format!(
                    "row {index} lies {:.0e} kernel widths from the mean; \
                     scale the features or lower `gamma`",
                    exponent.sqrt()
                )));
            }
            sum_of_squares += exponent * exponent;
        }
        let typical = (sum_of_squares / x.rows().max(1) as f64).sqrt();
        let error = f64::from(f32::EPSILON) * (0.5 + 0.5 * typical);
        Ok(if self.kernel == Kernel::Rbf { error } else { f64::INFINITY })
    }
}

#[inline(always)]
fn raise<S: Simd, T: Real>(simd: S, values: &mut [T], degree: u32) {
    for chunk in values.chunks_mut(Lanes::<S, T>::COUNT) {
        let base = Lanes::load(simd, chunk);
        let mut power = base;
        for _ in 1..degree {
            power = power * base;
        }
        power.store(chunk);
    }
}
