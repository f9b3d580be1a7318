use forecast_core::internal::names;
use serde::{Deserialize, Serialize};

/// How a network scales each of its inputs and targets, by their values in training.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NetScaling {
    /// `standard`: to a mean of 0 and a standard deviation of 1.
    Standard,
    /// `min-max`: to the range from 0 to 1.
    MinMax,
}

names!(NetScaling, "a scaling" { Standard = "standard", MinMax = "min-max" });

/// `(value − offset) / spread`. A constant has no spread: it scales to zero, and comes back exactly.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Scale {
    offset: f64,
    spread: f64,
}

impl Scale {
    /// Ignores NaN.
    pub(super) fn of(values: impl Iterator<Item = f64> + Clone, scaling: NetScaling) -> Self {
        let values = values.filter(|value| !value.is_nan());
        let (low, high) = (values.clone())
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let range = Self { offset: low, spread: high - low };
        if scaling == NetScaling::MinMax || low == high {
            return range;
        }
        // The moments are taken on [0, 1], where they neither overflow nor cancel.
        let (count, sum, squares) = (values.map(|value| range.apply(value)))
            .fold((0.0, 0.0, 0.0), |(count, sum, squares), x| {
                (count + 1.0, sum + x, squares + x * x)
            });
        let mean: f64 = sum / count;
        Self {
            offset: range.invert(mean),
            spread: range.spread * (squares / count - mean * mean).sqrt(),
        }
    }

    pub(super) fn apply(self, value: f64) -> f64 {
        if self.spread > 0.0 { (value - self.offset) / self.spread } else { 0.0 }
    }

    pub(super) fn invert(self, scaled: f64) -> f64 {
        self.offset + self.spread * scaled
    }
}
