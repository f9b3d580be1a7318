use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::internal::not_a_choice;
use crate::{Error, Result};

/// What a point forecast minimises, as a function of the residual r = actual − prediction.
///
/// ```
/// use forecast_core::Loss;
///
/// assert_eq!("pinball:0.75".parse::<Loss>()?, Loss::Pinball(0.75));
/// assert_eq!(Loss::Pinball(0.75).of(-4.0), 1.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Loss {
    /// `squared`: r², which leads to the mean.
    #[default]
    Squared,
    /// `absolute`: |r|, which leads to the median and resists outliers.
    Absolute,
    /// `pinball:LEVEL`: max(τ·r, (τ − 1)·r), which leads to the quantile at the level τ.
    Pinball(f64),
}

impl Loss {
    /// The loss of one residual.
    #[inline]
    pub fn of(self, residual: f64) -> f64 {
        match self {
            Self::Squared => residual * residual,
            Self::Absolute => residual.abs(),
            Self::Pinball(level) => (level * residual).max((level - 1.0) * residual),
        }
    }

    /// The derivative of the loss by the residual; 0 at a corner.
    #[inline]
    pub fn slope(self, residual: f64) -> f64 {
        let (above, below) = (f64::from(residual > 0.0), f64::from(residual < 0.0));
        match self {
            Self::Squared => 2.0 * residual,
            Self::Absolute => above - below,
            Self::Pinball(level) => level * above - (1.0 - level) * below,
        }
    }

    /// The level of the quantile that it leads to; `None` for the mean.
    #[inline]
    pub fn level(self) -> Option<f64> {
        match self {
            Self::Squared => None,
            Self::Absolute => Some(0.5),
            Self::Pinball(level) => Some(level),
        }
    }

    /// Fails unless the level lies strictly between 0 and 1.
    pub fn check(self) -> Result<()> {
        match self {
            Self::Pinball(level) if !(level > 0.0 && level < 1.0) => {
                Err(Error::parameter("loss", format!("needs a level between 0 and 1, not {level}")))
            }
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Squared => f.pad("squared"),
            Self::Absolute => f.pad("absolute"),
            Self::Pinball(level) => f.pad(&format!("pinball:{level}")),
        }
    }
}

impl FromStr for Loss {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let loss = match (text, text.strip_prefix("pinball:").map(str::parse)) {
            ("squared", _) => Self::Squared,
            ("absolute", _) => Self::Absolute,
            (_, Some(Ok(level))) => Self::Pinball(level),
            _ => {
                return Err(not_a_choice(
                    text,
                    "a loss",
                    &["squared", "absolute", "pinball:LEVEL"],
                ));
            }
        };
        loss.check().map(|()| loss)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn losses_and_slopes_follow_their_definitions() {
        let at = |loss: Loss, residual| (loss.of(residual), loss.slope(residual));
        assert_eq!(at(Loss::Squared, 3.0), (9.0, 6.0));
        assert_eq!(at(Loss::Absolute, -3.0), (3.0, -1.0));
        assert_eq!(at(Loss::Pinball(0.75), 4.0), (3.0, 0.75));
        assert_eq!(at(Loss::Pinball(0.75), -4.0), (1.0, -0.25));
    }

    #[test]
    fn names_parse_back_and_bad_ones_are_refused() {
        for loss in [Loss::Squared, Loss::Absolute, Loss::Pinball(0.05)] {
            assert_eq!(loss.to_string().parse::<Loss>().unwrap(), loss);
        }
        for text in ["huber", "pinball:", "pinball:2"] {
            assert!(text.parse::<Loss>().is_err(), "{text}");
        }
    }
}
