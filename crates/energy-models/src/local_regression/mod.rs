//! Wind power from weather forecasts, by a model fitted on the most similar past hours.

mod entry;
mod explanation;
mod fitted;
mod settings;
mod training;
mod weather;

pub(crate) use entry::ENTRIES;
pub use explanation::ForecastExplanation;
pub use fitted::FittedLocalRegression;
pub use settings::LocalRegression;
