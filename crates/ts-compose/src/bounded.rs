use std::sync::Arc;

use forecast_core::internal::{boxed_fit, casts, check_reach};
use forecast_core::{
    Dataset, Error, FittedForecaster, Forecast, Forecaster, ModelInfo, Result, SavedForecaster,
    Task,
};
use serde::{Deserialize, Serialize};

/// Keeps a model's points and quantiles within bounds. Put it outermost, so that it applies last.
///
/// ```
/// # use forecast_core::{Dataset, FittedForecaster, Grid, Series, Step, Task};
/// use ts_compose::{Bounded, Naive};
///
/// # let grid = Grid::new("2024-01-01T00:00Z".parse()?, Step::hours(1))?;
/// let data = Dataset::new("power", Series::new(grid, [7.0, 9.0])?);
/// let model = Bounded::new(Naive::new()).min(0.0).max(8.2).fit(&data, &Task::new(1))?;
/// assert_eq!(model.predict(&data)?.values(), [8.2]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bounded {
    model: Arc<dyn Forecaster>,
    min: Option<f64>,
    max: Option<f64>,
}

/// A fitted [`Bounded`].
#[derive(Debug, Serialize, Deserialize)]
pub struct FittedBounded {
    info: ModelInfo,
    model: Box<dyn FittedForecaster>,
    min: Option<f64>,
    max: Option<f64>,
}

impl Bounded {
    /// `model`, with no bound yet.
    pub fn new(model: impl Forecaster + 'static) -> Self {
        Self { model: Arc::new(model), min: None, max: None }
    }

    /// The lowest value.
    pub fn min(self, min: f64) -> Self {
        Self { min: Some(min), ..self }
    }

    /// The highest value.
    pub fn max(self, max: f64) -> Self {
        Self { max: Some(max), ..self }
    }

    /// Fails if the bounds leave no room, or the model's fit does.
    pub fn fit(&self, data: &Dataset, task: &Task) -> Result<FittedBounded> {
        let Self { min, max, .. } = *self;
        let (low, high) = (min.unwrap_or(f64::MIN), max.unwrap_or(f64::MAX));
        if !(low..).contains(&high) {
            return Err(Error::parameter("max", format!("must be at least {low}, but is {high}")));
        }
        let model = self.model.fit(data, task)?;
        let mut info = ModelInfo::new("bounded", data, task)?.with_inner(model.info());
        for (name, bound) in [("min", min), ("max", max)] {
            info.choices.extend(bound.map(|bound| (name.into(), bound.to_string())));
        }
        Ok(FittedBounded { info, model, min, max })
    }
}

boxed_fit!(Forecaster for Bounded);

impl FittedBounded {
    /// The model inside.
    pub fn inner(&self) -> &dyn FittedForecaster {
        &*self.model
    }

    fn bound(&self, forecast: Forecast) -> Result<Forecast> {
        let (low, high) = (self.min.unwrap_or(f64::MIN), self.max.unwrap_or(f64::MAX));
        forecast.map(|_, value| value.max(low).min(high))
    }
}

impl FittedForecaster for FittedBounded {
    fn predict(&self, data: &Dataset) -> Result<Forecast> {
        self.bound(self.model.predict(data)?)
    }

    fn predict_many(&self, data: &[Dataset]) -> Result<Vec<Forecast>> {
        self.model.predict_many(data)?.into_iter().map(|forecast| self.bound(forecast)).collect()
    }

    fn info(&self) -> &ModelInfo {
        &self.info
    }

    casts!(SavedForecaster);
}

#[typetag::serde(name = "bounded")]
impl SavedForecaster for FittedBounded {
    fn validate(&self) -> Result<()> {
        check_reach(&self.info, &*self.model)
    }
}
