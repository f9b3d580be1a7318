//! Turning several forecasts of one value into one.

use forecast_core::{Error, Result};
use serde::{Deserialize, Serialize};

/// The mean of the forecasts that are not NaN. Fails if there is none, or one is infinite.
///
/// ```
/// assert_eq!(ensemble_fusion::mean(&[1.0, f64::NAN, 5.0])?, 3.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub fn mean(forecasts: &[f64]) -> Result<f64> {
    Blend::equal(forecasts.len()).checked(forecasts)
}

/// Their median. Fails as [`mean`] does.
pub fn median(forecasts: &[f64]) -> Result<f64> {
    Blend::MEDIAN.checked(forecasts)
}

/// Their mean without `share` of them, rounded down, at each end.
///
/// Fails as [`mean`] does, or unless the share is from 0 to 0.5.
///
/// ```
/// assert_eq!(ensemble_fusion::trimmed_mean(&[90.0, 1.0, 2.0, 3.0, 7.0], 0.2)?, 4.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub fn trimmed_mean(forecasts: &[f64], share: f64) -> Result<f64> {
    Blend::Trimmed(share).checked(forecasts)
}

/// The mean of the forecasts within M ± `reach` · Δ, where M is their median and Δ the distance from
/// it to the next larger one. If none is larger, or none is that close, it is M.
///
/// Fails as [`mean`] does, or if the reach is negative or infinite.
///
/// ```
/// // M is 4 and Δ is 1, so 1, 4 and 5 count.
/// assert_eq!(ensemble_fusion::cluster_mean(&[0.0, 1.0, 4.0, 5.0, 9.0], 3.0)?, 10.0 / 3.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub fn cluster_mean(forecasts: &[f64], reach: f64) -> Result<f64> {
    Blend::Cluster(reach).checked(forecasts)
}

/// Their mean with `weights`, which need not add up to 1. If only forecasts without weight are
/// present, they count equally.
///
/// Fails as [`mean`] does, or unless there is a weight for each, none negative and one positive.
pub fn weighted_mean(forecasts: &[f64], weights: &[f64]) -> Result<f64> {
    Blend::Weighted(weights.to_vec()).checked(forecasts)
}

/// A rule with all its settings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Blend {
    Weighted(Vec<f64>),
    Trimmed(f64),
    Cluster(f64),
}

impl Blend {
    pub(crate) const MEDIAN: Self = Self::Trimmed(0.5);

    pub(crate) fn equal(count: usize) -> Self {
        Self::Weighted(vec![1.0; count])
    }

    /// Fails unless it can blend `count` forecasts.
    pub(crate) fn check(&self, count: usize) -> Result<()> {
        let is_size = |value: &f64| (0.0..f64::INFINITY).contains(value);
        let (name, problem) = match self {
            _ if count == 0 => ("members", "must be at least one".into()),
            Self::Weighted(weights) if weights.len() != count => {
                ("weights", format!("must number {count}, but there are {}", weights.len()))
            }
            Self::Weighted(weights)
                if !(weights.iter().all(is_size) && weights.iter().any(|&w| w > 0.0)) =>
            {
                ("weights", "must be finite and not negative, and one must be positive".into())
            }
            Self::Trimmed(share) if !(0.0..=0.5).contains(share) => {
                ("share", format!("must be from 0 to 0.5, but is {share}"))
            }
            Self::Cluster(reach) if !is_size(reach) => {
                ("reach", format!("must be finite and not negative, but is {reach}"))
            }
            _ => return Ok(()),
        };
        Err(Error::parameter(name, problem))
    }

    pub(crate) fn checked(&self, forecasts: &[f64]) -> Result<f64> {
        self.check(forecasts.len())?;
        let blended = self.apply(&mut forecasts.to_vec());
        if blended.is_finite() && !forecasts.iter().any(|forecast| forecast.is_infinite()) {
            return Ok(blended);
        }
        Err(Error::data("the forecasts to combine are all missing, or one is infinite"))
    }

    /// NaN if every forecast is. It may reorder them.
    pub(crate) fn apply(&self, forecasts: &mut Vec<f64>) -> f64 {
        match self {
            Self::Weighted(weights) => {
                let present =
                    forecasts.iter().zip(weights).filter(|(forecast, _)| !forecast.is_nan());
                let (sum, total) =
                    present.fold((0.0, 0.0), |(sum, total), (x, w)| (sum + w * x, total + w));
                if total > 0.0 { sum / total } else { middle(sorted(forecasts), 0.0) }
            }
            Self::Trimmed(share) => middle(sorted(forecasts), *share),
            Self::Cluster(reach) => cluster(sorted(forecasts), *reach),
        }
    }

    /// The share of each of `count` members; equal where that depends on their order.
    pub(crate) fn shares(&self, count: usize) -> Vec<f64> {
        match self {
            Self::Weighted(weights) => normalised(weights.clone()),
            _ => normalised(vec![1.0; count]),
        }
    }

    /// The same rule for the members at `kept` alone.
    pub(crate) fn among(&self, kept: &[usize]) -> Self {
        let Self::Weighted(weights) = self else { return self.clone() };
        let weights: Vec<f64> = kept.iter().map(|&member| weights[member]).collect();
        if weights.iter().any(|&w| w > 0.0) {
            Self::Weighted(weights)
        } else {
            Self::equal(kept.len())
        }
    }
}

pub(crate) fn normalised(mut weights: Vec<f64>) -> Vec<f64> {
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
    weights
}

fn sorted(forecasts: &mut Vec<f64>) -> &[f64] {
    forecasts.retain(|forecast| !forecast.is_nan());
    forecasts.sort_unstable_by(f64::total_cmp);
    forecasts
}

fn middle(sorted: &[f64], share: f64) -> f64 {
    let trimmed =
        ((share * sorted.len() as f64 + 1e-9) as usize).min(sorted.len().saturating_sub(1) / 2);
    let kept = &sorted[trimmed..sorted.len() - trimmed];
    kept.iter().sum::<f64>() / kept.len() as f64
}

fn cluster(sorted: &[f64], reach: f64) -> f64 {
    let median = middle(sorted, 0.5);
    let Some(next) = sorted.iter().find(|&&forecast| forecast > median) else { return median };
    // The slack keeps rounding from parting the two forecasts on either side of the median.
    let radius = reach * (next - median) * (1.0 + 1e-9);
    let start = sorted.partition_point(|forecast| median - forecast > radius);
    let end = sorted.partition_point(|forecast| forecast - median <= radius);
    if start < end { middle(&sorted[start..end], 0.0) } else { median }
}
