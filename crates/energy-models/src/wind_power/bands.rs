//! The quantiles of the error as they change with the forecast.

use serde::{Deserialize, Serialize};

/// A band holds this share of the errors, and at least this many.
const BAND_SHARE: usize = 16;
const MIN_BAND: usize = 200;

/// Overlapping bands of forecasts, rising.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Bands(Vec<Band>);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Band {
    forecast: f64,
    quantiles: Vec<f64>,
}

impl Bands {
    /// From pairs of a forecast and its error, of which there must be one at least.
    pub(super) fn new(mut pairs: Vec<(f64, f64)>, levels: &[f64]) -> Self {
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let size = (pairs.len() / BAND_SHARE).max(MIN_BAND).min(pairs.len());
        let (spare, last) = (pairs.len() - size, 2 * pairs.len() / size - 2);
        let band = |index: usize| {
            let pairs = &pairs[index * spare / last.max(1)..][..size];
            let mut errors: Vec<f64> = pairs.iter().map(|pair| pair.1).collect();
            errors.sort_by(f64::total_cmp);
            // A new error is as likely to fall in any of the n + 1 gaps between n errors.
            let rank = |level: &f64| ((level * (size + 1) as f64).round() as usize).clamp(1, size);
            let quantiles = levels.iter().map(|level| errors[rank(level) - 1]).collect();
            Band { forecast: pairs[size / 2].0, quantiles }
        };
        Self((0..=last).map(band).collect())
    }

    /// The quantiles at `forecast`, interpolated between the bands on either side of it.
    pub(super) fn at(&self, forecast: f64) -> impl Iterator<Item = f64> {
        let (below, above) =
            self.0.split_at(self.0.partition_point(|band| band.forecast < forecast));
        let sides = below.last().or(above.first()).zip(above.first().or(below.last()));
        sides.into_iter().flat_map(move |(low, high)| {
            let width = high.forecast - low.forecast;
            let share = if width > 0.0 { (forecast - low.forecast) / width } else { 0.0 };
            low.quantiles
                .iter()
                .zip(&high.quantiles)
                .map(move |(low, high)| low + share * (high - low))
        })
    }
}
