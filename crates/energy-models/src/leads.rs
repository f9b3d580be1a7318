//! Bands of neighbouring leads that share a model.

use std::ops::Range;

/// `leads` in bands. `end_of` gives the end of the band from a lead on, which must lie beyond it.
pub(crate) fn bands(leads: Range<usize>, end_of: impl Fn(usize) -> usize) -> Vec<Range<usize>> {
    let band = |start: usize| (start < leads.end).then(|| start..end_of(start).min(leads.end));
    std::iter::successors(band(leads.start), |last| band(last.end)).collect()
}

/// How a model's description names `band`.
pub(crate) fn label(band: &Range<usize>) -> String {
    format!("leads {} to {}", band.start, band.end - 1)
}
