use forecast_core::internal::check_share;
use forecast_core::{Error, Result};

use crate::rows::{Float, Rows, finite};

/// The mean pinball loss of a `quantile` forecast at `level`.
///
/// Fails as [`mae`](crate::mae) does, or unless the level lies strictly between 0 and 1.
///
/// ```
/// // An actual above the upper quartile costs three times as much as one below it.
/// assert_eq!(wattcast_metrics::pinball(&[14.0], &[10.0], 0.75)?, 3.0);
/// assert_eq!(wattcast_metrics::pinball(&[6.0], &[10.0], 0.75)?, 1.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub fn pinball<T: Float>(actual: &[T], quantile: &[T], level: f64) -> Result<f64> {
    check_share("level", level)?;
    Rows::new([actual, quantile])?.mean(|[actual, quantile]| {
        let excess = actual - quantile;
        (level * excess).max((level - 1.0) * excess)
    })
}

/// The [`pinball`] loss averaged over levels, each given with its curve as by
/// [`Forecast::quantiles`](forecast_core::Forecast::quantiles).
///
/// Fails as [`pinball`] does, or if there is no level or the levels do not rise.
pub fn mean_pinball<'a, T: Float + 'a>(
    actual: &[T],
    quantiles: impl IntoIterator<Item = (f64, &'a [T])>,
) -> Result<f64> {
    let curves = rising(quantiles)?;
    let losses = curves.iter().map(|&(level, curve)| pinball(actual, curve, level));
    finite(losses.sum::<Result<f64>>()? / curves.len() as f64)
}

/// The continuous ranked probability score of quantile forecasts.
///
/// Each quantile stands for the probabilities that are nearest to its level, and the score of that
/// stepped distribution is exact. The levels need not be evenly spaced, and a single one gives the
/// MAE. Fails as [`mean_pinball`] does.
///
/// ```
/// let quartiles = [(0.25, &[2.0][..]), (0.75, &[6.0][..])];
/// assert_eq!(wattcast_metrics::crps(&[4.0], quartiles)?, 1.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub fn crps<'a, T: Float + 'a>(
    actual: &[T],
    quantiles: impl IntoIterator<Item = (f64, &'a [T])>,
) -> Result<f64> {
    let curves = rising(quantiles)?;
    let (mut score, mut low) = (0.0, 0.0);
    for (index, &(level, curve)) in curves.iter().enumerate() {
        let high = curves.get(index + 1).map_or(1.0, |next| f64::midpoint(level, next.0));
        // CRPS = 2 ∫ pinball d level, and the loss of a fixed value is linear in the level.
        score += 2.0 * (high - low) * pinball(actual, curve, f64::midpoint(low, high))?;
        low = high;
    }
    finite(score)
}

/// The share of actuals from `lower` to `upper`, both included, as a number from 0 to 1.
///
/// Fails as [`mae`](crate::mae) does, or if a lower end lies above its upper end.
///
/// ```
/// assert_eq!(wattcast_metrics::coverage(&[0.0, 9.0], &[0.0, 1.0], &[2.0, 3.0])?, 0.5);
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub fn coverage<T: Float>(actual: &[T], lower: &[T], upper: &[T]) -> Result<f64> {
    intervals(actual, lower, upper)?
        .mean(|[actual, lower, upper]| f64::from((lower..=upper).contains(&actual)))
}

/// Winkler's score of a central interval that should hold the share `nominal` of the actuals: its
/// width, plus 2 / (1 − `nominal`) times the distance by which it misses.
///
/// Fails as [`coverage`] does, or unless `nominal` lies strictly between 0 and 1.
///
/// ```
/// assert_eq!(wattcast_metrics::interval_score(&[9.0], &[1.0], &[3.0], 0.5)?, 26.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub fn interval_score<T: Float>(
    actual: &[T],
    lower: &[T],
    upper: &[T],
    nominal: f64,
) -> Result<f64> {
    check_share("nominal", nominal)?;
    intervals(actual, lower, upper)?.mean(|[actual, lower, upper]| {
        let miss = (actual - actual.clamp(lower, upper)).abs();
        upper - lower + 2.0 * miss / (1.0 - nominal)
    })
}

fn intervals<'a, T: Float>(
    actual: &'a [T],
    lower: &'a [T],
    upper: &'a [T],
) -> Result<Rows<'a, T, 3>> {
    let rows = Rows::new([actual, lower, upper])?;
    match lower.iter().zip(upper).position(|(&lower, &upper)| lower.into() > upper.into()) {
        Some(row) => {
            Err(Error::data(format!("the lower end of row {row} lies above its upper end")))
        }
        None => Ok(rows),
    }
}

fn rising<C>(quantiles: impl IntoIterator<Item = (f64, C)>) -> Result<Vec<(f64, C)>> {
    let curves: Vec<_> = quantiles.into_iter().collect();
    curves.iter().try_for_each(|curve| check_share("level", curve.0))?;
    if curves.is_empty() || !curves.is_sorted_by(|a, b| a.0 < b.0) {
        return Err(Error::parameter("quantiles", "must be one or more, with rising levels"));
    }
    Ok(curves)
}
