//! What each fuzz target does with its bytes. A panic, a hang or a huge allocation is a finding.

#[cfg(feature = "models")]
pub mod models;
pub mod readers;
