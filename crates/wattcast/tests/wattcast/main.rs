//! Tests that span the crates.

mod saved_models;
