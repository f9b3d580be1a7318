use std::f64::consts::TAU;

use forecast_core::{Dataset, Error, Feature, Result, SavedFeature, Span, Step};
use jiff::civil::{DateTime, date};
use serde::{Deserialize, Serialize};

/// The sine and cosine of a cycle on the wall clock, at the time forecast, and of its harmonics.
///
/// ```
/// use forecast_core::Feature;
/// use ts_preprocess::Cyclic;
///
/// let daily = Cyclic::daily().harmonics(2);
/// assert_eq!(daily.names(), ["day_sin1", "day_cos1", "day_sin2", "day_cos2"]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cyclic {
    period: Period,
    harmonics: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Period {
    Day,
    Week,
    Year,
    Span(Span),
}

/// Where cycles of any other period start.
const FIRST_MONDAY: DateTime = date(1970, 1, 5).at(0, 0, 0, 0);

impl Cyclic {
    /// A cycle of any `period`. Writing the feature fails if that is zero.
    pub fn new(period: impl Into<Span>) -> Self {
        Self { period: Period::Span(period.into()), harmonics: 1 }
    }

    /// The day, from local midnight.
    pub const fn daily() -> Self {
        Self { period: Period::Day, harmonics: 1 }
    }

    /// The week, from Monday.
    pub const fn weekly() -> Self {
        Self { period: Period::Week, harmonics: 1 }
    }

    /// The year, from 1 January.
    pub const fn yearly() -> Self {
        Self { period: Period::Year, harmonics: 1 }
    }

    /// Gives the waves of 1 to `count` times the frequency; 1 by default.
    pub const fn harmonics(self, count: u8) -> Self {
        Self { harmonics: count, ..self }
    }

    /// The share of the cycle that has passed at `clock`, from 0 to below 1.
    fn phase(&self, clock: DateTime, step: Step) -> f64 {
        let day = || hour(clock) / 24.0;
        match self.period {
            Period::Day => day(),
            Period::Week => (f64::from(clock.weekday().to_monday_zero_offset()) + day()) / 7.0,
            Period::Year => {
                (f64::from(clock.day_of_year() - 1) + day()) / f64::from(clock.days_in_year())
            }
            Period::Span(span) => {
                let length = seconds(span, step).max(1.0);
                clock.duration_since(FIRST_MONDAY).as_secs_f64().rem_euclid(length) / length
            }
        }
    }

    /// Fills the next of `cells`.
    pub(crate) fn write_at<'a>(
        &self,
        clock: DateTime,
        step: Step,
        cells: &mut impl Iterator<Item = &'a mut f64>,
    ) -> Result<()> {
        if matches!(self.period, Period::Span(span) if span.to_steps(step) == 0) {
            return Err(Error::parameter("period", "of a cycle must not be zero"));
        }
        // Each harmonic is the one before it, turned by the first.
        let (sin, cos) = (TAU * self.phase(clock, step)).sin_cos();
        let mut wave = [0.0, 1.0];
        for _ in 0..self.harmonics {
            wave = [wave[0] * cos + wave[1] * sin, wave[1] * cos - wave[0] * sin];
            // A wave that the step samples at its zeros must be constant, not rounding noise.
            let exact = wave.map(|value| if value.abs() < 1e-12 { 0.0 } else { value });
            fill(cells, exact);
        }
        Ok(())
    }
}

/// The length of `span`, not rounded to whole steps.
fn seconds(span: Span, step: Step) -> f64 {
    let count = span.to_steps(Step::seconds(1));
    let unit = if span == Span::steps(count) { step.as_seconds() } else { 1 };
    count as f64 * unit as f64
}

/// The hours since midnight, with their fraction.
pub(crate) fn hour(clock: DateTime) -> f64 {
    f64::from(clock.hour()) + f64::from(clock.minute()) / 60.0 + f64::from(clock.second()) / 3600.0
}

/// Writes `values` to the next of `cells`.
pub(crate) fn fill<'a>(
    cells: &mut impl Iterator<Item = &'a mut f64>,
    values: impl IntoIterator<Item = f64>,
) {
    values.into_iter().zip(cells).for_each(|(value, cell)| *cell = value);
}

impl Feature for Cyclic {
    fn names(&self) -> Vec<String> {
        let period = match self.period {
            Period::Day => "day".into(),
            Period::Week => "week".into(),
            Period::Year => "year".into(),
            Period::Span(span) => format!("cycle_{span}"),
        };
        let pair = |harmonic| ["sin", "cos"].map(|wave| format!("{period}_{wave}{harmonic}"));
        (1..=self.harmonics).flat_map(pair).collect()
    }

    fn write(&self, cut: &Dataset, lead: usize, row: &mut [f64]) -> Result<()> {
        let clock = cut.grid().clock(cut.len().saturating_add(lead));
        self.write_at(clock, cut.step(), &mut row.iter_mut())
    }

    fn as_saved(&self) -> Option<&dyn SavedFeature> {
        Some(self)
    }
}

#[typetag::serde(name = "cyclic")]
impl SavedFeature for Cyclic {}
