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

use crate::statistics::{or, weighted_mean};

/// `leads` in bands, each of which ends about three times as far ahead as it starts.
fn lead_bands(leads: Range<usize>) -> Vec<Range<usize>> {
    let end = leads.end;
    // A short remainder joins the band before it.
    crate::leads::bands(leads, |start| if 4 * start >= end { end } else { (3 * start).max(1) })
}

/// The number of folds in which models are validated.
const FOLDS: usize = 3;

/// The fold of position `at` among `len`. Folds take turns in blocks of up to ten days of `day`
/// positions, so that each sees every season while few weather spells straddle two.
fn fold(at: usize, len: usize, day: usize) -> usize {
    at / (len / (2 * FOLDS)).clamp(1, 10 * day) % FOLDS
}

/// The share from 0 to 1 of each `step` that best reaches its `goal`, from `(step, goal, weight)`.
fn best_share(rows: impl IntoIterator<Item = (f64, f64, f64)>) -> f64 {
    let ratios = rows.into_iter().map(|(step, goal, weight)| (goal / step, weight * step * step));
    or(weighted_mean(ratios.filter(|&(_, weight)| weight > 1e-24)), 0.0).clamp(0.0, 1.0)
}
