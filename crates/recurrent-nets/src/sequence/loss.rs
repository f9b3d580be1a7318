use std::fmt;
use std::str::FromStr;

use forecast_core::{Error, Result};
use serde::{Deserialize, Serialize};

/// What a network's point forecast minimises. Quantiles always minimise their pinball loss.
///
/// ```
/// use recurrent_nets::NetLoss;
///
/// assert_eq!("pinball:0.9".parse::<NetLoss>()?, NetLoss::Pinball(0.9));
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NetLoss {
    /// `squared`: the forecast is a mean.
    Squared,
    /// `absolute`: the forecast is a median.
    Absolute,
    /// `pinball:LEVEL`: the forecast is the quantile at a level between 0 and 1.
    Pinball(f64),
}

impl NetLoss {
    /// The loss of a forecast that is too high by `excess`, and its derivative.
    pub(super) fn at(self, excess: f64) -> (f64, f64) {
        let slope = match self {
            Self::Squared => return (excess * excess, 2.0 * excess),
            Self::Absolute => excess.signum(),
            Self::Pinball(level) => f64::from(excess > 0.0) - level,
        };
        (slope * excess, slope)
    }

    pub(super) fn check(self) -> Result<()> {
        match self {
            Self::Pinball(level) if !(level > 0.0 && level < 1.0) => {
                Err(Error::parameter("loss", format!("needs a level between 0 and 1, not {level}")))
            }
            _ => Ok(()),
        }
    }
}

impl fmt::Display for NetLoss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Squared => f.write_str("squared"),
            Self::Absolute => f.write_str("absolute"),
            Self::Pinball(level) => write!(f, "pinball:{level}"),
        }
    }
}

impl FromStr for NetLoss {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let loss = match text {
            "squared" => Some(Self::Squared),
            "absolute" => Some(Self::Absolute),
            _ => text
                .strip_prefix("pinball:")
                .and_then(|level| level.parse().ok())
                .map(Self::Pinball),
        };
        let remedy = "is not a loss; choose from squared, absolute, pinball:LEVEL";
        loss.ok_or_else(|| Error::parameter(text, remedy))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn losses_and_slopes_follow_their_definitions() {
        assert_eq!(NetLoss::Squared.at(-3.0), (9.0, -6.0));
        assert_eq!(NetLoss::Absolute.at(-3.0), (3.0, -1.0));
        assert_eq!(NetLoss::Pinball(0.75).at(-4.0), (3.0, -0.75));
        assert_eq!(NetLoss::Pinball(0.75).at(4.0), (1.0, 0.25));
    }
}
