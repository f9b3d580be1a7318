#![doc = include_str!("../README.md")]

mod acquisition;
mod design;
mod kernel;
mod likelihood;
mod process;
mod proposal;
mod quasi_newton;
mod search;
mod settings;

pub use acquisition::Acquisition;
pub use forecast_core;
pub use settings::BayesSearch;
