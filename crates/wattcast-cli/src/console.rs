//! Notes and progress, on standard error.

use std::fmt::Display;
use std::io::Write;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use wattcast::{Error, Monitor, Result};

/// Writes a line. A closed standard error is no reason to fail.
pub(crate) fn say(text: impl Display) {
    let _ = writeln!(std::io::stderr(), "{text}");
}

pub(crate) fn notes(notes: impl IntoIterator<Item = impl Display>) {
    notes.into_iter().for_each(|note| say(format_args!("note: {note}")));
}

/// A progress bar that shows only on a terminal, and goes when it is dropped.
pub(crate) struct Bar(ProgressBar);

impl Bar {
    pub(crate) fn new(activity: impl Into<String>) -> Self {
        let bar = ProgressBar::new_spinner().with_style(style("{spinner} {prefix} {elapsed}"));
        bar.set_prefix(activity.into());
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        Self(bar)
    }

    pub(crate) fn monitor(&self) -> Monitor {
        let bar = self.0.clone();
        Monitor::new(move |progress| show(&bar, progress.stage, progress.done, progress.total))
    }
}

fn show(bar: &ProgressBar, stage: &str, done: usize, total: usize) {
    if bar.message() != stage {
        bar.set_style(style("{spinner} {prefix} [{bar:30}] {pos}/{len} {msg}, {elapsed}"));
        bar.set_message(stage.to_owned());
    }
    bar.set_length(total as u64);
    bar.set_position(done as u64);
}

fn style(template: &str) -> ProgressStyle {
    let style = ProgressStyle::with_template(template);
    style.unwrap_or_else(|_| ProgressStyle::default_spinner()).progress_chars("=> ")
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// Follows the series of a fleet, and reports those that fail.
pub(crate) struct Tally {
    bar: Bar,
    total: usize,
    done: usize,
    failed: usize,
}

impl Tally {
    pub(crate) fn new(activity: &str, total: usize) -> Self {
        Self { bar: Bar::new(activity), total, done: 0, failed: 0 }
    }

    /// The result of one series, unless it failed.
    pub(crate) fn record<T>(&mut self, id: &str, result: Result<T>) -> Option<T> {
        self.done += 1;
        show(&self.bar.0, "series", self.done, self.total);
        let report = |error| {
            self.failed += 1;
            self.bar.0.suspend(|| say(format_args!("error: {id}: {}", crate::explain(&error))));
        };
        result.map_err(report).ok()
    }

    pub(crate) fn notes(&self, id: &str, all: impl IntoIterator<Item = impl Display>) {
        self.bar.0.suspend(|| notes(all.into_iter().map(|note| format!("{id}: {note}"))));
    }

    /// Fails if any series did.
    pub(crate) fn finish(self) -> Result<()> {
        match self.failed {
            0 => Ok(()),
            failed => Err(Error::data(format!("{failed} of {} series failed", self.total))),
        }
    }
}
