use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use wattcast::Grid;

/// A linear axis with its own ticks.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    range: Range<f64>,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis around the finite `values`, with about `count` ticks at round numbers.
    pub(crate) fn numbers(values: impl IntoIterator<Item = f64>, count: usize) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let ends =
            finite.fold(None, |ends, x| Some(ends.map_or((x, x), |(a, b)| (x.min(a), x.max(b)))));
        let (low, high) = ends.unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        let margin = if high - low > 1e-9 * size {
            0.03 * (high - low)
        } else {
            0.05 * size + f64::from(size == 0.0)
        };
        Self::spanning(low - margin..high + margin, count, 0.0)
    }

    /// An axis over `range` with ticks at whole numbers.
    pub(crate) fn integers(range: Range<f64>, count: usize) -> Self {
        Self::spanning(range, count, 1.0)
    }

    fn spanning(range: Range<f64>, count: usize, least_spacing: f64) -> Self {
        let rough = ((range.end - range.start) / count as f64).max(least_spacing);
        let power = 10f64.powf(rough.log10().floor());
        let round = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough * 0.999);
        let spacing = round.unwrap_or(10.0) * power;
        let label = |value: f64| match value.abs() {
            0.0 => "0".into(),
            1e-4..1e7 => format!("{value:.*}", (-spacing.log10()).ceil() as usize),
            _ => format!("{:e}", value as f32),
        };
        let ticks =
            (0..=count).map(|tick| ((range.start / spacing).ceil() + tick as f64) * spacing);
        let ticks = ticks.filter(|&value| value <= range.end).map(|it| (it, label(it))).collect();
        Self { range, ticks }
    }

    /// An axis of the positions `range` on `grid`, with ticks at round local times.
    pub(crate) fn times(grid: &Grid, range: Range<usize>) -> Self {
        const MINUTES: [i64; 11] = [1, 5, 15, 60, 180, 360, 720, 1440, 2880, 10_080, 20_160];
        const MONTHS: [i64; 6] = [1, 2, 3, 6, 12, 60];
        let wanted = range.len() as i64 * grid.step().as_seconds() / 60 / 10;
        let wanted = wanted.max(grid.step().as_seconds() / 60);
        let minutes = MINUTES.into_iter().find(|&minutes| minutes >= wanted);
        let months = MONTHS.into_iter().find(|months| months * 43_800 >= wanted).unwrap_or(240);
        let clock = |index: usize| grid.zone().to_datetime(grid.time(index));
        // A tick goes where this number changes. The epoch was three days after a Monday.
        let period = |index| match (minutes, clock(index)) {
            (Some(minutes), time) => {
                let since = time.duration_since(jiff::civil::date(1969, 12, 29).at(0, 0, 0, 0));
                since.as_mins().div_euclid(minutes)
            }
            (None, time) => (i64::from(time.year()) * 12 + i64::from(time.month()) - 1) / months,
        };
        let label = |index| {
            let time = clock(index);
            let starts_day = time.date() != clock(index - 1).date();
            let format = match minutes {
                None => "%b %Y",
                Some(_) if starts_day => "%a %-d %b",
                Some(_) => "%H:%M",
            };
            time.strftime(format).to_string()
        };
        let ticks = (range.start + 1..range.end).filter(|&at| period(at) != period(at - 1));
        let ticks = ticks.map(|index| (index as f64, label(index))).collect();
        Self { range: range.start as f64 - 0.5..range.end as f64 - 0.5, ticks }
    }

    /// The same ticks, named by `label`.
    pub(crate) fn labelled(mut self, label: impl Fn(f64) -> String) -> Self {
        self.ticks.iter_mut().for_each(|(value, text)| *text = label(*value));
        self
    }

    /// The room that the labels need beside a vertical axis, in pixels.
    pub(super) fn label_width(&self) -> u32 {
        let longest = self.ticks.iter().map(|(_, text)| text.chars().count()).max();
        longest.map_or(0, |longest| 8 * longest as u32 + 12)
    }

    pub(crate) fn without_ticks(self) -> Self {
        Self { ticks: Vec::new(), ..self }
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let share = (value - self.range.start) / (self.range.end - self.range.start);
        from + (share.clamp(0.0, 1.0) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let wanted = if hint.weight().allow_light_points() { 0 } else { self.ticks.len() };
        self.ticks.iter().take(wanted).map(|(value, _)| *value).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks
            .iter()
            .find(|(tick, _)| tick == value)
            .map(|(_, text)| text.clone())
            .unwrap_or_default()
    }
}
