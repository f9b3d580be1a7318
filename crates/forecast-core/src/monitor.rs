use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

type Listener = dyn Fn(&Progress<'_>) + Send + Sync;

/// Receives the progress of long work, and can cancel it. Clones share one cancel switch.
///
/// ```
/// use forecast_core::{Error, Monitor};
///
/// let monitor = Monitor::new(|progress| eprintln!("{} of {}", progress.done, progress.total));
/// let stop_button = monitor.clone();
/// assert!(monitor.report("epochs", 1, 10).is_ok());
/// stop_button.cancel();
/// assert!(matches!(monitor.report("epochs", 2, 10), Err(Error::Cancelled)));
/// ```
#[derive(Clone, Default)]
pub struct Monitor {
    listener: Option<Arc<Listener>>,
    cancelled: Arc<AtomicBool>,
}

/// How far one stage of the work has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is being counted, such as "epochs" or "origins".
    pub stage: &'a str,
    /// How many are finished.
    pub done: usize,
    /// How many there are at most; a stage may stop early.
    pub total: usize,
}

impl Monitor {
    /// A monitor that passes progress to `listener`, from any thread.
    pub fn new(listener: impl Fn(&Progress<'_>) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..Self::default() }
    }

    /// Makes the work end with [`Error::Cancelled`] at its next check.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Fails if the work was cancelled.
    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Tells the listener, then fails if the work was cancelled.
    pub fn report(&self, stage: &str, done: usize, total: usize) -> Result<()> {
        if let Some(listener) = &self.listener {
            listener(&Progress { stage, done, total });
        }
        self.check()
    }

    /// A monitor for inner work, which is cancelled with this one but reports nothing.
    pub fn silent(&self) -> Self {
        Self { listener: None, cancelled: Arc::clone(&self.cancelled) }
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").field("cancelled", &self.cancelled).finish_non_exhaustive()
    }
}
