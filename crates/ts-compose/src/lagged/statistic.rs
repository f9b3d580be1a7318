use forecast_core::internal::names;
use serde::{Deserialize, Serialize};

/// A summary of the latest values, for [`Lagged::rolling`](super::Lagged::rolling). Missing ones
/// are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Statistic {
    /// The mean.
    Mean,
    /// The population standard deviation.
    Deviation,
    /// The lowest value.
    Min,
    /// The highest value.
    Max,
}

names!(Statistic, "a statistic" { Mean = "mean", Deviation = "deviation", Min = "min", Max = "max" });

impl Statistic {
    pub(super) fn of(self, values: &[f64]) -> f64 {
        let present = || values.iter().copied().filter(|value| !value.is_nan());
        match self {
            Self::Mean => mean(present()),
            Self::Deviation => {
                let centre = mean(present());
                mean(present().map(|value| (value - centre).powi(2))).sqrt()
            }
            Self::Min => present().fold(f64::NAN, f64::min),
            Self::Max => present().fold(f64::NAN, f64::max),
        }
    }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}
