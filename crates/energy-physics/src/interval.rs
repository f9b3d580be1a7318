//! Intervals as seconds since 1970.

use forecast_core::Grid;
use jiff::Timestamp;

pub(crate) fn seconds(time: Timestamp) -> f64 {
    time.as_duration().as_secs_f64()
}

pub(crate) fn interval(grid: &Grid, index: usize) -> (f64, f64) {
    let (start, end) = grid.interval(index);
    (seconds(start), seconds(end))
}

pub(crate) fn middle((start, end): (f64, f64)) -> f64 {
    0.5 * (start + end)
}

/// Equal parts of an interval, each up to `longest` seconds long.
pub(crate) fn parts(
    (start, end): (f64, f64),
    longest: f64,
) -> impl ExactSizeIterator<Item = (f64, f64)> {
    // The cap is a prime, so that the parts of a very long interval meet every time of day.
    let count = (((end - start) / longest).ceil() as usize).clamp(1, 2017);
    let edge = move |part: usize| start + (end - start) * part as f64 / count as f64;
    (0..count).map(move |part| (edge(part), edge(part + 1)))
}

pub(crate) fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}
