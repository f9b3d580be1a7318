//! Recurrent and convolutional networks over windows.

mod architecture;
mod descent;
mod examples;
mod fitted;
mod float;
mod forecaster;
mod layer;
mod network;
mod scaling;
mod settings;
mod table;
#[cfg(test)]
mod tests;
mod trainer;

pub use architecture::NetArchitecture;
pub use descent::{Descent, RateSchedule};
pub use fitted::FittedSequenceNet;
pub use forecaster::{FittedSequenceForecaster, SequenceForecaster};
pub use scaling::NetScaling;
pub use settings::SequenceNet;
