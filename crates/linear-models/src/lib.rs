#![doc = include_str!("../README.md")]

mod design;
mod elastic_net;
mod line;
mod quantile;
mod ridge;

pub use elastic_net::{ElasticNet, FittedElasticNet};
pub use forecast_core;
pub use quantile::{FittedQuantileRegression, QuantileRegression};
pub use ridge::{FittedRidge, Ridge};
