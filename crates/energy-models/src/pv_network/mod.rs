//! The six deep networks for PV power, with what keeps their forecasts physical.

mod entry;
mod model;
mod night;
mod tuning;

pub(crate) use entry::ENTRIES;
pub use model::{FittedPvNetwork, PvNetwork};
