use forecast_core::{Error, Grid, Result, Series, Stamp, Step};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use super::{Aggregate, Bin, checked_len, from_midnight};
use crate::cleaning::check_range;

/// Puts irregular readings on a grid. A step without a reading is missing; nothing is interpolated.
///
/// | setting | default |
/// |---|---|
/// | [`zone`](Self::zone) | UTC |
/// | [`stamp`](Self::stamp) | the start of each step |
/// | [`aggregate`](Self::aggregate) | the mean |
/// | [`range`](Self::range) | every finite value |
/// | [`repeated`](Self::repeated) | equal readings merge, and different ones are an error |
///
/// ```
/// use forecast_core::{Step, jiff::Timestamp};
/// use ts_preprocess::Gridding;
///
/// let at = Timestamp::from_second;
/// let readings = [(at(3)?, 4.0), (at(41)?, 6.0), (at(41)?, 6.0), (at(130)?, 9.0)];
/// let (series, report) = Gridding::new(Step::minutes(1)).apply(readings)?;
/// assert_eq!((series.values()[0], series.missing(), report.repeated), (5.0, 1, 1));
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Gridding {
    step: Step,
    zone: TimeZone,
    stamp: Stamp,
    aggregate: Aggregate,
    range: (f64, f64),
    repeated: RepeatedStamps,
}

/// What becomes of different readings with one stamp. Equal ones always merge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RepeatedStamps {
    /// They are an error that names the stamp.
    #[default]
    Refuse,
    /// They become one, in the order given.
    Merge(Aggregate),
}

/// What became of the readings given to a [`Gridding`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GriddingReport {
    /// All that were given.
    pub readings: usize,
    /// Those dropped as NaN, infinite or outside the range.
    pub out_of_range: usize,
    /// Those merged into an earlier one with the same stamp.
    pub repeated: usize,
    /// Those that came before the one ahead of them.
    pub out_of_order: usize,
}

type Reading = (Timestamp, f64);

impl Gridding {
    /// A grid of `step`, counted from the local midnight before the first reading.
    pub fn new(step: Step) -> Self {
        let (stamp, aggregate, repeated) = Default::default();
        Self { step, zone: TimeZone::UTC, stamp, aggregate, range: (f64::MIN, f64::MAX), repeated }
    }

    /// The zone of the local calendar.
    pub fn zone(self, zone: TimeZone) -> Self {
        Self { zone, ..self }
    }

    /// Whether a stamp gathers the readings from it on, those up to it, or those nearest to it.
    pub fn stamp(self, stamp: Stamp) -> Self {
        Self { stamp, ..self }
    }

    /// How the readings within a step become one value.
    pub fn aggregate(self, aggregate: Aggregate) -> Self {
        Self { aggregate, ..self }
    }

    /// Drops readings below `min` or above `max` before any is merged.
    pub fn range(self, min: f64, max: f64) -> Self {
        Self { range: (min, max), ..self }
    }

    /// What becomes of different readings with one stamp.
    pub fn repeated(self, repeated: RepeatedStamps) -> Self {
        Self { repeated, ..self }
    }

    /// The series from the first valid reading to the last. Readings in order take linear time.
    ///
    /// Fails if none is valid, a repeated stamp is refused, the step is zero, the range does not
    /// rise, or the series would be absurdly longer than the readings.
    pub fn apply(
        &self,
        readings: impl IntoIterator<Item = Reading>,
    ) -> Result<(Series, GriddingReport)> {
        check_range(self.range)?;
        let mut readings: Vec<Reading> = readings.into_iter().collect();
        let mut report = GriddingReport { readings: readings.len(), ..Default::default() };
        readings.retain(|(_, x)| x.is_finite() && (self.range.0..=self.range.1).contains(x));
        report.out_of_range = report.readings - readings.len();
        report.out_of_order = readings.windows(2).filter(|pair| pair[1].0 < pair[0].0).count();
        if report.out_of_order > 0 {
            readings.sort_by_key(|reading| reading.0);
        }
        let (Some(&(start, _)), Some(&(end, _))) = (readings.first(), readings.last()) else {
            return Err(Error::data(format!(
                "none of {} readings has a value in range",
                report.readings
            )));
        };

        let grid = from_midnight(start, self.step, &self.zone, self.stamp)?;
        let first = position(&grid, start)?;
        let len = checked_len(first, position(&grid, end)?, readings.len(), self.step)?;
        let grid = grid.shifted(first);
        let mut values = vec![f64::NAN; len];
        let (mut index, mut bin) = (0, Bin::new(self.aggregate));
        for same_stamp in readings.chunk_by(|a, b| a.0 == b.0) {
            report.repeated += same_stamp.len() - 1;
            let next = position(&grid, same_stamp[0].0)? as usize;
            if next != index {
                (index, bin) = (next, Bin::new(self.aggregate));
            }
            bin.add(self.merged(same_stamp)?, 1.0, 1.0);
            values[index] = bin.result;
        }
        Ok((Series::new(grid, values)?, report))
    }

    fn merged(&self, same_stamp: &[Reading]) -> Result<f64> {
        let (time, value) = same_stamp[0];
        match (same_stamp.iter().find(|other| other.1 != value), self.repeated) {
            (None, _) => Ok(value),
            (Some((_, other)), RepeatedStamps::Refuse) => Err(Error::data(format!(
                "the stamp {time} is repeated with {value} and {other}; \
                 merge such readings with `RepeatedStamps::Merge`"
            ))),
            (_, RepeatedStamps::Merge(aggregate)) => {
                let mut bin = Bin::new(aggregate);
                same_stamp.iter().for_each(|reading| bin.add(reading.1, 1.0, 1.0));
                Ok(bin.result)
            }
        }
    }
}

/// The position of the stamp that gathers a reading at `time`.
fn position(grid: &Grid, time: Timestamp) -> Result<i64> {
    Ok(match grid.stamp() {
        Stamp::End => grid.floor(time.checked_sub(SignedDuration::from_nanos(1))?) + 1,
        Stamp::Instant => grid
            .floor(time.checked_add(SignedDuration::from_millis(500 * grid.step().as_seconds()))?),
        _ => grid.floor(time),
    })
}
