//! What training showed of a column, so that its faults can be told later.

use forecast_core::{Dataset, Result};
use serde::{Deserialize, Serialize};
use ts_preprocess::{Cleaning, Summary};

/// A column's name, and its plausible and typical values.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Column {
    pub(super) name: String,
    low: f64,
    high: f64,
    mean: f64,
    deviation: f64,
}

impl Column {
    /// `None` if the column of `data` with these `values` has none that are sound.
    pub(super) fn learn(data: &Dataset, name: &str, values: &[f64]) -> Result<Option<Self>> {
        let (clean, _) = Cleaning::new().apply(&data.target().with_values(values)?)?;
        Ok(Summary::new(clean.values()).ok().map(
            |Summary { min, max, mean, deviation, .. }| {
                // A few weeks show only a part of what the weather can do.
                let margin = (2.0 * (max - min)).max(0.1 * mean.abs());
                Self { name: name.into(), low: min - margin, high: max + margin, mean, deviation }
            },
        ))
    }

    /// `value`, or NaN if it is not plausible.
    pub(super) fn checked(&self, value: f64) -> f64 {
        if self.low <= value && value <= self.high { value } else { f64::NAN }
    }

    /// The checked `value`, in standard deviations from the mean, up to six.
    pub(super) fn standardised(&self, value: f64) -> f64 {
        let deviation = self.deviation.max(f64::MIN_POSITIVE);
        ((self.checked(value) - self.mean) / deviation).clamp(-6.0, 6.0)
    }
}
