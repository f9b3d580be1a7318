//! The names that most programs need: `use wattcast::prelude::*`.

pub use forecast_core::search::{GridSearch, RandomSearch, SearchOptions, SearchSpace};
pub use forecast_core::{
    Dataset, Decomposer, Error, Feature, FitOptions, FittedForecaster, FittedRegressor,
    FittedTransform, Forecast, Forecaster, Grid, Matrix, MatrixView, Monitor, Regressor, Result,
    Save, Series, Span, Stamp, Step, Task, Transform,
};
#[cfg(feature = "bayes")]
pub use bayes_opt::*;
#[cfg(feature = "models")]
pub use energy_models::*;
#[cfg(feature = "physics")]
pub use energy_physics::*;
#[cfg(feature = "fusion")]
pub use ensemble_fusion::*;
#[cfg(feature = "genetic")]
pub use genetic_opt::*;
#[cfg(feature = "svr")]
pub use kernel_svr::*;
#[cfg(feature = "knn")]
pub use knn_local::*;
#[cfg(feature = "linear")]
pub use linear_models::*;
#[cfg(feature = "nets")]
pub use recurrent_nets::*;
#[cfg(feature = "ssa")]
pub use ssa_core::*;
#[cfg(feature = "trees")]
pub use tree_models::*;
#[cfg(feature = "backtest")]
pub use ts_backtest::*;
#[cfg(feature = "compose")]
pub use ts_compose::*;
#[cfg(feature = "io")]
pub use ts_io::*;
#[cfg(feature = "preprocess")]
pub use ts_preprocess::*;
