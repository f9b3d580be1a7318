//! Moves a known column onto another time axis.

use forecast_core::{Error, Grid, Result, Series, Stamp};

/// The most stamps that a column may be stretched to, unless it already has more.
const MAX_STRETCHED: usize = 50_000_000;

/// The mean of `source` over each interval of `grid`, until `source` ends.
///
/// An interval that is less than half covered is missing.
pub(crate) fn aligned(source: &Series, grid: &Grid) -> Result<Vec<f64>> {
    if source.grid() == grid {
        return Ok(source.values().to_vec());
    }
    let len = usize::try_from(grid.floor(source.end()).saturating_add(2)).unwrap_or(0);
    if len > MAX_STRETCHED.max(source.len() + 2) {
        return Err(Error::data(format!(
            "a known column reaches {len} steps past the target's start, \
             and the limit is {MAX_STRETCHED}"
        )));
    }
    let value = |index| {
        let (from, to) = grid.interval(index);
        // Segment `i` of instants and of starts begins at stamp `i`, and one of ends a stamp earlier.
        let first = source.grid().floor(from) + i64::from(source.grid().stamp() == Stamp::End);
        let segments = (first.max(0) as usize..source.len()).map(|at| Segment::of(source, at));
        mean(segments, from.as_second(), to.as_second())
    };
    Ok((0..len).map(value).collect())
}

/// As [`aligned`], for degrees: between 350 and 10 lies 0.
pub(crate) fn aligned_angles(source: &Series, grid: &Grid) -> Result<Vec<f64>> {
    if source.grid() == grid {
        return aligned(source, grid);
    }
    let east = aligned(&source.map(|angle| angle.to_radians().sin())?, grid)?;
    let north = aligned(&source.map(|angle| angle.to_radians().cos())?, grid)?;
    // Rounded, so that north does not come out as 359.999….
    let angle = |(east, north): (&f64, f64)| (east.atan2(north).to_degrees() * 1e9).round() / 1e9;
    Ok(east.iter().zip(north).map(|pair| (angle(pair) + 360.0) % 360.0).collect())
}

/// A straight piece of a column, between two times in seconds.
struct Segment {
    from: i64,
    to: i64,
    first: f64,
    last: f64,
}

impl Segment {
    fn of(source: &Series, index: usize) -> Self {
        let first = source.values()[index];
        let ((from, to), last) = if source.grid().stamp() == Stamp::Instant {
            let next = source.values().get(index + 1).copied().unwrap_or(f64::NAN);
            ((source.time(index), source.time(index + 1)), next)
        } else {
            (source.grid().interval(index), first)
        };
        Self { from: from.as_second(), to: to.as_second(), first, last }
    }

    fn at(&self, time: f64) -> f64 {
        let share = (time - self.from as f64) / (self.to - self.from) as f64;
        if share == 0.0 { self.first } else { self.first + share * (self.last - self.first) }
    }
}

fn mean(mut segments: impl Iterator<Item = Segment>, from: i64, to: i64) -> f64 {
    if from == to {
        let around = segments.next().filter(|segment| segment.from <= from);
        return around.map_or(f64::NAN, |segment| segment.at(from as f64));
    }
    let (mut mean, mut covered) = (0.0, 0);
    for segment in segments.take_while(|segment| segment.from < to) {
        let (start, end) = (segment.from.max(from), segment.to.min(to));
        let value = segment.at((start + end) as f64 / 2.0);
        if end > start && !value.is_nan() {
            covered += end - start;
            mean += (value - mean) * ((end - start) as f64 / covered as f64);
        }
    }
    if 2 * covered >= to - from { mean } else { f64::NAN }
}
