use serde::{Deserialize, Serialize};

use crate::statistics::{rank, sorted_present};

/// The scale on which load is modelled.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Scale {
    /// asinh(load / unit): a logarithm over the usual range that stays finite at zero.
    Logarithmic { unit: f64 },
    /// For load that comes near zero or below it.
    Linear { centre: f64, unit: f64 },
}

impl Scale {
    pub(super) fn choose(values: &[f64]) -> Self {
        let sorted = sorted_present(values);
        let (low, centre, high) = (rank(&sorted, 0.01), rank(&sorted, 0.5), rank(&sorted, 0.99));
        // Outages aside, a load that stays well above zero varies in proportion to its level.
        let outages = sorted.iter().filter(|x| x.abs() <= OUTAGE * centre).count();
        let usual: Vec<f64> =
            sorted.iter().copied().filter(|x| x.abs() > OUTAGE * centre).collect();
        if centre > 0.0 && outages <= sorted.len() / 5 && rank(&usual, 0.005) > 0.15 * centre {
            return Self::Logarithmic { unit: LOG_UNIT * centre };
        }
        let unit = [high - low, centre.abs()].into_iter().find(|&unit| unit > 0.0);
        Self::Linear { centre, unit: unit.unwrap_or(1.0) }
    }

    /// `values` on this scale with outages made missing, and the number of those.
    pub(super) fn apply(self, values: &[f64]) -> (Vec<f64>, usize) {
        match self {
            Self::Linear { centre, unit } => {
                (values.iter().map(|x| (x - centre) / unit).collect(), 0)
            }
            Self::Logarithmic { unit } => {
                // No higher than the training median, by which outages were found to be rare.
                // Otherwise the standby of a plant that works one shift would pass for one.
                let usual = rank(&sorted_present(values), 0.7).min(unit / LOG_UNIT);
                let is_outage = |x: f64| usual > 0.0 && x <= OUTAGE * usual;
                let scaled = |&x: &f64| if is_outage(x) { f64::NAN } else { asinh(x / unit) };
                (
                    values.iter().map(scaled).collect(),
                    values.iter().filter(|&&x| is_outage(x)).count(),
                )
            }
        }
    }

    pub(super) fn invert(self, value: f64) -> f64 {
        match self {
            Self::Logarithmic { unit } => unit * value.sinh(),
            Self::Linear { centre, unit } => centre + unit * value,
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Logarithmic { .. } => "logarithmic",
            Self::Linear { .. } => "linear",
        }
    }
}

/// A reading below this share of the usual load is an outage.
const OUTAGE: f64 = 0.03;
/// The unit of the logarithmic scale, as a share of the median load.
const LOG_UNIT: f64 = 0.05;

/// Several times faster than the standard one, which is exact near zero as well.
fn asinh(x: f64) -> f64 {
    (x.abs() + (x * x + 1.0).sqrt()).ln().copysign(x)
}
