use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

const DAY: i64 = 86_400;

/// The distance between two stamps of a series.
///
/// Seconds, minutes and hours are absolute time. Days follow the local calendar, so
/// `Step::days(1)` is not `Step::hours(24)`.
///
/// ```
/// use forecast_core::Step;
///
/// assert_eq!("30m".parse::<Step>()?, Step::minutes(30));
/// assert_eq!(Step::minutes(30).per_day(), 48.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Step(pub(crate) Length);

/// A length of time: a count of steps, a duration, or a number of local calendar days.
///
/// A `usize` converts to a count of steps.
///
/// ```
/// use forecast_core::{Span, Step};
///
/// assert_eq!("7d".parse::<Span>()?, Span::weeks(1));
/// assert_eq!(Span::weeks(1).to_steps(Step::minutes(30)), 336);
/// assert_eq!(Span::from(48).to_steps(Step::hours(1)), 48);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Span(pub(crate) Extent);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Length {
    Seconds(u32),
    Days(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Extent {
    Steps(usize),
    Time(Length),
}

impl Step {
    /// A step of `count` seconds.
    pub const fn seconds(count: u32) -> Self {
        Self(Length::Seconds(count))
    }

    /// A step of `count` minutes.
    pub const fn minutes(count: u32) -> Self {
        Self::seconds(count.saturating_mul(60))
    }

    /// A step of `count` hours.
    pub const fn hours(count: u32) -> Self {
        Self::seconds(count.saturating_mul(3600))
    }

    /// A step of `count` local calendar days.
    pub const fn days(count: u32) -> Self {
        Self(Length::Days(count))
    }

    /// The step in seconds, with a day taken as 24 hours.
    pub const fn as_seconds(self) -> i64 {
        match self.0 {
            Length::Seconds(count) => count as i64,
            Length::Days(count) => count as i64 * DAY,
        }
    }

    /// How many steps make 24 hours.
    pub fn per_day(self) -> f64 {
        DAY as f64 / self.as_seconds() as f64
    }

    /// Whether the step follows the local calendar.
    pub const fn is_calendar(self) -> bool {
        matches!(self.0, Length::Days(_))
    }

    pub(crate) fn check(self) -> Result<()> {
        match self.as_seconds() {
            0 => Err(Error::parameter("step", "must be at least a second")),
            _ => Ok(()),
        }
    }
}

impl Span {
    /// `count` steps of whatever series it is applied to.
    pub const fn steps(count: usize) -> Self {
        Self(Extent::Steps(count))
    }

    /// `count` seconds.
    pub const fn seconds(count: u32) -> Self {
        Self(Extent::Time(Step::seconds(count).0))
    }

    /// `count` minutes.
    pub const fn minutes(count: u32) -> Self {
        Self(Extent::Time(Step::minutes(count).0))
    }

    /// `count` hours.
    pub const fn hours(count: u32) -> Self {
        Self(Extent::Time(Step::hours(count).0))
    }

    /// `count` local calendar days.
    pub const fn days(count: u32) -> Self {
        Self(Extent::Time(Length::Days(count)))
    }

    /// `count` weeks of local calendar days.
    pub const fn weeks(count: u32) -> Self {
        Self::days(count.saturating_mul(7))
    }

    /// The fewest steps that cover the span, with a day taken as 24 hours.
    ///
    /// [`Grid::advance`](crate::Grid::advance) counts them across a clock change.
    pub fn to_steps(self, step: Step) -> usize {
        match self.0 {
            Extent::Steps(count) => count,
            Extent::Time(length) => {
                let seconds = Step(length).as_seconds().unsigned_abs();
                let steps = seconds.div_ceil(step.as_seconds().unsigned_abs().max(1));
                usize::try_from(steps).unwrap_or(usize::MAX)
            }
        }
    }

    /// The number of days, if the span follows the local calendar.
    pub(crate) fn calendar_days(self) -> Option<u32> {
        match self.0 {
            Extent::Time(Length::Days(count)) => Some(count),
            _ => None,
        }
    }
}

impl From<usize> for Span {
    fn from(count: usize) -> Self {
        Self::steps(count)
    }
}

impl From<Step> for Span {
    fn from(step: Step) -> Self {
        Self(Extent::Time(step.0))
    }
}

impl FromStr for Span {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        let digits = text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len());
        let (count, unit) = text.split_at(digits);
        let times = |factor: u32| count.parse::<u32>().ok()?.checked_mul(factor);
        let span = match unit.trim() {
            "" => count.parse().ok().map(Self::steps),
            "s" => times(1).map(Self::seconds),
            "m" | "min" => times(60).map(Self::seconds),
            "h" => times(3600).map(Self::seconds),
            "d" => times(1).map(Self::days),
            "w" => times(7).map(Self::days),
            _ => None,
        };
        let remedy = "is not a span: give a count of steps (48) or a duration (30m, 24h, 7d)";
        span.ok_or_else(|| Error::parameter(text, remedy))
    }
}

impl FromStr for Step {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.parse() {
            Ok(Span(Extent::Time(length))) if Self(length).as_seconds() > 0 => Ok(Self(length)),
            _ => Err(Error::parameter(text, "is not a step: give a duration (10s, 30m, 1h, 1d)")),
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Length::Days(count) => write!(f, "{count}d"),
            Length::Seconds(count) if count % 3600 == 0 => write!(f, "{}h", count / 3600),
            Length::Seconds(count) if count % 60 == 0 => write!(f, "{}m", count / 60),
            Length::Seconds(count) => write!(f, "{count}s"),
        }
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Extent::Steps(count) => write!(f, "{count}"),
            Extent::Time(length) => Step(length).fmt(f),
        }
    }
}
