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

pub use forecast_core;
pub use kernel::Kernel;
pub use search::{SvrSearch, SvrSearchReport, SvrTrial};
pub use solver::SolverReport;
pub use svc::{FittedSvc, Svc};
pub use svr::{FittedSvr, Svr};
