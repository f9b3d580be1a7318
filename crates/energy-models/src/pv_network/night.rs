use std::ops::Range;

use energy_physics::Site;
use forecast_core::{Dataset, Result, Step};
use serde::{Deserialize, Serialize};

use crate::statistics::is_never_negative;

/// The days that tell the night where there is no site.
const RECENT_DAYS: usize = 7;
/// How many of them must have a reading for a time of day.
const MIN_DAYS: usize = 3;

/// How a model tells which steps lie in the night.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Night {
    /// The series does not rest at night.
    Never,
    /// The sun is down for the whole interval.
    Sun(Site),
    /// That time of day had no output on any recent day that had some at another time.
    Recent,
}

impl Night {
    /// Goes by the sun if there is a site and the target follows it, or else by recent days if the
    /// target rests at zero for much of the time.
    pub(super) fn choose(data: &Dataset, site: Option<Site>) -> Result<Self> {
        if let Some(site) = site
            && follows_sun(site, data)?
        {
            return Ok(Self::Sun(site));
        }
        let values = data.target().values();
        let zeros = values.iter().filter(|&&value| value == 0.0).count();
        let rests = 5 * zeros >= data.len() - data.target().missing();
        let follows_days =
            rests && is_never_negative(values) && steps_per_day(data.step()).is_some();
        Ok(if follows_days { Self::Recent } else { Self::Never })
    }

    /// The steps of history that [`Night::at`] reads.
    pub(super) fn history(self, step: Step) -> usize {
        match self {
            Self::Recent => RECENT_DAYS * steps_per_day(step).unwrap_or(0),
            _ => 0,
        }
    }

    /// Whether each of `leads` from the origin of `data` lies in the night.
    pub(super) fn at(self, data: &Dataset, leads: Range<usize>) -> Result<Vec<bool>> {
        match (self, steps_per_day(data.step())) {
            (Self::Sun(site), _) => {
                sun_is_down(site, data, data.len() + leads.start..data.len() + leads.end)
            }
            (Self::Recent, Some(day)) => {
                // An outage says nothing about the night.
                let days = data.target().values().rchunks_exact(day).take(RECENT_DAYS);
                let days: Vec<_> =
                    days.filter(|day| day.iter().any(|&value| value > 0.0)).collect();
                let is_night = |lead: usize| {
                    let mut readings = days.iter().map(|x| x[lead % day]).filter(|x| !x.is_nan());
                    readings.clone().count() >= MIN_DAYS && readings.all(|value| value <= 0.0)
                };
                Ok(leads.map(is_night).collect())
            }
            _ => Ok(vec![false; leads.len()]),
        }
    }
}

/// Whether there are nights, and the target leaves no more than a trace in them, as twilight and
/// an inverter's own use do.
fn follows_sun(site: Site, data: &Dataset) -> Result<bool> {
    let is_dark = sun_is_down(site, data, 0..data.len())?;
    let mean_size = |dark: bool| {
        let pairs = data.target().values().iter().zip(&is_dark);
        let sizes = pairs.filter(|(x, is)| **is == dark && !x.is_nan()).map(|(x, _)| x.abs());
        sizes.clone().sum::<f64>() / sizes.count().max(1) as f64
    };
    Ok(is_dark.contains(&true) && mean_size(true) < 0.03 * mean_size(false))
}

/// Whether the sun stays below the horizon during each of the intervals at `indices`.
pub(super) fn sun_is_down(site: Site, data: &Dataset, indices: Range<usize>) -> Result<Vec<bool>> {
    let grid = data.grid().shifted(indices.start as i64);
    let daylight = site.interval_means(&grid, indices.len(), |_, sun| f64::from(sun.is_up()))?;
    Ok(daylight.values().iter().map(|&share| share == 0.0).collect())
}

/// `None` unless a day has several steps, and a whole number of them.
fn steps_per_day(step: Step) -> Option<usize> {
    let count = step.per_day();
    (count > 1.0 && count.fract() == 0.0).then_some(count as usize)
}
