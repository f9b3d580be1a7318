//! Tests that span the crates.

mod backtests;
mod catalogue;
mod samples;
mod saved_models;
