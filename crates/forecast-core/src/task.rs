use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::internal::present_len;
use crate::{Dataset, Error, FitOptions, Forecast, Grid, Monitor, Result, Span};

/// What to forecast: how far, after what gap, and with which quantiles.
///
/// The first forecast is for origin + gap. A *lead* counts steps from the origin, so a task's
/// leads are `gap..gap + horizon`, and lead 0 is the first value that the model has not seen.
///
/// ```
/// use forecast_core::Task;
///
/// let task = Task::new(48).gap(24).quantiles([0.1, 0.5, 0.9]).seed(7);
/// assert_eq!(task.leads(), 24..72);
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Task {
    horizon: usize,
    gap: usize,
    levels: Vec<f64>,
    seed: u64,
    /// The gap and horizon asked for, where clock changes make their steps vary.
    spans: Option<(Span, Span)>,
    #[serde(skip)]
    monitor: Monitor,
}

impl Task {
    /// The furthest that a forecast may reach, in steps: gap and horizon together.
    pub const MAX_STEPS: usize = 200_000;

    /// `horizon` steps of point forecasts from the origin on, with seed 0.
    pub fn new(horizon: usize) -> Self {
        let monitor = Monitor::default();
        Self { horizon, gap: 0, levels: Vec::new(), seed: 0, spans: None, monitor }
    }

    /// A task that covers `horizon` after `gap` from any origin on `grid`.
    ///
    /// Where the clocks change, a local day has 23 to 25 hours. The task then has steps to spare,
    /// and [`predict_trimmed`](crate::FittedForecaster::predict_trimmed) and backtests drop them.
    ///
    /// ```
    /// use forecast_core::{Grid, Span, Step, Task, jiff::tz::TimeZone};
    ///
    /// let grid = Grid::new("2024-01-01T00:00Z".parse()?, Step::minutes(30))?;
    /// let london = grid.clone().with_zone(TimeZone::get("Europe/London")?);
    /// assert_eq!(Task::covering(0, Span::days(1), &grid).horizon(), 48);
    /// assert_eq!(Task::covering(0, Span::days(1), &london).horizon(), 50);
    /// # Ok::<(), forecast_core::Error>(())
    /// ```
    pub fn covering(gap: impl Into<Span>, horizon: impl Into<Span>, grid: &Grid) -> Self {
        let (gap, horizon, step) = (gap.into(), horizon.into(), grid.step());
        let plain = Self::new(horizon.to_steps(step)).gap(gap.to_steps(step));
        let varies = |span: Span| span.calendar_days().is_some_and(|days| days > 0);
        let slack = Span::seconds(largest_clock_change(grid)).to_steps(step);
        if slack == 0 || step.is_calendar() || plain.horizon == 0 {
            return plain;
        }
        let early = if varies(gap) { slack.min(plain.gap) } else { 0 };
        let late = if varies(gap) || varies(horizon) { slack } else { 0 };
        Self {
            horizon: plain.horizon.saturating_add(early + late),
            gap: plain.gap - early,
            spans: (late > 0).then_some((gap, horizon)),
            ..plain
        }
    }

    /// Leaves `steps` between the origin and the first forecast, as when bids close at noon.
    pub fn gap(self, steps: usize) -> Self {
        Self { gap: steps, spans: None, ..self }
    }

    /// Asks for quantiles at `levels`, each between 0 and 1. They are kept in rising order.
    pub fn quantiles(self, levels: impl IntoIterator<Item = f64>) -> Self {
        Self { levels: sorted_levels(levels), ..self }
    }

    /// Seeds every random choice of the fit and its forecasts.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Follows the fit's progress, and allows cancelling it.
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }

    /// The same task for other `leads`.
    pub fn with_leads(&self, leads: Range<usize>) -> Self {
        Self { horizon: leads.len(), ..self.clone().gap(leads.start) }
    }

    /// The same task without quantiles.
    pub fn points_only(&self) -> Self {
        self.clone().quantiles([])
    }

    /// The number of steps forecast.
    pub fn horizon(&self) -> usize {
        self.horizon
    }

    /// The steps between the origin and the first forecast.
    pub fn gap_steps(&self) -> usize {
        self.gap
    }

    /// The steps forecast, counted from the origin.
    pub fn leads(&self) -> Range<usize> {
        self.gap..self.gap.saturating_add(self.horizon)
    }

    /// The leads that were asked for from the origin of `data`: all of them, unless the task was
    /// made by [`Task::covering`].
    pub fn leads_from(&self, data: &Dataset) -> Range<usize> {
        let all = self.leads();
        let Some((gap, horizon)) = self.spans else { return all };
        let start = data.grid().advance(data.len(), gap);
        let end = data.grid().advance(start, horizon);
        let lead = |index: usize| (index - data.len()).clamp(all.start, all.end);
        lead(start)..lead(end)
    }

    /// The quantile levels, rising.
    pub fn levels(&self) -> &[f64] {
        &self.levels
    }

    /// The seed.
    pub fn random_seed(&self) -> u64 {
        self.seed
    }

    /// The monitor, for a model to report to.
    pub fn progress_monitor(&self) -> &Monitor {
        &self.monitor
    }

    /// The options for a regressor that serves this task: its levels, seed and monitor.
    pub fn fit_options(&self) -> FitOptions<'static> {
        let options = FitOptions::new().quantiles(self.levels.iter().copied());
        options.seed(self.seed).monitor(self.monitor.clone())
    }

    /// Fails if the horizon is zero or reaches past [`Task::MAX_STEPS`], or a level is out of range.
    pub fn check(&self) -> Result<()> {
        if self.horizon == 0 {
            return Err(Error::parameter("horizon", "must be at least one step"));
        }
        let (reach, limit) = (self.leads().end, Self::MAX_STEPS);
        if reach > limit {
            let problem = format!("and gap reach {reach} steps ahead, but the limit is {limit}");
            return Err(Error::parameter("horizon", problem));
        }
        check_levels(&self.levels)
    }

    /// `data` with each known column held at its last value over the spare steps at the end.
    pub(crate) fn with_spare_steps(&self, data: &Dataset) -> Result<Dataset> {
        let asked = data.len() + self.leads_from(data).end;
        let full = data.len() + self.leads().end;
        let mut extended = data.clone();
        for name in data.known_names() {
            let column = data.known(name)?;
            let given = present_len(column);
            if (asked.max(1)..full).contains(&given) {
                let mut values = column[..given].to_vec();
                values.resize(full, column[given - 1]);
                extended = extended.with_known(name, data.target().with_values(values)?)?;
            }
        }
        Ok(extended)
    }

    /// `forecast` without its spare steps.
    pub(crate) fn without_spare_steps(&self, data: &Dataset, forecast: &Forecast) -> Forecast {
        let leads = self.leads_from(data);
        forecast.slice(leads.start - self.gap..leads.end - self.gap)
    }
}

/// In seconds, among the first hundred changes from the grid's start on.
fn largest_clock_change(grid: &Grid) -> u32 {
    let mut offset = grid.zone().to_offset(grid.start()).seconds();
    let changes = grid.zone().following(grid.start()).take(100).map(|transition| {
        std::mem::replace(&mut offset, transition.offset().seconds()).abs_diff(offset)
    });
    changes.max().unwrap_or(0)
}

pub(crate) fn sorted_levels(levels: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut levels: Vec<f64> = levels.into_iter().collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    levels
}

pub(crate) fn check_levels(levels: &[f64]) -> Result<()> {
    const MAX_LEVELS: usize = 1000;
    let problem = if let Some(level) = levels.iter().find(|&&x| !(x > 0.0 && x < 1.0)) {
        format!("must lie strictly between 0 and 1, but one is {level}")
    } else if levels.len() > MAX_LEVELS {
        format!("may number {MAX_LEVELS} at most, but there are {}", levels.len())
    } else if !levels.is_sorted_by(|a, b| a < b) {
        "must rise".into()
    } else {
        return Ok(());
    };
    Err(Error::parameter("quantiles", problem))
}
