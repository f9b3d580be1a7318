#![doc = include_str!("../README.md")]

mod breeding;
mod evolution;
mod selection;
mod settings;

pub use breeding::Crossover;
pub use selection::Selection;
pub use settings::GeneticSearch;
