use std::fmt;
use std::str::FromStr;

use forecast_core::{Error, Result};
use serde::{Deserialize, Serialize};

/// What boosting minimises, as a function of the residual r = actual − prediction.
///
/// ```
/// use tree_models::Loss;
///
/// assert_eq!("pinball-0.9".parse::<Loss>()?, Loss::Pinball(0.9));
/// assert_eq!(Loss::Absolute.to_string(), "absolute");
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Loss {
    /// r², which leads to the mean.
    #[default]
    Squared,
    /// |r|, which leads to the median and resists outliers.
    Absolute,
    /// max(τ·r, (τ − 1)·r), which leads to the quantile at the level τ, between 0 and 1.
    Pinball(f64),
}

impl Loss {
    pub(super) fn check(self) -> Result<Self> {
        match self {
            Self::Pinball(level) if !(level > 0.0 && level < 1.0) => {
                Err(Error::parameter("loss", format!("needs a level between 0 and 1, not {level}")))
            }
            _ => Ok(self),
        }
    }

    pub(super) fn of(self, residual: f64) -> f64 {
        match self {
            Self::Squared => residual * residual,
            Self::Absolute => residual.abs(),
            Self::Pinball(level) => (level * residual).max((level - 1.0) * residual),
        }
    }

    /// How fast the loss falls as the prediction rises, up to a constant factor.
    #[inline]
    pub(super) fn descent(self, residual: f64) -> f64 {
        let Some(level) = self.level() else { return residual };
        level * f64::from(residual > 0.0) - (1.0 - level) * f64::from(residual < 0.0)
    }

    /// The constant with the least loss over pairs of a residual and its weight.
    pub(super) fn best_constant(self, pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
        match self.level() {
            Some(level) => weighted_quantile(&mut pairs.collect::<Vec<_>>(), level),
            None => crate::sample::weighted_mean(pairs),
        }
    }

    #[inline]
    fn level(self) -> Option<f64> {
        match self {
            Self::Squared => None,
            Self::Absolute => Some(0.5),
            Self::Pinball(level) => Some(level),
        }
    }
}

/// The value with `level` of the weight below it, midway between two if both qualify; 0 of none.
fn weighted_quantile(mut pairs: &mut [(f64, f64)], level: f64) -> f64 {
    let weight = |pairs: &[(f64, f64)]| pairs.iter().map(|pair| pair.1).sum::<f64>();
    let mut wanted = level * weight(pairs);
    // Equal weights put the answer at the first guess; otherwise each round halves the rest.
    let mut guess = ((level * pairs.len() as f64).ceil() as usize).saturating_sub(1);
    let (mut found, mut next) = (0.0, f64::INFINITY);
    while !pairs.is_empty() {
        let (below, pivot, above) = pairs.select_nth_unstable_by(guess, |a, b| a.0.total_cmp(&b.0));
        let before = weight(below);
        found = pivot.0;
        if before >= wanted {
            (pairs, next) = (below, found);
        } else if before + pivot.1 < wanted {
            (pairs, wanted) = (above, wanted - before - pivot.1);
        } else if before + pivot.1 == wanted {
            next = above.iter().fold(next, |least, pair| least.min(pair.0));
            return if next.is_finite() { found.midpoint(next) } else { found };
        } else {
            break;
        }
        guess = pairs.len() / 2;
    }
    found
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Squared => f.write_str("squared"),
            Self::Absolute => f.write_str("absolute"),
            Self::Pinball(level) => write!(f, "pinball-{level}"),
        }
    }
}

impl FromStr for Loss {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match (text, text.strip_prefix("pinball-").map(str::parse)) {
            ("squared", _) => Ok(Self::Squared),
            ("absolute", _) => Ok(Self::Absolute),
            (_, Some(Ok(level))) => Self::Pinball(level).check(),
            _ => Err(Error::parameter(
                "loss",
                format!("must be `squared`, `absolute` or like `pinball-0.9`, but is `{text}`"),
            )),
        }
    }
}
