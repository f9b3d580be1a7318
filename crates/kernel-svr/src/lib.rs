#![doc = include_str!("../README.md")]

mod dual;
mod expansion;
mod kernel;
mod kernel_cache;
mod loss;
mod search;
mod settings;
mod smo;
mod solver;
mod svc;
mod svr;
mod variable;

pub use kernel::Kernel;
pub use search::{SvrGrid, SvrSearch, SvrTrial};
pub use solver::SolverReport;
pub use svc::{FittedSvc, Svc};
pub use svr::{FittedSvr, Svr};
