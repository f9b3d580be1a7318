#![doc = include_str!("../README.md")]

mod diebold_mariano;
mod metric;
mod point;
mod quantile;
mod rows;
mod scores;

pub use forecast_core;

pub use diebold_mariano::DieboldMariano;
pub use metric::Metric;
pub use point::{
    bias, correlation, cv_rmse, mae, mape, mase, max_error, mpe, mse, nmae, nmbe, nrmse, r_squared,
    rmse, rmspe, skill, smape,
};
pub use quantile::{coverage, crps, interval_score, mean_pinball, pinball};
pub use rows::Float;
pub use scores::Scores;
