use forecast_core::{Dataset, Feature, ModelInfo, Result, SavedFeature, Span, Step};
use serde::{Deserialize, Serialize};
use ts_preprocess::Cyclic;

use crate::wind_columns::Wind;

/// The latest values, which come first in the table.
pub(super) const LAGS: usize = 3;
/// The daily pattern is the mean over each of these numbers of days.
const PATTERN_DAYS: [usize; 3] = [1, 5, 14];
const DAY_WAVES: Cyclic = Cyclic::daily().harmonics(3);

/// Everything that the wind-speed model reads, beside plain lags and covariates.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct WindInputs {
    /// The steps of history read.
    history: usize,
    /// The steps in a day, or 0 where they are too long to show a daily pattern.
    day: usize,
    seasons: bool,
    known: Vec<String>,
    winds: Vec<Wind>,
}

/// Takes a column's value, and a way to name it.
type Sink<'a> = &'a mut dyn FnMut(f64, std::fmt::Arguments<'_>);

impl WindInputs {
    pub(super) fn new(data: &Dataset, winds: &[Wind]) -> Self {
        let day = Span::days(1).to_steps(data.step());
        Self {
            history: (15 * day).max(48).min(data.len() / 4),
            day: if day >= 4 { day } else { 0 },
            // With less than a year, the seasons would act as a trend.
            seasons: data.len() >= Span::days(360).to_steps(data.step()),
            known: data.known_names().map(String::from).collect(),
            winds: winds.into(),
        }
    }

    pub(super) fn describe(&self, info: ModelInfo) -> ModelInfo {
        let info =
            info.with_choice("steps of history", self.history).with_choice("seasons", self.seasons);
        self.winds.iter().fold(info, |info, wind| info.with_choice("forecast wind", wind))
    }

    /// The number of columns at the end that are products for the linear model.
    pub(super) fn linear_only(&self) -> usize {
        self.names().iter().filter(|name| name.starts_with('(')).count()
    }

    /// Gives every column in order. Without a cut, only the names mean anything.
    fn columns(&self, at: Option<(&Dataset, usize)>, sink: Sink<'_>) -> Result<()> {
        let all = at.map_or(&[][..], |(cut, _)| cut.target().values());
        let (past, lead) =
            (&all[all.len().saturating_sub(self.history)..], at.map_or(0, |at| at.1));
        let mut present = past.iter().rev().copied().filter(|value| !value.is_nan());
        let last = present.next().unwrap_or(f64::NAN);
        let change = last - present.next().unwrap_or(last);
        sink(change, format_args!("last change"));

        let (mut level, mut means) = (Level::default(), Vec::with_capacity(8));
        for window in
            [6, 12, 24, 72, 288, 1440].into_iter().filter(|&window| window <= self.history)
        {
            past.iter()
                .rev()
                .take(window)
                .skip(level.seen)
                .for_each(|&value| level.add(value - last));
            means.push(level.mean());
            sink(level.mean(), format_args!("mean of {window} less the last"));
            if window == 6 || window == 24 {
                sink(level.deviation(), format_args!("deviation of {window}"));
                sink(level.max - level.min, format_args!("range of {window}"));
            }
        }
        self.daily_pattern(past, lead, last, sink);
        let weather = self.weather(at, sink)?;

        let (mut waves, mut seasons) = ([0.0; 6], [0.0; 2]);
        if let Some((cut, lead)) = at {
            DAY_WAVES.write(cut, lead, &mut waves)?;
            Cyclic::yearly().write(cut, lead, &mut seasons)?;
        }
        let waves = &waves[..if self.day > 0 { waves.len() } else { 0 }];
        let seasons = &seasons[..if self.seasons { seasons.len() } else { 0 }];
        waves.iter().for_each(|&wave| sink(wave, format_args!("time of day")));
        seasons.iter().for_each(|&wave| sink(wave, format_args!("season")));

        // How long a departure from the usual lasts depends on the hour and on the lead.
        let departures =
            [last, change].into_iter().chain(means.iter().copied().step_by(2)).chain(weather);
        let nearness = 1.0 / (1 + lead) as f64;
        for driver in departures.chain(seasons.iter().copied()) {
            waves.iter().for_each(|wave| sink(driver * wave, format_args!("(by time of day)")));
            sink(driver * nearness, format_args!("(by lead)"));
        }
        sink(last.abs().sqrt(), format_args!("(root of the last)"));
        sink(change.abs(), format_args!("(size of the last change)"));
        Ok(())
    }

    /// The usual speed at the time forecast, and its usual change since the time of the last value.
    fn daily_pattern(&self, past: &[f64], lead: usize, last: f64, sink: Sink<'_>) {
        let whole_days = self.history.saturating_sub(1).checked_div(self.day).unwrap_or(0);
        let mut counts = PATTERN_DAYS.map(|days| days.min(whole_days)).to_vec();
        counts.dedup();
        for days in counts.into_iter().filter(|&days| days > 0) {
            let usual = |back: usize| {
                let mut level = Level::default();
                let same_time = past.iter().rev().skip(back).step_by(self.day).take(days);
                same_time.for_each(|&value| level.add(value - last));
                level.mean()
            };
            let then = usual(self.day - 1 - lead % self.day);
            sink(then, format_args!("pattern of {days} days less the last"));
            sink(then - usual(self.day), format_args!("change in the pattern of {days} days"));
        }
    }

    /// How each known column changes from the last value to the time forecast, and the speed of each
    /// forecast wind. Returns the first of those speeds and its change.
    fn weather(&self, at: Option<(&Dataset, usize)>, sink: Sink<'_>) -> Result<Vec<f64>> {
        let ends = |name: &str| -> Result<[f64; 2]> {
            let Some((cut, lead)) = at else { return Ok([f64::NAN; 2]) };
            let column = cut.known(name)?;
            let value = |index: usize| column.get(index).copied().unwrap_or(f64::NAN);
            Ok([value(cut.len().wrapping_sub(1)), value(cut.len().saturating_add(lead))])
        };
        for name in &self.known {
            let [now, then] = ends(name)?;
            sink(then - now, format_args!("change of {name}"));
        }
        let mut speeds = Vec::new();
        for wind in &self.winds {
            let [now, then] = match wind {
                Wind::Components(u, v) => {
                    let (east, north) = (ends(u)?, ends(v)?);
                    [0, 1].map(|end| east[end].hypot(north[end]))
                }
                Wind::Polar(speed, _) | Wind::Speed(speed) => ends(speed)?,
            };
            sink(then, format_args!("speed of {wind}"));
            sink(then - now, format_args!("change in the speed of {wind}"));
            speeds.extend([then, then - now]);
        }
        speeds.truncate(2);
        Ok(speeds)
    }
}

/// Running statistics of values that are measured from the last one. Without any, they are zero.
#[derive(Default)]
struct Level {
    seen: usize,
    count: f64,
    sum: f64,
    squares: f64,
    min: f64,
    max: f64,
}

impl Level {
    fn add(&mut self, value: f64) {
        self.seen += 1;
        if !value.is_nan() {
            self.count += 1.0;
            self.sum += value;
            self.squares += value * value;
            (self.min, self.max) = (self.min.min(value), self.max.max(value));
        }
    }

    fn mean(&self) -> f64 {
        self.sum / self.count.max(1.0)
    }

    fn deviation(&self) -> f64 {
        (self.squares / self.count.max(1.0) - self.mean().powi(2)).max(0.0).sqrt()
    }
}

impl Feature for WindInputs {
    fn names(&self) -> Vec<String> {
        let mut names = Vec::new();
        // Without a cut there is no column to miss.
        let _ = self.columns(None, &mut |_, name| names.push(name.to_string()));
        names
    }

    fn write(&self, cut: &Dataset, lead: usize, row: &mut [f64]) -> Result<()> {
        let mut cells = row.iter_mut();
        self.columns(Some((cut, lead)), &mut |value, _| {
            cells.next().into_iter().for_each(|cell| *cell = value)
        })
    }

    fn history_needed(&self, _: Step) -> usize {
        self.history
    }

    fn as_saved(&self) -> Option<&dyn SavedFeature> {
        Some(self)
    }
}

#[typetag::serde(name = "wind-speed-inputs")]
impl SavedFeature for WindInputs {}
