//! Weights from past errors. They are never negative and add up to 1, so that a combination of
//! unbiased forecasts is unbiased too, whatever the offset of the data.

use forecast_core::internal::check_positive;
use forecast_core::{Error, Matrix, MatrixView, Result};
use serde::{Deserialize, Serialize};

use crate::blend::normalised;

/// The most members that are weighed against each other.
pub(crate) const MAX_WEIGHED: usize = 256;

/// A weight for each column of `forecasts`, in inverse proportion to its mean squared error.
///
/// Rows with a missing value are left out. Fails if the lengths differ, a value is infinite, no row
/// is complete, or there are no columns or over 256.
///
/// ```
/// use forecast_core::Matrix;
///
/// let forecasts = Matrix::from_rows([[11.0, 12.0], [19.0, 18.0]])?;
/// let weights = ensemble_fusion::inverse_error_weights(&[10.0, 20.0], forecasts.view())?;
/// assert_eq!(weights, [0.8, 0.2]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub fn inverse_error_weights(actual: &[f64], forecasts: MatrixView<'_>) -> Result<Vec<f64>> {
    Ok(Weighting::InverseError.weights(&ErrorProducts::of(actual, forecasts)?))
}

/// The weights that give the least squared error, among those that are not negative and add up to 1.
///
/// Unlike inverse errors, they see when members err alike. Fails as [`inverse_error_weights`] does.
///
/// ```
/// use forecast_core::Matrix;
///
/// // The first two err in opposite directions, so the third is not needed.
/// let forecasts = Matrix::from_rows([[1.0, -3.0, 2.0], [-1.0, 3.0, 9.0]])?;
/// let weights = ensemble_fusion::least_squares_weights(&[0.0, 0.0], forecasts.view())?;
/// assert!((weights[0] - 0.75).abs() < 1e-6 && weights[2] < 1e-6);
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub fn least_squares_weights(actual: &[f64], forecasts: MatrixView<'_>) -> Result<Vec<f64>> {
    Ok(Weighting::LeastSquares.weights(&ErrorProducts::of(actual, forecasts)?))
}

/// For each row, the inverse-error weights from the rows before it. An error counts half as much
/// every `half_life` rows, and the first row has equal weights.
///
/// Each actual must be known by the next row, as with forecasts one step ahead. Fails as
/// [`inverse_error_weights`] does, or unless the half-life is positive.
///
/// ```
/// use forecast_core::Matrix;
///
/// let forecasts = Matrix::from_rows([[1.0, 2.0], [5.0, 5.0]])?;
/// let weights = ensemble_fusion::online_weights(&[0.0, f64::NAN], forecasts.view(), 24.0)?;
/// assert_eq!(weights.values(), [0.5, 0.5, 0.8, 0.2]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub fn online_weights(actual: &[f64], forecasts: MatrixView<'_>, half_life: f64) -> Result<Matrix> {
    check_positive("half_life", half_life)?;
    ErrorProducts::of(actual, forecasts)?;
    let kept = (-half_life.recip()).exp2();
    let (mut losses, mut weights) = (vec![0.0; forecasts.columns()], Matrix::default());
    for (&actual, row) in actual.iter().zip(forecasts.iter_rows()) {
        weights.push_row(&inverse(&losses))?;
        if is_complete(actual, row) {
            let pairs = losses.iter_mut().zip(row);
            pairs.for_each(|(loss, forecast)| *loss = kept * *loss + (forecast - actual).powi(2));
        }
    }
    Ok(weights)
}

fn is_complete(actual: f64, forecasts: &[f64]) -> bool {
    !actual.is_nan() && !forecasts.iter().any(|forecast| forecast.is_nan())
}

/// The sums of the products of the members' errors, which is all that weights depend on.
#[derive(Clone, Debug)]
pub(crate) struct ErrorProducts {
    sums: Matrix,
    rows: f64,
}

impl ErrorProducts {
    pub(crate) fn new(members: usize) -> Self {
        Self { sums: Matrix::zeros(members, members), rows: 0.0 }
    }

    fn of(actual: &[f64], forecasts: MatrixView<'_>) -> Result<Self> {
        let (len, rows, members) = (actual.len(), forecasts.rows(), forecasts.columns());
        if len != rows {
            return Err(Error::data(format!(
                "there are {len} actuals but {rows} rows of forecasts"
            )));
        }
        check_weighed(members)?;
        let mut products = Self::new(members);
        actual
            .iter()
            .zip(forecasts.iter_rows())
            .for_each(|(&actual, row)| products.add(actual, row));
        if products.rows == 0.0 || !products.sums.values().iter().all(|sum| sum.is_finite()) {
            return Err(Error::data("weights need finite values, and a row without a missing one"));
        }
        Ok(products)
    }

    /// Passes over a row with a missing value.
    pub(crate) fn add(&mut self, actual: f64, forecasts: &[f64]) {
        if !is_complete(actual, forecasts) {
            return;
        }
        self.rows += 1.0;
        for (member, first) in forecasts.iter().enumerate() {
            for (sum, second) in self.sums.row_mut(member).iter_mut().zip(forecasts) {
                *sum += (first - actual) * (second - actual);
            }
        }
    }

    pub(crate) fn rows(&self) -> f64 {
        self.rows
    }
}

pub(crate) fn check_weighed(members: usize) -> Result<()> {
    Error::check_range("members", members, 1..=MAX_WEIGHED)
}

/// A way from errors to weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Weighting {
    InverseError,
    LeastSquares,
}

impl Weighting {
    pub(crate) fn weights(self, products: &ErrorProducts) -> Vec<f64> {
        let sums = &products.sums;
        let losses: Vec<f64> = (0..sums.rows()).map(|member| sums.row(member)[member]).collect();
        match self {
            Self::InverseError => inverse(&losses),
            Self::LeastSquares => descend(sums, inverse(&losses)),
        }
    }

    /// `prior`, moved towards the weights of `products` as far as their rows outnumber `inertia`.
    pub(crate) fn update(self, prior: &[f64], products: &ErrorProducts, inertia: f64) -> Vec<f64> {
        let trust = products.rows / (products.rows + inertia);
        prior
            .iter()
            .zip(self.weights(products))
            .map(|(old, new)| old + trust * (new - old))
            .collect()
    }
}

/// Perfect members share all the weight.
fn inverse(losses: &[f64]) -> Vec<f64> {
    let least = losses.iter().copied().fold(f64::INFINITY, f64::min);
    normalised(losses.iter().map(|&loss| if loss > least { least / loss } else { 1.0 }).collect())
}

/// Minimises wᵀ·G·w by moving weight, again and again, from the member with the steepest gradient to
/// the one with the least. Every step keeps the constraints and lowers the error.
fn descend(products: &Matrix, mut weights: Vec<f64>) -> Vec<f64> {
    const MAX_ITERATIONS: usize = 20_000;
    const TOLERANCE: f64 = 1e-10;
    let dot =
        |row: &[f64], weights: &[f64]| row.iter().zip(weights).map(|(g, w)| g * w).sum::<f64>();
    let mut gradient: Vec<f64> = products.iter_rows().map(|row| dot(row, &weights)).collect();
    let negligible = TOLERANCE * dot(&gradient, &weights);
    for _ in 0..MAX_ITERATIONS {
        let by_gradient = |a: &usize, b: &usize| gradient[*a].total_cmp(&gradient[*b]);
        let from = (0..weights.len()).filter(|&member| weights[member] > 0.0).max_by(by_gradient);
        let (Some(from), Some(to)) = (from, (0..weights.len()).min_by(by_gradient)) else { break };
        let (giver, taker) = (products.row(from), products.row(to));
        let (slope, curvature) =
            (gradient[from] - gradient[to], giver[from] + taker[to] - 2.0 * giver[to]);
        if !(slope > negligible && curvature > 0.0) {
            break;
        }
        let moved = (slope / curvature).min(weights[from]);
        weights[from] -= moved;
        weights[to] += moved;
        for (member, slope) in gradient.iter_mut().enumerate() {
            *slope += moved * (taker[member] - giver[member]);
        }
    }
    weights
}
