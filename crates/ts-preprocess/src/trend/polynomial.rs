use forecast_core::{Component, Decomposer, Error, Result, SavedDecomposer, Series};
use serde::{Deserialize, Serialize};

use crate::statistics::{check_overflow, check_values, present};

const MAX_DEGREE: usize = 20;

/// Splits a history into a least-squares polynomial, `trend`, and the `residual`.
///
/// ```
/// use forecast_core::{Decomposer, Grid, Series, Step};
/// use ts_preprocess::PolynomialTrend;
///
/// let grid = Grid::new("2024-01-01T00:00Z".parse()?, Step::days(1))?;
/// let parts = PolynomialTrend::degree(0).decompose(&Series::new(grid, [1.0, 5.0])?)?;
/// assert_eq!(parts[1].series.values(), [-2.0, 2.0]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PolynomialTrend {
    degree: usize,
}

impl PolynomialTrend {
    /// A polynomial of `degree`, from 0 to 20. Decomposing fails as [`polynomial_trend`] does.
    pub fn degree(degree: usize) -> Self {
        Self { degree }
    }
}

impl Decomposer for PolynomialTrend {
    fn decompose(&self, history: &Series) -> Result<Vec<Component>> {
        super::components(history, polynomial_trend(history.values(), self.degree)?)
    }

    fn as_saved(&self) -> Option<&dyn SavedDecomposer> {
        Some(self)
    }
}

#[typetag::serde(name = "polynomial-trend")]
impl SavedDecomposer for PolynomialTrend {}

/// The least-squares polynomial of `degree` through evenly spaced `values`, at each of them. It also
/// has a value where they are missing, so missing values at the end extrapolate it.
///
/// Fails if the degree exceeds 20, a value is infinite, or no more than `degree` are present.
///
/// ```
/// let trend = ts_preprocess::polynomial_trend(&[0.0, 1.0, 4.0, f64::NAN], 2)?;
/// assert!((trend[3] - 9.0).abs() < 1e-12);
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub fn polynomial_trend(values: &[f64], degree: usize) -> Result<Vec<f64>> {
    check_degree(degree)?;
    check_values("a polynomial trend", values, degree + 1)?;
    let trend = least_squares(values, degree);
    check_overflow(&trend)?;
    Ok(trend)
}

pub(crate) fn check_degree(degree: usize) -> Result<()> {
    Error::check_range("degree", degree, 0..=MAX_DEGREE)
}

/// Projects on the polynomials that are orthogonal over the values present, which a three-term
/// recurrence gives one by one. Unlike powers, they stay well conditioned.
pub(crate) fn least_squares(values: &[f64], degree: usize) -> Vec<f64> {
    let len = values.len();
    let position = |index: usize| 2.0 * index as f64 / len as f64 - 1.0;
    let rows = || (0..len).filter(|&index| !values[index].is_nan());
    let mut trend = vec![present(values).next().unwrap_or(0.0); len];
    let (mut previous, mut basis, mut previous_norm) = (vec![0.0; len], vec![1.0; len], 1.0);
    for _ in 0..=degree {
        let norm: f64 = rows().map(|i| basis[i] * basis[i]).sum();
        let weight = rows().map(|i| (values[i] - trend[i]) * basis[i]).sum::<f64>() / norm;
        let centre = rows().map(|i| position(i) * basis[i] * basis[i]).sum::<f64>() / norm;
        for i in 0..len {
            trend[i] += weight * basis[i];
            previous[i] = (position(i) - centre) * basis[i] - norm / previous_norm * previous[i];
        }
        (previous, basis, previous_norm) = (basis, previous, norm);
    }
    trend
}
