//! How the weights are updated, and at what rate.

use std::f64::consts::PI;
use std::fmt;
use std::str::FromStr;

use forecast_core::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::update::{Adam, Momentum};

/// The rule that turns gradients into updates.
///
/// ```
/// use recurrent_nets::Descent;
///
/// assert_eq!("sgd:0.9".parse::<Descent>()?, Descent::sgd(0.9));
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Descent {
    /// `adam`, with decay rates of 0.9 and 0.999.
    Adam,
    /// `sgd:MOMENTUM`: stochastic gradient descent.
    #[non_exhaustive]
    Sgd {
        /// The share of the last update that carries over, from 0 to 0.999.
        momentum: f64,
    },
}

/// Takes the weights, their gradient and the learning rate.
pub(super) type Update = Box<dyn FnMut(&mut [f32], &[f32], f64) + Send>;

impl Descent {
    /// [`Descent::Sgd`] with this `momentum`.
    pub fn sgd(momentum: f64) -> Self {
        Self::Sgd { momentum }
    }

    pub(super) fn start(self, weight_count: usize) -> Update {
        match self {
            Self::Adam => {
                let mut adam = Adam::new(weight_count);
                Box::new(move |weights, gradient, rate| adam.step(weights, gradient, rate))
            }
            Self::Sgd { momentum } => {
                let mut descent = Momentum::new(weight_count, momentum);
                Box::new(move |weights, gradient, rate| descent.step(weights, gradient, rate))
            }
        }
    }

    pub(super) fn check(self) -> Result<()> {
        match self {
            Self::Adam => Ok(()),
            Self::Sgd { momentum } => Error::check_range("momentum", momentum, 0.0..=0.999),
        }
    }
}

impl fmt::Display for Descent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Adam => f.write_str("adam"),
            Self::Sgd { momentum } => write!(f, "sgd:{momentum}"),
        }
    }
}

impl FromStr for Descent {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let descent = match text.split_once(':') {
            Some(("sgd", momentum)) => momentum.parse().ok().map(Self::sgd),
            _ => (text == "adam").then_some(Self::Adam),
        };
        let remedy = "is not a descent rule; choose from adam, sgd:MOMENTUM";
        descent.ok_or_else(|| Error::parameter(text, remedy))
    }
}

/// How the learning rate changes during training.
///
/// ```
/// use recurrent_nets::RateSchedule;
///
/// let halving = RateSchedule::stepped(10, 0.5);
/// assert_eq!("stepped:10:0.5".parse::<RateSchedule>()?, halving);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RateSchedule {
    /// `constant`.
    Constant,
    /// `cosine`: it falls along half a wave, and reaches zero at the end of the last epoch.
    Cosine,
    /// `stepped:EVERY:FACTOR`: it drops at regular intervals.
    #[non_exhaustive]
    Stepped {
        /// The epochs between drops; at least 1.
        every: usize,
        /// What each drop multiplies it by, from 0 to 1.
        factor: f64,
    },
}

impl RateSchedule {
    /// [`RateSchedule::Stepped`], which multiplies the rate by `factor` after `every` epochs.
    pub fn stepped(every: usize, factor: f64) -> Self {
        Self::Stepped { every, factor }
    }

    /// The share of the first rate that is left when `elapsed` of the `epochs` have passed.
    pub(super) fn share(self, elapsed: f64, epochs: usize) -> f64 {
        match self {
            Self::Constant => 1.0,
            Self::Cosine => 0.5 + 0.5 * (PI * elapsed / epochs as f64).cos(),
            Self::Stepped { every, factor } => factor.powf((elapsed / every as f64).floor()),
        }
    }

    pub(super) fn check(self) -> Result<()> {
        match self {
            Self::Stepped { every: 0, .. } => Err(Error::parameter("every", "must be at least 1")),
            Self::Stepped { factor, .. } => Error::check_range("factor", factor, 0.0..=1.0),
            _ => Ok(()),
        }
    }
}

impl fmt::Display for RateSchedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant => f.write_str("constant"),
            Self::Cosine => f.write_str("cosine"),
            Self::Stepped { every, factor } => write!(f, "stepped:{every}:{factor}"),
        }
    }
}

impl FromStr for RateSchedule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let stepped = || {
            let (every, factor) = text.strip_prefix("stepped:")?.split_once(':')?;
            Some(Self::stepped(every.parse().ok()?, factor.parse().ok()?))
        };
        let remedy = "is not a schedule; choose from constant, cosine, stepped:EVERY:FACTOR";
        match text {
            "constant" => Ok(Self::Constant),
            "cosine" => Ok(Self::Cosine),
            _ => stepped().ok_or_else(|| Error::parameter(text, remedy)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn schedules_follow_their_definitions() {
        let shares = |schedule: RateSchedule| [0.0, 1.9, 2.0, 4.0].map(|at| schedule.share(at, 4));
        assert_eq!(shares(RateSchedule::Constant), [1.0; 4]);
        assert_eq!(shares(RateSchedule::stepped(2, 0.5)), [1.0, 1.0, 0.5, 0.25]);
        let [start, _, middle, end] = shares(RateSchedule::Cosine);
        assert_eq!([start, middle, end], [1.0, 0.5, 0.0]);
    }
}
