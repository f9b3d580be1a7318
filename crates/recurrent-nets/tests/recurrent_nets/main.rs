//! The tests of the public API.

mod sequence_forecaster;
mod sequence_net;
