#![doc = include_str!("../README.md")]

mod history;
mod sequence;
mod shallow;
mod update;

pub use history::LossHistory;
pub use sequence::*;
pub use shallow::*;
