use std::sync::Arc;

use forecast_core::internal::{boxed_fit, casts, check_reach};
use forecast_core::{
    Dataset, Error, FittedForecaster, Forecast, Forecaster, ModelInfo, Result, SavedForecaster,
    Task,
};
use serde::{Deserialize, Serialize};

/// The first of several models for which there is enough data.
///
/// Only [`Error::TooShort`] moves on to the next. The fit and its forecasts then carry a note.
///
/// ```
/// # use forecast_core::{Dataset, FittedForecaster, Grid, Series, Step, Task};
/// use ts_compose::{Fallback, Naive, SeasonalNaive};
///
/// # let grid = Grid::new("2024-01-01T00:00Z".parse()?, Step::hours(1))?;
/// let new_meter = Dataset::new("load", Series::new(grid, [4.0, 5.0])?);
/// let model = Fallback::new(SeasonalNaive::new()).or(Naive::new());
/// let forecast = model.fit(&new_meter, &Task::new(1))?.predict(&new_meter)?;
/// assert_eq!(forecast.values(), [5.0]);
/// assert!(forecast.notes()[0].starts_with("fell back to naive"));
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Fallback {
    first: Arc<dyn Forecaster>,
    simpler: Vec<Arc<dyn Forecaster>>,
}

/// A fitted [`Fallback`].
#[derive(Debug, Serialize, Deserialize)]
pub struct FittedFallback {
    info: ModelInfo,
    model: Box<dyn FittedForecaster>,
    note: Option<String>,
}

impl Fallback {
    /// Tries `model` first.
    pub fn new(model: impl Forecaster + 'static) -> Self {
        Self { first: Arc::new(model), simpler: Vec::new() }
    }

    /// Tries `simpler` next.
    pub fn or(mut self, simpler: impl Forecaster + 'static) -> Self {
        self.simpler.push(Arc::new(simpler));
        self
    }

    /// Fails if the last model has too little data too, or one fails for another reason.
    pub fn fit(&self, data: &Dataset, task: &Task) -> Result<FittedFallback> {
        let mut fitted = self.first.fit(data, task);
        let mut reason = None;
        for simpler in &self.simpler {
            let Err(shortage @ Error::TooShort { .. }) = &fitted else { break };
            reason.get_or_insert(shortage.to_string());
            fitted = simpler.fit(data, task);
        }
        let model = fitted?;
        let note = reason.map(|reason| format!("fell back to {}: {reason}", core(model.info())));
        let info = ModelInfo::new("fallback", data, task)?.with_inner(model.info());
        Ok(FittedFallback { info: info.with_notes(note.clone()), model, note })
    }
}

boxed_fit!(Forecaster for Fallback);

/// The name of the model inside any wrappers.
fn core(info: &ModelInfo) -> &str {
    match &info.parts[..] {
        [(_, inner)] => core(inner),
        _ => &info.name,
    }
}

impl FittedFallback {
    /// The model that was used.
    pub fn inner(&self) -> &dyn FittedForecaster {
        &*self.model
    }
}

impl FittedForecaster for FittedFallback {
    fn predict(&self, data: &Dataset) -> Result<Forecast> {
        Ok(self.model.predict(data)?.with_notes(&self.note))
    }

    fn predict_many(&self, data: &[Dataset]) -> Result<Vec<Forecast>> {
        let forecasts = self.model.predict_many(data)?;
        Ok(forecasts.into_iter().map(|forecast| forecast.with_notes(&self.note)).collect())
    }

    fn info(&self) -> &ModelInfo {
        &self.info
    }

    casts!(SavedForecaster);
}

#[typetag::serde(name = "fallback")]
impl SavedForecaster for FittedFallback {
    fn validate(&self) -> Result<()> {
        check_reach(&self.info, &*self.model)
    }
}
