use forecast_core::internal::{boxed_fit, casts};
use forecast_core::{
    Dataset, Error, FittedForecaster, Forecast, ModelInfo, Result, SavedForecaster, Span, Step,
    Task,
};
use serde::{Deserialize, Serialize};

/// How many periods back a missing value is looked for.
const PERIODS_SEARCHED: usize = 4;

/// Persistence: every step repeats the last value.
///
/// ```
/// # use forecast_core::{Dataset, FittedForecaster, Grid, Series, Step, Task};
/// # let grid = Grid::new("2024-01-01T00:00Z".parse()?, Step::hours(1))?;
/// let data = Dataset::new("wind", Series::new(grid, [4.0, 6.0, 5.0])?);
/// let model = ts_compose::Naive::new().fit(&data, &Task::new(2))?;
/// assert_eq!(model.predict(&data)?.values(), [5.0, 5.0]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Naive;

/// Repeats the last period: by default a day, or a week of daily values.
///
/// The period is a fixed number of steps, also across a clock change. A missing value is taken
/// from one of the three periods before.
///
/// ```
/// # use forecast_core::{Dataset, FittedForecaster, Grid, Series, Step, Task};
/// # let grid = Grid::new("2024-01-01T00:00Z".parse()?, Step::hours(12))?;
/// let data = Dataset::new("load", Series::new(grid, [3.0, 8.0, 4.0, 9.0])?);
/// let model = ts_compose::SeasonalNaive::new().fit(&data, &Task::new(3))?;
/// assert_eq!(model.predict(&data)?.values(), [4.0, 9.0, 4.0]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SeasonalNaive {
    period: Option<Span>,
}

/// A fitted [`Naive`] or [`SeasonalNaive`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FittedNaive {
    info: ModelInfo,
    period: usize,
}

impl Naive {
    /// It has no settings.
    pub fn new() -> Self {
        Self
    }

    /// Fails without any value, or if quantiles are asked for.
    pub fn fit(&self, data: &Dataset, task: &Task) -> Result<FittedNaive> {
        FittedNaive::new("naive", 1, data, task)
    }
}

impl SeasonalNaive {
    /// With the period that suits the data's step.
    pub fn new() -> Self {
        Self::default()
    }

    /// The length of the cycle.
    pub fn period(self, period: impl Into<Span>) -> Self {
        Self { period: Some(period.into()) }
    }

    /// Fails with less than a period of history, or if quantiles are asked for.
    pub fn fit(&self, data: &Dataset, task: &Task) -> Result<FittedNaive> {
        let period = self.period.unwrap_or(shortest_cycle(data.step())).to_steps(data.step());
        Error::check_range("period", period, 1..=usize::MAX)?;
        let FittedNaive { info, period } = FittedNaive::new("seasonal-naive", period, data, task)?;
        Ok(FittedNaive { info: info.with_choice("period", format!("{period} steps")), period })
    }
}

boxed_fit!(Forecaster for Naive, SeasonalNaive);

fn shortest_cycle(step: Step) -> Span {
    if step.per_day() > 1.0 { Span::days(1) } else { Span::weeks(1) }
}

impl FittedNaive {
    fn new(name: &str, period: usize, data: &Dataset, task: &Task) -> Result<Self> {
        let info = ModelInfo::new(name, data, task)?;
        if !task.levels().is_empty() {
            return Err(Error::no_quantiles(name));
        }
        data.recent(period)?;
        Ok(Self { info: info.with_history(period, Some(PERIODS_SEARCHED * period)), period })
    }

    /// The length of the cycle in steps.
    pub fn period(&self) -> usize {
        self.period
    }
}

impl FittedForecaster for FittedNaive {
    fn predict(&self, data: &Dataset) -> Result<Forecast> {
        self.info.check(data)?;
        let window = self.info.window(data);
        let filled = window.recent(self.period)?;
        let newest_first = window.target().values().iter().rev();
        let repeat = |lead: usize| {
            let phase = lead % self.period;
            let same_phase =
                newest_first.clone().skip(self.period - 1 - phase).step_by(self.period);
            same_phase.copied().find(|value| !value.is_nan()).unwrap_or(filled.values[phase])
        };
        let values: Vec<f64> = self.info.task.leads().map(repeat).collect();
        Ok(self.info.forecast(data, values)?.with_notes(filled.note))
    }

    fn info(&self) -> &ModelInfo {
        &self.info
    }

    casts!(SavedForecaster);
}

#[typetag::serde(name = "naive")]
impl SavedForecaster for FittedNaive {
    fn validate(&self) -> Result<()> {
        Error::check_range("period", self.period, 1..=usize::MAX)
    }
}
