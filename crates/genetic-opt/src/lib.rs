#![doc = include_str!("../README.md")]

mod breeding;
mod evolution;
mod selection;
mod settings;

pub use breeding::Crossover;
pub use forecast_core;
pub use selection::ParentSelection;
pub use settings::GeneticSearch;
