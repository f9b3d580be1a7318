//! Searching for the parameters that minimise an objective.
//!
//! A [`SearchSpace`] names the parameters, an [`Optimizer`] proposes values for them, and
//! [`minimize`] runs the trials. [`GridSearch`] and [`RandomSearch`] are here; `genetic-opt` and
//! `bayes-opt` have two more. The objective can be anything.
//!
//! ```
//! use forecast_core::search::{GridSearch, SearchOptions, SearchSpace, minimize};
//!
//! let space = SearchSpace::new().log("rate", 0.001..=10.0).choice("shape", ["flat", "steep"]);
//! let history = minimize(&GridSearch::new(), &space, &SearchOptions::new(50), |params| {
//!     let floor = if params.choice("shape")? == "steep" { 0.0 } else { 1.0 };
//!     Ok(floor + (params.real("rate")? - 0.1).abs())
//! })?;
//! assert_eq!(history.trials().len(), 10);
//! assert_eq!(history.best().params().to_string(), "rate=0.1 shape=steep");
//! # Ok::<(), forecast_core::Error>(())
//! ```

mod domain;
mod driver;
mod grid;
mod history;
mod ledger;
mod optimizer;
mod params;
mod random;
mod space;
#[cfg(test)]
mod tests;
mod trial;

pub use domain::Domain;
pub use driver::{SearchOptions, minimize};
pub use grid::GridSearch;
pub use history::History;
pub use ledger::Ledger;
pub use optimizer::{Optimizer, Search};
pub use params::{ParamValue, Params};
pub use random::RandomSearch;
pub use space::SearchSpace;
pub use trial::{Candidate, Trial};
