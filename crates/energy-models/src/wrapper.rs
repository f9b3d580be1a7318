/// Implements the traits for a model with an inherent `fit`, whose fitted type has the field `info`
/// and leaves the forecasts to the field `model`. It saves under `name`.
macro_rules! wrapper {
    ($settings:ty, $fitted:ty, $name:tt) => {
        const _: () = {
            use forecast_core::{
                Dataset, FittedForecaster, Forecast, Forecaster, ModelInfo, Result,
                SavedForecaster, Task,
            };

            impl Forecaster for $settings {
                fn fit(&self, data: &Dataset, task: &Task) -> Result<Box<dyn FittedForecaster>> {
                    Ok(Box::new(Self::fit(self, data, task)?))
                }
            }

            impl FittedForecaster for $fitted {
                fn predict(&self, data: &Dataset) -> Result<Forecast> {
                    self.model.predict(data)
                }

                fn predict_many(&self, data: &[Dataset]) -> Result<Vec<Forecast>> {
                    self.model.predict_many(data)
                }

                fn info(&self) -> &ModelInfo {
                    &self.info
                }

                fn as_any(&self) -> &dyn std::any::Any {
                    self
                }

                fn as_saved(&self) -> Option<&dyn SavedForecaster> {
                    Some(self)
                }
            }

            #[typetag::serde(name = $name)]
            impl SavedForecaster for $fitted {}
        };
    };
}
pub(crate) use wrapper;
