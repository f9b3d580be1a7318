use forecast_core::Series;

use crate::statistics::{rank, sorted_present};

/// The times of day that are told apart in looking for a night.
const HOURS: usize = 24;

/// What the values of a series suggest about its kind.
#[derive(Clone, Copy, Debug)]
pub(super) struct Signs {
    /// It is near zero at the same hours of nearly every day.
    pub(super) has_nights: bool,
    /// It often rests near zero, and goes no more than a little below.
    pub(super) rests: bool,
    /// It comes close to zero.
    pub(super) dips: bool,
    pub(super) is_non_negative: bool,
}

impl Signs {
    /// `series` must be free of sentinels and spikes.
    pub(super) fn of(series: &Series) -> Self {
        let sorted = sorted_present(series.values());
        let (low, median, peak) = (rank(&sorted, 0.01), rank(&sorted, 0.5), rank(&sorted, 0.99));
        let has_floor = peak > 0.0 && low > -0.05 * peak;
        Self {
            has_nights: has_floor && has_nights(series, peak),
            rests: has_floor && rank(&sorted, 0.1) < 0.04 * peak,
            dips: has_floor && low < 0.35 * median,
            is_non_negative: rank(&sorted, 0.0) >= 0.0,
        }
    }
}

/// Hours without any reading count as dark, since many loggers sleep with the sun.
fn has_nights(series: &Series, peak: f64) -> bool {
    let step = series.step().as_seconds();
    // For each hour of the day in UTC: its steps, and the bright ones among them.
    let mut hours = [(0usize, 0usize); HOURS];
    for (time, value) in series.iter() {
        let (steps, bright) = &mut hours[time.as_second().rem_euclid(86_400) as usize / 3600];
        *steps += 1;
        *bright += usize::from(value > 0.02 * peak);
    }
    let seen = || hours.iter().filter(|(steps, _)| *steps > 0);
    let dark = seen().filter(|(steps, bright)| 50 * bright <= *steps).count();
    step <= 6 * 3600 && 8 * dark >= seen().count()
}
