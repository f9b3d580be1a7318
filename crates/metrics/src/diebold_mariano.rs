use std::f64::consts::FRAC_2_PI;

use forecast_core::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::rows::{Float, Rows, finite};

/// The Diebold–Mariano test of whether two forecasts are equally accurate.
///
/// It has the small-sample correction of Harvey, Leybourne and Newbold. The rows are successive
/// forecasts made `horizon` rows ahead, so their errors may be correlated over `horizon − 1` lags.
/// If those lags make the variance negative, they are tapered with Bartlett's weights.
///
/// ```
/// use wattcast_metrics::DieboldMariano;
///
/// let actual = [0.0; 6];
/// let close = [0.1, -0.2, 0.1, 0.0, -0.1, 0.2];
/// let far = [1.0, -1.2, 0.9, 1.1, -1.0, 0.8];
/// let test = DieboldMariano::squared(&actual, &close, &far, 1)?;
/// assert!(test.statistic < 0.0 && test.p_value < 0.01);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DieboldMariano {
    /// Negative if the first forecast is the better one.
    pub statistic: f64,
    /// The two-sided probability of so large a statistic under equal accuracy, to about 1e-12.
    pub p_value: f64,
    /// The mean of the first forecast's loss minus the second's.
    pub mean_difference: f64,
    /// The complete rows, on which the test rests.
    pub count: usize,
}

impl DieboldMariano {
    /// Compares squared errors. Fails as [`DieboldMariano::from_losses`] does.
    pub fn squared<T: Float>(
        actual: &[T],
        first: &[T],
        second: &[T],
        horizon: usize,
    ) -> Result<Self> {
        let difference = |[y, a, b]: [f64; 3]| (a - y).powi(2) - (b - y).powi(2);
        Self::of(&Rows::new([actual, first, second])?, difference, horizon)
    }

    /// Compares absolute errors. Fails as [`DieboldMariano::from_losses`] does.
    pub fn absolute<T: Float>(
        actual: &[T],
        first: &[T],
        second: &[T],
        horizon: usize,
    ) -> Result<Self> {
        let difference = |[y, a, b]: [f64; 3]| (a - y).abs() - (b - y).abs();
        Self::of(&Rows::new([actual, first, second])?, difference, horizon)
    }

    /// Compares any losses, such as each day's MAPE or pinball loss.
    ///
    /// Fails if the lengths differ, a value is infinite, `horizon` is zero or not below the number
    /// of complete rows, or the losses differ by a constant other than zero.
    pub fn from_losses<T: Float>(first: &[T], second: &[T], horizon: usize) -> Result<Self> {
        Self::of(&Rows::new([first, second])?, |[a, b]| a - b, horizon)
    }

    fn of<T: Float, const N: usize>(
        rows: &Rows<'_, T, N>,
        difference: impl Fn([f64; N]) -> f64,
        horizon: usize,
    ) -> Result<Self> {
        Error::check_range("horizon", horizon, 1..=usize::MAX)?;
        let count = rows.count();
        if count <= horizon {
            let needed = horizon.saturating_add(1);
            return Err(Error::too_short("the Diebold–Mariano test", needed, count));
        }
        let mean_difference = rows.mean(&difference)?;
        // A missing row stays in place as a zero, so that the lags do not shift.
        let deviations: Vec<f64> = rows
            .all()
            .map(|row| row.map_or(0.0, |row| difference(row) - mean_difference))
            .collect();
        let (n, h) = (count as f64, horizon as f64);
        let standard_error = finite(long_run_sum(&deviations, horizon))?.sqrt() / n;
        if mean_difference == 0.0 {
            return Ok(Self { statistic: 0.0, p_value: 1.0, mean_difference, count });
        }
        if standard_error <= f64::EPSILON * mean_difference.abs() {
            return Err(Error::data(
                "the losses differ by a constant, so there is no variance to test",
            ));
        }
        let correction = ((n + 1.0 - 2.0 * h + h * (h - 1.0) / n) / n).sqrt();
        let statistic = correction * mean_difference / standard_error;
        Ok(Self { statistic, p_value: student_tails(statistic, count - 1), mean_difference, count })
    }
}

/// The sum of the products of all pairs that are fewer than `horizon` rows apart.
fn long_run_sum(deviations: &[f64], horizon: usize) -> f64 {
    let products = |lag: usize| deviations.iter().zip(&deviations[lag..]).map(|(a, b)| a * b).sum();
    let lagged: Vec<f64> = (0..horizon).map(products).collect();
    let tapered = |slope: f64| {
        let terms = (1..horizon).map(|lag| (1.0 - slope * lag as f64) * lagged[lag]);
        lagged[0] + 2.0 * terms.sum::<f64>()
    };
    let plain = tapered(0.0);
    if plain > 0.0 { plain } else { tapered(1.0 / horizon as f64).abs() }
}

/// P(|T| > |t|) for Student's distribution, by its finite series for whole degrees of freedom.
fn student_tails(t: f64, freedom: usize) -> f64 {
    let angle = (t.abs() / (freedom as f64).sqrt()).atan();
    let (sin, cos) = angle.sin_cos();
    let is_odd = freedom % 2 == 1;
    let (mut term, mut series) = (if is_odd { cos } else { 1.0 }, 0.0);
    for power in (freedom % 2..freedom - 1).step_by(2) {
        series += term;
        term *= cos * cos * (power + 1) as f64 / (power + 2) as f64;
    }
    let inside = if is_odd { FRAC_2_PI * (angle + sin * series) } else { sin * series };
    (1.0 - inside).clamp(0.0, 1.0)
}
