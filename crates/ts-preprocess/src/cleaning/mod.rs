mod flat_lines;
mod report;
mod sentinels;
mod spikes;

use forecast_core::internal::check_positive;
use forecast_core::{Error, Result, Series, Span, Step};
use serde::{Deserialize, Serialize};

pub use report::CleaningReport;

use crate::gaps::fill_gaps;

/// Finds faulty values, makes them missing, and fills short gaps. It takes linear time.
///
/// The default removes only what no load, wind or solar series would hold. It leaves night zeros,
/// calm spells, passing clouds and ramps alone. The rules run in the order of the table.
///
/// | setting | default | removes |
/// |---|---|---|
/// | [`sentinels`](Self::sentinels) | none | the values listed |
/// | [`detect_sentinels`](Self::detect_sentinels) | on | usual codes such as −1 and −999 that stand apart from the data |
/// | [`range`](Self::range) | unlimited | values outside it |
/// | [`spikes`](Self::spikes) | 6, positive | values far from both the bulk of the data and their neighbours |
/// | [`flat_lines`](Self::flat_lines) | off | the repeats of a stuck sensor |
/// | [`flat_zeros`](Self::flat_zeros) | off | with `flat_lines`, repeated zeros too |
/// | [`fill_gaps`](Self::fill_gaps) | off | nothing; it draws a line across short gaps |
///
/// The rules read later values. Inside a forecaster, run them on the cut, as `Cleaned` does.
///
/// ```
/// use forecast_core::{Grid, Series, Span, Step};
/// use ts_preprocess::Cleaning;
///
/// let grid = Grid::new("2024-01-01T00:00Z".parse()?, Step::hours(1))?;
/// let speed = Series::new(grid, [4.0, -999.0, 6.0, 0.0, -1.0, 3.0])?;
/// let (clean, report) = Cleaning::new().fill_gaps(Span::hours(2)).apply(&speed)?;
/// assert_eq!(clean.values(), [4.0, 5.0, 6.0, 0.0, 1.5, 3.0]);
/// assert_eq!(report.sentinels, [1, 4]);
/// assert_eq!(report.to_string(), "removed 2 sentinels; filled 2 values");
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cleaning {
    sentinels: Vec<f64>,
    detect_sentinels: bool,
    range: Option<(f64, f64)>,
    spikes: Option<f64>,
    flat_lines: Option<Span>,
    flat_zeros: bool,
    fill_gaps: Span,
}

impl Default for Cleaning {
    fn default() -> Self {
        Self::none().detect_sentinels(true).spikes(6.0)
    }
}

impl Cleaning {
    /// Removes sentinels and absurd spikes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Changes nothing until rules are added.
    pub fn none() -> Self {
        Self {
            sentinels: Vec::new(),
            detect_sentinels: false,
            range: None,
            spikes: None,
            flat_lines: None,
            flat_zeros: false,
            fill_gaps: Span::steps(0),
        }
    }

    /// Removes these values wherever they occur.
    pub fn sentinels(self, codes: impl IntoIterator<Item = f64>) -> Self {
        Self { sentinels: codes.into_iter().collect(), ..self }
    }

    /// Whether to remove the codes that loggers write for a missing value (−1, −99, −999, 9999 and
    /// the like), where they lie outside the bulk of the data with no reading within a factor of 2.
    pub fn detect_sentinels(self, detect: bool) -> Self {
        Self { detect_sentinels: detect, ..self }
    }

    /// Removes values below `min` or above `max`. Either may be infinite.
    pub fn range(self, min: f64, max: f64) -> Self {
        Self { range: Some((min, max)), ..self }
    }

    /// Removes a value that lies outside the bulk of the data (all but 2 % at each end) by half the
    /// bulk's width, and jumps `threshold` large steps from the median of the seven values around
    /// it. A large step is one that 4 % of the changes exceed. A value that is ten times beyond the
    /// bulk goes whatever its neighbours are. `None` turns the rule off.
    pub fn spikes(self, threshold: impl Into<Option<f64>>) -> Self {
        Self { spikes: threshold.into(), ..self }
    }

    /// Removes the repeats of a value other than zero that is held for `length` or more, which must
    /// be at least two steps. A constant series is left alone.
    pub fn flat_lines(self, length: impl Into<Span>) -> Self {
        Self { flat_lines: Some(length.into()), ..self }
    }

    /// Whether zeros count as a flat line too. They do not by default, for the sake of nights and calms.
    pub fn flat_zeros(self, flat_zeros: bool) -> Self {
        Self { flat_zeros, ..self }
    }

    /// Draws a straight line across each gap of up to `limit` between two values.
    pub fn fill_gaps(self, limit: impl Into<Span>) -> Self {
        Self { fill_gaps: limit.into(), ..self }
    }

    /// The steps of history that the rules need to tell a fault from a rare but real value.
    pub fn history_needed(&self, step: Step) -> usize {
        let is_statistical = self.detect_sentinels || self.spikes.is_some();
        let context = Span::weeks(4).to_steps(step).clamp(100, 10_000);
        let flat_line = self.flat_lines.map_or(0, |length| length.to_steps(step).saturating_mul(2));
        flat_line.max(self.fill_gaps.to_steps(step)).max(if is_statistical { context } else { 0 })
    }

    /// The cleaned series, and what was changed. Fails if a setting is out of range.
    pub fn apply(&self, series: &Series) -> Result<(Series, CleaningReport)> {
        let step = series.step();
        self.check(step)?;
        let mut report = CleaningReport::default();
        let mut values = series.values().to_vec();

        let mut codes = self.sentinels.clone();
        if self.detect_sentinels {
            codes.extend(sentinels::detect(&values));
        }
        report.sentinels = remove(&mut values, |all| positions(all, |x| codes.contains(&x)));
        if let Some((min, max)) = self.range {
            report.out_of_range = remove(&mut values, |all| positions(all, |x| x < min || x > max));
        }
        if let Some(threshold) = self.spikes {
            report.spikes = remove(&mut values, |all| spikes::find(all, threshold));
        }
        if let Some(length) = self.flat_lines.map(|length| length.to_steps(step)) {
            report.flat_lines =
                remove(&mut values, |all| flat_lines::find(all, length, self.flat_zeros));
        }
        report.filled = fill_gaps(&mut values, whole_steps(self.fill_gaps, step));
        Ok((series.with_values(values)?, report))
    }

    fn check(&self, step: Step) -> Result<()> {
        self.range.map_or(Ok(()), check_range)?;
        self.spikes.map_or(Ok(()), |threshold| check_positive("spikes", threshold))?;
        if let Some(length) = self.flat_lines.filter(|length| length.to_steps(step) < 2) {
            let problem = format!("must be at least two steps of {step}, but is {length}");
            return Err(Error::parameter("flat_lines", problem));
        }
        Ok(())
    }
}

pub(crate) fn check_range((min, max): (f64, f64)) -> Result<()> {
    if min <= max {
        return Ok(());
    }
    Err(Error::parameter("range", format!("must rise, but is {min} to {max}")))
}

/// The most steps that fit into `span`.
fn whole_steps(span: Span, step: Step) -> usize {
    let count = span.to_steps(Step::seconds(1));
    if span == Span::steps(count) { count } else { count / step.as_seconds() as usize }
}

fn positions(values: &[f64], is_faulty: impl Fn(f64) -> bool) -> Vec<usize> {
    (0..values.len()).filter(|&index| is_faulty(values[index])).collect()
}

fn remove(values: &mut [f64], find: impl FnOnce(&[f64]) -> Vec<usize>) -> Vec<usize> {
    let found = find(values);
    found.iter().for_each(|&index| values[index] = f64::NAN);
    found
}

/// The lowest and highest of `values` without 2 % of them, and at least `spare`, at each end.
fn bulk(mut values: Vec<f64>, spare: usize) -> Option<(f64, f64)> {
    let last = values.len().checked_sub(1)?;
    let trimmed = (values.len() / 50).max(spare).min(last / 2);
    let mut ranked = |rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1;
    Some((ranked(trimmed), ranked(last - trimmed)))
}
