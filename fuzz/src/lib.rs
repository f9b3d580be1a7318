//! What each fuzz target does with its bytes. A panic, a hang or a huge allocation is a finding.

#[cfg(feature = "models")]
pub mod fitting;
pub mod readers;
#[cfg(feature = "models")]
#[path = "../../crates/wattcast/tests/wattcast/samples.rs"]
mod samples;
#[cfg(feature = "models")]
pub mod saved;
