mod gridding;
mod resampling;

use forecast_core::internal::names;
use forecast_core::{Error, Grid, Result, Stamp, Step};
use jiff::Timestamp;
use jiff::tz::TimeZone;

pub use gridding::{Gridding, GriddingReport, RepeatedStamps};
pub use resampling::Resampling;

/// How the values within one step become one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aggregate {
    /// Their mean, for power, speed or irradiance.
    #[default]
    Mean,
    /// Their sum, for energy.
    Sum,
    /// The lowest.
    Min,
    /// The highest.
    Max,
    /// The earliest.
    First,
    /// The latest.
    Last,
}

names!(Aggregate, "an aggregate" {
    Mean = "mean",
    Sum = "sum",
    Min = "min",
    Max = "max",
    First = "first",
    Last = "last",
});

/// The values of one step so far.
struct Bin {
    aggregate: Aggregate,
    result: f64,
    weight: f64,
}

impl Bin {
    fn new(aggregate: Aggregate) -> Self {
        Self { aggregate, result: f64::NAN, weight: 0.0 }
    }

    /// `weight` counts towards a mean, and `share` of the value towards a sum.
    fn add(&mut self, value: f64, weight: f64, share: f64) {
        let is_first = self.weight == 0.0;
        self.weight += weight;
        self.result = match self.aggregate {
            Aggregate::Sum if is_first => share * value,
            Aggregate::Sum => self.result + share * value,
            _ if is_first => value,
            Aggregate::Mean => self.result + (value - self.result) * (weight / self.weight),
            Aggregate::Min => self.result.min(value),
            Aggregate::Max => self.result.max(value),
            Aggregate::First => self.result,
            Aggregate::Last => value,
        };
    }
}

/// A grid that starts at the local midnight before `time`, so that its stamps are round.
fn from_midnight(time: Timestamp, step: Step, zone: &TimeZone, stamp: Stamp) -> Result<Grid> {
    let date = zone.to_datetime(time).date();
    // Where the clocks skip this midnight, days are counted from the one before.
    let is_skipped = zone.to_ambiguous_timestamp(date.into()).is_ambiguous() && step.is_calendar();
    let date = if is_skipped { date.yesterday()? } else { date };
    let grid = Grid::new(zone.to_timestamp(date.into())?, step)?;
    Ok(grid.with_zone(zone.clone()).with_stamp(stamp))
}

/// The number of stamps from `first` to `last`, unless it is absurd for `given` values.
fn checked_len(first: i64, last: i64, given: usize, step: Step) -> Result<usize> {
    const MAX_ADDED: usize = 50_000_000;
    let len = usize::try_from(last - first + 1).unwrap_or(usize::MAX);
    if len.saturating_sub(given) > MAX_ADDED {
        let problem =
            format!("of {step} turns {given} values into {len}; check the times, or lengthen it");
        return Err(Error::parameter("step", problem));
    }
    Ok(len)
}
