#![doc = include_str!("../README.md")]

/// Implements `Forecaster` by boxing the result of the inherent `fit`.
macro_rules! forecaster {
    ($($settings:ty),*) => {$(
        impl forecast_core::Forecaster for $settings {
            fn fit(
                &self,
                data: &Dataset,
                task: &Task,
            ) -> Result<Box<dyn forecast_core::FittedForecaster>> {
                Ok(Box::new(Self::fit(self, data, task)?))
            }
        }
    )*};
}

mod batch;
mod bounded;
mod cleaned;
mod decomposed;
mod fallback;
mod lagged;
mod naive;
mod transformed;

pub use bounded::{Bounded, FittedBounded};
pub use cleaned::{Cleaned, FittedCleaned};
pub use decomposed::{Decomposed, FittedDecomposed};
pub use fallback::{Fallback, FittedFallback};
pub use lagged::{FittedLagged, Lagged, Statistic, Strategy};
pub use naive::{FittedNaive, Naive, SeasonalNaive};
pub use transformed::{FittedTransformed, Transformed};
