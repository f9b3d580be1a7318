use std::ops::Range;

use forecast_core::internal::check_share;
use forecast_core::{Error, Result, derive_seed};

/// The first `share` of `len` rows for training, rounded down, and the rest for testing.
///
/// Fails unless the share lies strictly between 0 and 1 and leaves a row on each side.
///
/// ```
/// assert_eq!(ts_preprocess::chronological_split(10, 0.8)?, (0..8, 8..10));
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub fn chronological_split(len: usize, share: f64) -> Result<(Range<usize>, Range<usize>)> {
    check_share("share", share)?;
    // The nudge keeps 0.29 · 100 from rounding down to 28.
    match ((share * len as f64 + 1e-9) as usize).min(len.saturating_sub(1)) {
        0 => Err(Error::too_short("the split", (share.recip().ceil() as usize).max(2), len)),
        end => Ok((0..end, end..len)),
    }
}

/// A way to divide rows for cross-validation. No row is tested twice.
///
/// ```
/// use ts_preprocess::Folds;
///
/// let splits = Folds::blocked(3).gap(1).split(9)?;
/// assert_eq!((&splits[1].train[..], &splits[1].test[..]), (&[0, 1, 7, 8][..], &[3, 4, 5][..]));
/// let splits = Folds::chronological(2).split(9)?;
/// assert_eq!((&splits[0].train[..], &splits[0].test[..]), (&[0, 1, 2][..], &[3, 4, 5][..]));
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Folds {
    count: usize,
    layout: Layout,
    gap: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Layout {
    Chronological,
    Blocked,
    Interleaved { block: usize },
    Shuffled { seed: u64 },
}

/// The rows of one fold, each list rising.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fold {
    /// The rows to fit on.
    pub train: Vec<usize>,
    /// The rows to score.
    pub test: Vec<usize>,
}

/// The most row indices that all the folds may hold together: 2 GB.
const MAX_INDICES: usize = 250_000_000;

impl Folds {
    /// `count` successive blocks, each trained on what precedes it. The only layout that never
    /// trains on the future.
    pub fn chronological(count: usize) -> Self {
        Self { count, layout: Layout::Chronological, gap: 0 }
    }

    /// `count` successive blocks, each trained on all the others.
    pub fn blocked(count: usize) -> Self {
        Self { count, layout: Layout::Blocked, gap: 0 }
    }

    /// Blocks of `block` rows dealt to `count` folds in turn, so that each fold has every season.
    pub fn interleaved(count: usize, block: usize) -> Self {
        Self { count, layout: Layout::Interleaved { block }, gap: 0 }
    }

    /// Rows dealt to `count` folds at random. Neighbours in time are alike, so on a series this
    /// flatters a model.
    pub fn shuffled(count: usize, seed: u64) -> Self {
        Self { count, layout: Layout::Shuffled { seed }, gap: 0 }
    }

    /// Keeps the rows within `rows` of a tested one out of training; 0 by default.
    pub fn gap(self, rows: usize) -> Self {
        Self { gap: rows, ..self }
    }

    /// The folds of `len` rows.
    ///
    /// Fails if there are too few folds or absurdly many, or one would have no row on a side.
    pub fn split(&self, len: usize) -> Result<Vec<Fold>> {
        // The first block of a chronological layout is never tested.
        let untested = usize::from(self.layout == Layout::Chronological);
        let groups = self.count.saturating_add(untested);
        self.check(groups, len)?;
        let group_of = self.groups(groups, len);
        let split = |group: usize| {
            let test: Vec<usize> = (0..len).filter(|&row| group_of[row] == group).collect();
            let end = if untested == 1 { test[0] } else { len };
            let is_clear = |&row: &usize| {
                let next = test.partition_point(|&tested| tested < row.saturating_sub(self.gap));
                test.get(next).is_none_or(|&tested| tested > row.saturating_add(self.gap))
            };
            let train: Vec<usize> = (0..end).filter(is_clear).collect();
            if train.is_empty() {
                return Err(Error::parameter(
                    "gap",
                    format!("of {} leaves no row to train on", self.gap),
                ));
            }
            Ok(Fold { train, test })
        };
        (untested..groups).map(split).collect()
    }

    fn check(&self, groups: usize, len: usize) -> Result<()> {
        let block = if let Layout::Interleaved { block } = self.layout { block } else { 1 };
        if groups < 2 {
            return Err(Error::parameter("count", format!("of {} is too few folds", self.count)));
        }
        Error::check_range("block", block, 1..=usize::MAX)?;
        let needed = (groups - 1).saturating_mul(block).saturating_add(1);
        if len < needed {
            return Err(Error::too_short(
                format!("a split into {} folds", self.count),
                needed,
                len,
            ));
        }
        if groups.saturating_mul(len) > MAX_INDICES {
            let problem = format!("of {} is too many folds for {len} rows", self.count);
            return Err(Error::parameter("count", problem));
        }
        Ok(())
    }

    /// The group of each row.
    fn groups(&self, groups: usize, len: usize) -> Vec<usize> {
        let mut rows: Vec<usize> = (0..len).collect();
        if let Layout::Shuffled { seed } = self.layout {
            rows.sort_by_cached_key(|&row| derive_seed(seed, row as u64));
        }
        let group = |row: usize| match self.layout {
            Layout::Interleaved { block } => row / block % groups,
            _ => row * groups / len,
        };
        rows.into_iter().map(group).collect()
    }
}
