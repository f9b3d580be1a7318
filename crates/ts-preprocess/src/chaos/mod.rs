mod choice;
mod lyapunov;
mod neighbours;

pub use choice::{choose_delay, choose_dimension, false_neighbours, mutual_information};
pub use lyapunov::{Lyapunov, LyapunovEstimate};
