use std::fmt::Debug;
use std::sync::Arc;

use super::{Candidate, SearchSpace, Trial};
use crate::Result;

/// The settings of a way to search. [`Ledger`](super::Ledger) shows how to write one.
pub trait Optimizer: Debug + Send + Sync {
    /// Begins a search of `space`. The same seed and the same results give the same candidates.
    ///
    /// Fails on invalid settings, or a space that does not pass [`SearchSpace::check`].
    fn start(&self, space: &SearchSpace, seed: u64) -> Result<Box<dyn Search>>;
}

/// A search under way. [`minimize`](super::minimize) drives it, or you can, as when the trials
/// run on other machines.
///
/// ```
/// use forecast_core::search::{Optimizer, RandomSearch, SearchSpace, Trial};
///
/// let mut search = RandomSearch::new().start(&SearchSpace::new().integer("k", 1..=3), 0)?;
/// for candidate in search.ask(10)? {
///     let loss = candidate.params().real("k")?.sqrt();
///     search.tell(&[Trial::new(candidate, Ok(loss))])?;
/// }
/// assert!(search.ask(1)?.is_empty());
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub trait Search: Debug + Send + Sync {
    /// Up to `count` candidates, each with an id. Once every earlier candidate has been told, an
    /// empty list ends the search.
    fn ask(&mut self, count: usize) -> Result<Vec<Candidate>>;

    /// Takes in results, in any order. They may include trials that it never asked for, such as
    /// those of an earlier run.
    ///
    /// Fails if a trial lies outside the space.
    fn tell(&mut self, trials: &[Trial]) -> Result<()>;
}

macro_rules! forward {
    ($($pointer:ident),*) => {$(
        impl<T: Optimizer + ?Sized> Optimizer for $pointer<T> {
            fn start(&self, space: &SearchSpace, seed: u64) -> Result<Box<dyn Search>> {
                (**self).start(space, seed)
            }
        }
    )*};
}
forward!(Box, Arc);
