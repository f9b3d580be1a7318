use std::fmt;

/// What a [`Cleaning`](super::Cleaning) changed, as indices into the series. It prints as a note.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CleaningReport {
    /// The codes for a missing value.
    pub sentinels: Vec<usize>,
    /// The values outside the range.
    pub out_of_range: Vec<usize>,
    /// The spikes.
    pub spikes: Vec<usize>,
    /// The repeats of a stuck sensor.
    pub flat_lines: Vec<usize>,
    /// The values filled in, be they removed or missing from the start.
    pub filled: Vec<usize>,
}

impl CleaningReport {
    /// The number of values removed.
    pub fn removed(&self) -> usize {
        self.faults().iter().map(|fault| fault.0).sum()
    }

    /// Whether nothing was changed.
    pub fn is_empty(&self) -> bool {
        self.removed() == 0 && self.filled.is_empty()
    }

    /// A note on the column `name` for a model or a forecast, unless nothing was changed.
    pub fn note(&self, name: &str) -> Option<String> {
        (!self.is_empty()).then(|| format!("cleaning `{name}` {self}"))
    }

    fn faults(&self) -> [(usize, &'static str); 4] {
        [
            (self.sentinels.len(), "sentinel"),
            (self.out_of_range.len(), "out-of-range value"),
            (self.spikes.len(), "spike"),
            (self.flat_lines.len(), "stuck value"),
        ]
    }
}

impl fmt::Display for CleaningReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counted =
            |(count, noun)| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let faults: Vec<_> =
            self.faults().into_iter().filter(|fault| fault.0 > 0).map(counted).collect();
        let (faults, filled) = (faults.join(", "), counted((self.filled.len(), "value")));
        match (self.removed(), self.filled.len()) {
            (0, 0) => write!(f, "changed nothing"),
            (_, 0) => write!(f, "removed {faults}"),
            (0, _) => write!(f, "filled {filled}"),
            _ => write!(f, "removed {faults}; filled {filled}"),
        }
    }
}
