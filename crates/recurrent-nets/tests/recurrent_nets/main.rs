//! The tests of the public API.

mod mlp;
mod narx;
mod sequence_forecaster;
mod sequence_net;
