use std::ops::Range;

use forecast_core::{Result, Series};
use jiff::civil::Time;
use jiff::tz::{Offset, TimeZone};
use ts_preprocess::DayTable;

use crate::solar::clouds::CloudForecast;
use crate::solar::sky::{Signal, Sky, TWILIGHT};
use crate::solar::station::Station;
use crate::statistics::{or, weighted_mean};

/// The share of a day's light that must have been measured for the day to take a profile.
const MIN_SEEN: f64 = 0.25;

/// A cut in solar days, which start at the site's midnight whatever the data's zone.
#[derive(Debug)]
pub(super) struct Days<'a> {
    pub(super) sky: &'a Sky,
    pub(super) signal: Signal,
    /// The signal, with the nights filled.
    pub(super) series: Series,
    /// Each day's mean index, until the origin; NaN if too little of it was seen.
    pub(super) means: Vec<f64>,
    /// The mean index that each day's cloud forecast implies, until the end of the forecast.
    pub(super) clouds: Option<Vec<f64>>,
    pub(super) slots: usize,
    first_slot: usize,
}

impl<'a> Days<'a> {
    pub(super) fn new(
        sky: &'a Sky,
        station: &Station,
        signal: Signal,
        clouds: Option<&CloudForecast>,
    ) -> Result<Self> {
        let grid = sky.data.grid();
        let hours = station.site().map_or(0, |site| (site.longitude() / 15.0).round() as i32);
        let grid = grid.clone().with_zone(TimeZone::fixed(Offset::from_seconds(3600 * hours)?));
        let series = Series::new(grid.clone(), [])?;
        let slots = DayTable::new(&series)?.values().columns();
        let since_midnight = grid.clock(0).time().duration_since(Time::midnight()).as_secs();
        let first_slot = (since_midnight / grid.step().as_seconds()) as usize;
        let mut days =
            Self { sky, signal, series, means: Vec::new(), clouds: None, slots, first_slot };

        days.means = days.until(sky.len()).map(|day| days.mean(day)).collect();
        if let Some(clouds) = clouds.map(|clouds| clouds.indices(sky)).transpose()? {
            let implied = |day| {
                weighted_mean(
                    days.positions(day, clouds.len()).map(|at| (clouds[at], sky.clear[at])),
                )
            };
            days.clouds = Some(days.until(clouds.len()).map(implied).collect());
        }
        let value = |at: usize| {
            let night = or(days.means[days.place(at).0], 1.0);
            signal.unit(sky, at) * if sky.clear[at] < TWILIGHT { night } else { sky.index[at] }
        };
        days.series = Series::new(grid, (0..sky.len()).map(value).collect::<Vec<_>>())?;
        Ok(days)
    }

    /// The day and the slot of a position.
    pub(super) fn place(&self, at: usize) -> (usize, usize) {
        ((at + self.first_slot) / self.slots, (at + self.first_slot) % self.slots)
    }

    /// The positions of `day` before `end`.
    pub(super) fn positions(&self, day: usize, end: usize) -> Range<usize> {
        let start = |day: usize| (day * self.slots).saturating_sub(self.first_slot).min(end);
        start(day)..start(day + 1)
    }

    /// The days that start before the position `end`.
    fn until(&self, end: usize) -> Range<usize> {
        0..end.checked_sub(1).map_or(0, |last| self.place(last).0 + 1)
    }

    fn mean(&self, day: usize) -> f64 {
        let (sky, positions) = (self.sky, self.positions(day, self.sky.len()));
        let whole: f64 =
            sky.clear[positions.end.saturating_sub(self.slots)..positions.end].iter().sum();
        let seen = positions
            .filter(|&at| !sky.index[at].is_nan())
            .map(|at| (sky.index[at], sky.clear[at]));
        let is_enough = seen.clone().map(|(_, clear)| clear).sum::<f64>() >= MIN_SEEN * whole;
        if is_enough { weighted_mean(seen) } else { f64::NAN }
    }
}
