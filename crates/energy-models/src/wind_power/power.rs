//! The target as the model sees it: a share of full power, without faults and outages.

use energy_physics::wind::Outages;
use forecast_core::{Dataset, Error, Result};
use serde::{Deserialize, Serialize};
use ts_preprocess::{Cleaning, Summary};

/// With fewer values, not even the simplest model has errors to make quantiles from.
pub(super) const MIN_VALUES: usize = 8;

/// The range of a farm's readings in training.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct PowerRange {
    /// Zero, or less if idle turbines draw power.
    lowest: f64,
    pub(super) highest: f64,
}

impl PowerRange {
    /// What a share of 1 stands for.
    pub(super) fn unit(self) -> f64 {
        if self.highest > 0.0 { self.highest } else { 1.0 }
    }

    /// `power` as a share of the highest, or NaN if it is not plausible. The farm may have grown.
    pub(super) fn share(self, power: f64) -> f64 {
        let is_plausible = 2.0 * self.lowest <= power && power <= 2.0 * self.unit();
        if is_plausible { power.max(0.0) / self.unit() } else { f64::NAN }
    }
}

/// A farm's training power.
pub(super) struct Power {
    pub(super) range: PowerRange,
    pub(super) shares: Vec<f64>,
    pub(super) notes: Vec<String>,
}

impl Power {
    /// Cleans the column of `data` with these `values`. Fails if too few are left.
    pub(super) fn new(data: &Dataset, name: &str, values: &[f64]) -> Result<Self> {
        let (clean, report) = Cleaning::new().apply(&data.target().with_values(values)?)?;
        let present = clean.len() - clean.missing();
        if present < MIN_VALUES {
            return Err(Error::too_short(format!("wind power in `{name}`"), MIN_VALUES, present));
        }
        let Summary { min, max, .. } = Summary::new(clean.values())?;
        let range = PowerRange { lowest: min.min(0.0), highest: max.max(0.0) };
        let shares = clean.values().iter().map(|&power| range.share(power)).collect();
        Ok(Self { range, shares, notes: report.note(name).into_iter().collect() })
    }

    /// Blanks the times when the farm stood still in strong `wind`.
    pub(super) fn drop_outages(&mut self, data: &Dataset, name: &str, wind: &[f64]) -> Result<()> {
        let flags = Outages::new().flag(&data.target().with_values(&self.shares[..])?, wind)?;
        let flagged = self.shares.iter_mut().zip(flags).filter(|(_, is_outage)| *is_outage);
        let count = flagged.map(|(share, _)| *share = f64::NAN).count();
        if count > 0 {
            self.notes.push(format!("left {count} values of `{name}` out of training as outages"));
        }
        Ok(())
    }
}
