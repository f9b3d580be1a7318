use std::fmt;
use std::str::FromStr;

use forecast_core::{Error, Result};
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

impl fmt::Display for NetScaling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Standard { "standard" } else { "min-max" })
    }
}

impl FromStr for NetScaling {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let found =
            [Self::Standard, Self::MinMax].into_iter().find(|kind| kind.to_string() == text);
        found.ok_or_else(|| {
            Error::parameter(text, "is not a scaling; choose from standard, min-max")
        })
    }
}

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
