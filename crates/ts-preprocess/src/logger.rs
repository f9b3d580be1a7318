use forecast_core::{Result, Series, Span, Step};
use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;

use crate::{
    Aggregate, Cleaning, FittedScaler, Gridding, GriddingReport, RepeatedStamps, Resampling,
    SavitzkyGolay, Scaler, complete_days, contiguous_blocks,
};

/// Turns a logger's raw readings into a series that a model can take, in linear time.
///
/// It drops readings out of range and repeated stamps, smooths, fills short gaps, resamples and
/// scales. Each stage is also a type of its own. Smoothing and filling read later values, and the
/// scale comes from all of them: to score a model, clean only what precedes each origin.
///
/// | setting | default |
/// |---|---|
/// | [`zone`](Self::zone) | UTC |
/// | [`logging_step`](Self::logging_step) | a second |
/// | [`range`](Self::range) | every finite value |
/// | [`smoothing`](Self::smoothing) | parabolas over 61 readings |
/// | [`fill_gaps`](Self::fill_gaps) | 15 minutes |
///
/// ```
/// use forecast_core::{Step, jiff::Timestamp};
/// use ts_preprocess::LoggerCleaning;
///
/// let irradiance = |second: i64| (-900.0 * (second as f64 * 7.27e-5).cos()).max(0.0);
/// let seconds = (0..86_400).filter(|second| !(40_000..40_600).contains(second));
/// let readings = seconds.map(|second| (Timestamp::constant(second, 0), irradiance(second)));
/// let log = LoggerCleaning::published(Step::minutes(5)).apply(readings)?;
/// assert_eq!((log.series.len(), log.filled), (288, 600));
/// assert_eq!((log.blocks().len(), log.complete_days().len()), (1, 1));
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct LoggerCleaning {
    step: Step,
    zone: TimeZone,
    logging_step: Step,
    range: (f64, f64),
    smoothing: Option<SavitzkyGolay>,
    fill_gaps: Span,
}

/// The result of a [`LoggerCleaning`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CleanedLog {
    /// The means over each step, in the readings' unit. A step that touches a long gap is missing.
    pub series: Series,
    /// The same from 0 to 1.
    pub scaled: Series,
    /// What turns one into the other.
    pub scaler: FittedScaler,
    /// What became of the readings.
    pub readings: GriddingReport,
    /// The logging steps that were interpolated.
    pub filled: usize,
}

impl LoggerCleaning {
    /// Cleans readings into means over `step`.
    pub fn new(step: Step) -> Self {
        Self {
            step,
            zone: TimeZone::UTC,
            logging_step: Step::seconds(1),
            range: (f64::MIN, f64::MAX),
            smoothing: Some(SavitzkyGolay::window(61)),
            fill_gaps: Span::minutes(15),
        }
    }

    /// The solar study's stages, for irradiance in W/m². It gives no range; this one keeps a
    /// sensor's night offset and the peaks at cloud edges: −20 to 2,000.
    pub fn published(step: Step) -> Self {
        Self::new(step).range(-20.0, 2000.0)
    }

    /// The zone of the local days.
    pub fn zone(self, zone: TimeZone) -> Self {
        Self { zone, ..self }
    }

    /// How often the logger takes a reading.
    pub fn logging_step(self, step: Step) -> Self {
        Self { logging_step: step, ..self }
    }

    /// Drops readings below `min` or above `max`, and keeps smoothed values between them.
    pub fn range(self, min: f64, max: f64) -> Self {
        Self { range: (min, max), ..self }
    }

    /// The smoothing, or `None` for none.
    pub fn smoothing(self, smoothing: impl Into<Option<SavitzkyGolay>>) -> Self {
        Self { smoothing: smoothing.into(), ..self }
    }

    /// The longest gap that is interpolated.
    pub fn fill_gaps(self, limit: impl Into<Span>) -> Self {
        Self { fill_gaps: limit.into(), ..self }
    }

    /// Fails as [`Gridding::apply`] and [`SavitzkyGolay::apply`] do, or if no step is complete.
    pub fn apply(
        &self,
        readings: impl IntoIterator<Item = (Timestamp, f64)>,
    ) -> Result<CleanedLog> {
        let (min, max) = self.range;
        let gridding = Gridding::new(self.logging_step).zone(self.zone.clone()).range(min, max);
        let (mut raw, readings) =
            gridding.repeated(RepeatedStamps::Merge(Aggregate::First)).apply(readings)?;
        if let Some(smoothing) = self.smoothing {
            raw = smoothing.apply(&raw)?.map(|value| value.clamp(min, max))?;
        }
        let (whole, report) = Cleaning::none().fill_gaps(self.fill_gaps).apply(&raw)?;
        let series = Resampling::new(self.step).apply(&whole)?;
        let scaler = Scaler::min_max().fit_values(series.values())?;
        let scaled = series.map(|value| scaler.scale(value))?;
        Ok(CleanedLog { series, scaled, scaler, readings, filled: report.filled.len() })
    }
}

impl CleanedLog {
    /// The stretches of [`series`](Self::series) between the long gaps.
    pub fn blocks(&self) -> Vec<Series> {
        contiguous_blocks(&self.series)
    }

    /// The local days of [`series`](Self::series) without a long gap.
    pub fn complete_days(&self) -> Vec<(Date, Series)> {
        complete_days(&self.series)
    }
}
