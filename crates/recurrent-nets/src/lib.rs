#![doc = include_str!("../README.md")]

mod history;
mod sequence;
mod shallow;
mod update;

pub use history::LossHistory;
pub use sequence::{
    Architecture, Descent, FittedSequenceForecaster, FittedSequenceNet, NetLoss, NetScaling,
    RateSchedule, SequenceForecaster, SequenceNet,
};
pub use shallow::{Activation, FittedMlp, FittedNarx, Mlp, Narx, Trainer};
