#![doc = include_str!("../README.md")]

mod site;

pub use site::Site;
