/// Implements the traits for a model with an inherent `fit`, whose fitted type has the field `info`
/// and leaves the forecasts to the field `model`. It saves under `name`.
macro_rules! wrapper {
    ($settings:ty, $fitted:ty, $name:tt) => {
        const _: () = {
            use forecast_core::internal::{boxed_fit, casts, check_reach};
            use forecast_core::{
                Dataset, FittedForecaster, Forecast, ModelInfo, Result, SavedForecaster,
            };

    boxed_fit!(Forecaster for $settings);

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

                casts!(SavedForecaster);
            }

            #[typetag::serde(name = $name)]
            impl SavedForecaster for $fitted {
                fn validate(&self) -> Result<()> {
                    check_reach(&self.info, &*self.model)
                }
            }
        };
    };
}
pub(crate) use wrapper;
