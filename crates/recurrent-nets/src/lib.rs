#![doc = include_str!("../README.md")]

mod history;
mod sequence;
mod shallow;
mod update;

pub use forecast_core::{self, Loss};
pub use history::LossHistory;
pub use sequence::{
    Descent, FittedSequenceForecaster, FittedSequenceNet, NetArchitecture, NetScaling,
    RateSchedule, SequenceForecaster, SequenceNet,
};
pub use shallow::{Activation, FittedMlp, FittedNarx, Mlp, Narx, Trainer};
