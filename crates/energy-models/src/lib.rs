#![doc = include_str!("../README.md")]

mod auto;
pub mod catalogue;
mod load;
mod local_regression;
mod pv_network;
mod solar;
mod ssa_narx;
mod wind_power;
mod wind_speed;
mod wind_vote;
mod wrapper;

pub use auto::*;
pub use catalogue::ModelSpec;
pub use load::*;
pub use local_regression::*;
pub use pv_network::*;
pub use solar::*;
pub use ssa_narx::*;
pub use wind_power::*;
pub use wind_speed::*;
pub use wind_vote::*;
