#![doc = include_str!("../README.md")]

mod sequence;
mod shallow;

pub use sequence::*;
pub use shallow::*;
