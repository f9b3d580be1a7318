use std::sync::Arc;

use forecast_core::{Dataset, FittedForecaster, Forecaster, Regressor, Result, Span, Task};
use ts_compose::{Cleaned, LagStrategy, Lagged, Statistic};

use super::{ModelSpec, Setting};

/// Beyond this many leads, a model for each costs more than it gains.
const MAX_DIRECT_LEADS: usize = 400;

pub(super) const SETTINGS: &[Setting] = &[
    Setting::new("lags", "by the data", "The span of latest values read: 24 means lags 1 to 24"),
    Setting::new("strategy", "by the model", "direct, recursive or pooled"),
    Setting::new("max-rows", "by the model", "The most training rows; more are thinned evenly"),
];

/// A regressor on the usual inputs, as many of them as the data's step and length allow.
#[derive(Debug)]
pub(super) struct Tabular {
    regressor: Arc<dyn Regressor>,
    /// A linear model needs a fit per lead and many lags. The others learn across leads.
    is_linear: bool,
    max_rows: usize,
    lags: Option<Span>,
    strategy: Option<LagStrategy>,
}

impl Tabular {
    pub(super) fn linear(
        spec: &ModelSpec,
        model: impl Regressor + 'static,
    ) -> Result<Box<dyn Forecaster>> {
        Ok(Box::new(Self { is_linear: true, ..Self::new(spec, Arc::new(model), 100_000)? }))
    }

    pub(super) fn nonlinear(
        spec: &ModelSpec,
        model: impl Regressor + 'static,
        max_rows: usize,
    ) -> Result<Box<dyn Forecaster>> {
        Ok(Box::new(Self::new(spec, Arc::new(model), max_rows)?))
    }

    fn new(spec: &ModelSpec, regressor: Arc<dyn Regressor>, max_rows: usize) -> Result<Self> {
        let max_rows = spec.get("max-rows")?.unwrap_or(max_rows);
        let (lags, strategy) = (spec.get("lags")?, spec.get("strategy")?);
        Ok(Self { regressor, is_linear: false, max_rows, lags, strategy })
    }
}

impl Forecaster for Tabular {
    fn fit(&self, data: &Dataset, task: &Task) -> Result<Box<dyn FittedForecaster>> {
        let [day, week] = [Span::days(1), Span::weeks(1)].map(|span| span.to_steps(data.step()));
        // The inputs may take up a third of the history, so that rows are left to learn from.
        let reach = data.len().saturating_sub(task.leads().end) / 3;
        let usual = if self.is_linear { day.clamp(7, 48) } else { 4 }.min(reach).max(1);
        let lags = self.lags.map_or(usual, |span| span.to_steps(data.step()));
        let is_direct = self.is_linear && task.horizon() <= MAX_DIRECT_LEADS;
        let strategy = if is_direct { LagStrategy::Direct } else { LagStrategy::Pooled };
        // The last value tells most beside what it was a day and a week earlier.
        let a_cycle_ago = [day + 1, week + 1].into_iter().filter(|&lag| lag <= reach);
        let mut model = Lagged::new(Arc::clone(&self.regressor))
            .lags((1..=lags).chain(a_cycle_ago))
            .calendar()
            .strategy(self.strategy.unwrap_or(strategy))
            .max_rows(self.max_rows);
        if day > 1 && day <= reach {
            let days = if self.is_linear { 6 } else { 2 };
            model = model.seasonal_lags(day, days.min(reach / day)).rolling(Statistic::Mean, day);
        }
        if week > 1 && week <= reach {
            model = model.seasonal_lags(week, 2.min(reach / week)).rolling(Statistic::Mean, week);
        }
        Forecaster::fit(&Cleaned::new(model), data, task)
    }
}
