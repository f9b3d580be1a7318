#![doc = include_str!("../README.md")]

pub mod dense;
mod dispatch;
pub mod distance;
mod elementary;
mod lanes;
pub mod pairs;
mod real;
mod vector;

pub use dispatch::arch;
pub use elementary::{exp, sigmoid, tanh};
pub use lanes::Lanes;
#[doc(hidden)]
pub use pulp;
pub use pulp::Simd;
pub use real::Real;
pub use vector::{add_scaled, dot};
