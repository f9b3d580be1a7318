//! Irradiance and PV power. Every model here forecasts the index of the target against the
//! station's clear-day curve, and multiplies the two at the end.

mod clouds;
mod entry;
mod profiles;
mod recommended;
mod sky;
mod spread;
mod station;
mod svr;

use std::ops::Range;

pub(crate) use entry::ENTRIES;
pub use profiles::{FittedSolarProfiles, SolarProfiles};
pub use recommended::{FittedSolarModel, SolarModel};
pub use svr::{FittedSolarSvr, SolarSvr};

/// Implements the traits for a model with an inherent `fit`, and a fitted one with the fields
/// `info` and `station` and the method `outlook`.
macro_rules! solar_forecaster {
    ($settings:ty, $fitted:ty) => {
        forecast_core::internal::boxed_fit!(Forecaster for $settings);

        impl forecast_core::FittedForecaster for $fitted {
            fn predict(&self, data: &Dataset) -> Result<forecast_core::Forecast> {
                self.station.forecast(&self.info, data, |sky| self.outlook(sky))
            }

            fn predict_many(&self, data: &[Dataset]) -> Result<Vec<forecast_core::Forecast>> {
                self.station.forecasts(&self.info, data, |sky| self.outlook(sky))
            }

            fn info(&self) -> &ModelInfo {
                &self.info
            }

            forecast_core::internal::casts!(SavedForecaster);
        }
    };
}
use solar_forecaster;

/// `leads` in bands, each of which ends about three times as far ahead as it starts.
fn lead_bands(leads: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let end = leads.end;
    // A short remainder joins the band before it.
    let band = move |start: usize| start..if 4 * start >= end { end } else { (3 * start).max(1) };
    std::iter::successors(Some(band(leads.start)), move |last| {
        (last.end < end).then(|| band(last.end))
    })
}

/// About `count` of `items`, in order, at a spacing that does not lock onto the day.
fn thinned(items: &[usize], count: usize) -> Vec<usize> {
    let kept = count as f64 / items.len() as f64;
    let golden = |rank: usize| (rank as f64 * 0.618_033_988_749_895).fract();
    items
        .iter()
        .enumerate()
        .filter(|&(rank, _)| golden(rank) < kept)
        .map(|(_, &item)| item)
        .collect()
}

/// The number of folds in which models are validated.
const FOLDS: usize = 3;

/// The fold of position `at` among `len`. Folds take turns in blocks of up to ten days of `day`
/// positions, so that each sees every season while few weather spells straddle two.
fn fold(at: usize, len: usize, day: usize) -> usize {
    at / (len / (2 * FOLDS)).clamp(1, 10 * day) % FOLDS
}

/// The mean of the values that are present; NaN if there are none.
fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    weighted_mean(values.into_iter().map(|value| (value, 1.0)))
}

/// The same for pairs of a value and its weight.
fn weighted_mean(pairs: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    let present = pairs.into_iter().filter(|(value, _)| !value.is_nan());
    let (sum, weight) = present.fold((0.0, 0.0), |(sum, all), (x, w)| (sum + w * x, all + w));
    sum / weight
}

/// The share from 0 to 1 of each `step` that best reaches its `goal`, from `(step, goal, weight)`.
fn best_share(rows: impl IntoIterator<Item = (f64, f64, f64)>) -> f64 {
    let ratios = rows.into_iter().map(|(step, goal, weight)| (goal / step, weight * step * step));
    or(weighted_mean(ratios.filter(|&(_, weight)| weight > 1e-24)), 0.0).clamp(0.0, 1.0)
}

/// `value`, unless it is missing.
fn or(value: f64, otherwise: f64) -> f64 {
    if value.is_nan() { otherwise } else { value }
}
