//! For the models whose `predict_many` does the work.

use forecast_core::{Dataset, Error, FittedForecaster, Forecast, ModelInfo, Result};

/// `predict` as a batch of one.
pub(crate) fn predict_one(model: &dyn FittedForecaster, data: &Dataset) -> Result<Forecast> {
    let forecast = model.predict_many(std::slice::from_ref(data))?.pop();
    forecast.ok_or_else(|| Error::data("a model gave no forecast for an origin"))
}

/// The part of each cut that the model reads. Fails if it cannot forecast from one.
pub(crate) fn windows(info: &ModelInfo, cuts: &[Dataset]) -> Result<Vec<Dataset>> {
    cuts.iter().map(|cut| info.check(cut).map(|()| info.window(cut))).collect()
}
