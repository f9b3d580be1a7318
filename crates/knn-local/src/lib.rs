#![doc = include_str!("../README.md")]

mod explanation;
mod index;
mod knn;
mod local;
mod memory;
mod neighbourhood;
mod options;
mod partition;
mod screen;
mod shortlist;
mod statistics;
mod validation;
mod whitening;

pub use explanation::NeighbourExplanation;
pub use forecast_core;
pub use index::{Neighbour, NeighbourIndex};
pub use knn::{FittedKnn, Knn};
pub use local::{FittedLocal, Local};
pub use options::{Distance, LocalValidation, NeighbourAverage, NeighbourWeighting};
