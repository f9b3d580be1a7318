#![doc = include_str!("../README.md")]

mod history;
mod sequence;
mod shallow;
mod update;

pub use forecast_core::Loss;
pub use history::LossHistory;
pub use sequence::{
    Architecture, Descent, FittedSequenceForecaster, FittedSequenceNet, NetScaling, RateSchedule,
    SequenceForecaster, SequenceNet,
};
pub use shallow::{Activation, FittedMlp, FittedNarx, Mlp, Narx, Trainer};
