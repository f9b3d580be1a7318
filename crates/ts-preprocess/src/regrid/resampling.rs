use forecast_core::{Error, Grid, Result, Series, Stamp, Step};
use jiff::{SignedDuration, Timestamp};

use super::{Aggregate, Bin, checked_len, from_midnight};

/// Changes the step of a series. The new stamps are round in local time.
///
/// Each new value comes from the old intervals that overlap its own, in proportion, so any two steps
/// will do, and so will a local day of 23 hours. A mean is held over finer steps and a sum is shared
/// among them. Instants are interpolated to a finer step, and open the intervals of a coarser one.
///
/// ```
/// use forecast_core::{Grid, Series, Step};
/// use ts_preprocess::{Aggregate, Resampling};
///
/// let grid = Grid::new("2024-01-01T00:00Z".parse()?, Step::minutes(30))?;
/// let energy = Series::new(grid, [1.0, 2.0, 3.0, 5.0])?;
/// let hourly = Resampling::new(Step::hours(1)).aggregate(Aggregate::Sum).apply(&energy)?;
/// assert_eq!(hourly.values(), [3.0, 8.0]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Resampling {
    step: Step,
    aggregate: Aggregate,
    min_coverage: f64,
}

impl Resampling {
    /// Means over `step`, missing unless the whole step has values.
    pub fn new(step: Step) -> Self {
        Self { step, aggregate: Aggregate::Mean, min_coverage: 1.0 }
    }

    /// How the values within a step become one.
    pub fn aggregate(self, aggregate: Aggregate) -> Self {
        Self { aggregate, ..self }
    }

    /// The share of a step, from 0 to 1, that must have values; 1 by default. A sum is not scaled up
    /// for what is missing.
    pub fn min_coverage(self, share: f64) -> Self {
        Self { min_coverage: share, ..self }
    }

    /// Fails if a setting is out of range, or the result would be absurdly long.
    pub fn apply(&self, series: &Series) -> Result<Series> {
        Error::check_range("min_coverage", self.min_coverage, 0.0..=1.0)?;
        let old = series.grid();
        let is_coarser = self.step.as_seconds() > old.step().as_seconds();
        let stamp =
            if old.stamp() == Stamp::Instant && is_coarser { Stamp::Start } else { old.stamp() };
        // With stamps at the end, an interval opens one stamp earlier.
        let lag = i64::from(stamp == Stamp::End);
        let opens = old.shifted(-lag);
        let new = from_midnight(opens.start(), self.step, old.zone(), stamp)?;
        let first = new.floor(opens.start());
        if series.is_empty() {
            return Series::new(new.shifted(first + lag), []);
        }
        let end = opens.time(series.len()).checked_sub(SignedDuration::from_nanos(1))?;
        let last =
            new.floor(if stamp == Stamp::Instant { old.time(series.len() - 1) } else { end });
        let len = checked_len(first, last, series.len(), self.step)?;
        let new = new.shifted(first);
        let values: Vec<f64> = match stamp {
            Stamp::Instant => (0..len).map(|index| interpolate(series, new.time(index))).collect(),
            _ => self.overlaps(series.values(), &opens, &new, len),
        };
        Series::new(new.shifted(lag), values)
    }

    /// Walks along both grids, whose stamps open their intervals.
    fn overlaps(&self, values: &[f64], old: &Grid, new: &Grid, len: usize) -> Vec<f64> {
        let start = old.start();
        let edge = |grid: &Grid, index| grid.time(index).duration_since(start).as_secs_f64();
        let (mut index, mut opens, mut closes) = (0, 0.0, edge(old, 1));
        let resample = |slot: usize| {
            let (from, to) = (edge(new, slot), edge(new, slot + 1));
            let mut bin = Bin::new(self.aggregate);
            while index < values.len() {
                let overlap = closes.min(to) - from.max(opens);
                if overlap > 0.0 && !values[index].is_nan() {
                    bin.add(values[index], overlap, overlap / (closes - opens));
                }
                if closes > to {
                    break;
                }
                (index, opens, closes) = (index + 1, closes, edge(old, index + 2));
            }
            if bin.weight + 1e-6 >= self.min_coverage * (to - from) { bin.result } else { f64::NAN }
        };
        (0..len).map(resample).collect()
    }
}

fn interpolate(series: &Series, time: Timestamp) -> f64 {
    let Ok(index) = usize::try_from(series.grid().floor(time)) else { return f64::NAN };
    let value = |index: usize| series.values().get(index).copied().unwrap_or(f64::NAN);
    let since = |later: Timestamp| later.duration_since(series.time(index)).as_secs_f64();
    match since(time) / since(series.time(index + 1)) {
        0.0 => value(index),
        share => value(index) + share * (value(index + 1) - value(index)),
    }
}
