use forecast_core::{Dataset, Error, Feature, Matrix, Result, SavedFeature, Step};
use serde::{Deserialize, Serialize};

use crate::cyclic::fill;

/// A delay embedding: the state at n is [x(n), x(n − τ), …, x(n − (d − 1)·τ)], for a dimension d and
/// a delay τ in steps. As a [`Feature`] it gives the state at the last value before the origin.
///
/// ```
/// use ts_preprocess::Embedding;
///
/// let embedding = Embedding::new(2, 2)?;
/// let values = [1.0, 2.0, 3.0, 4.0, 5.0];
/// assert_eq!(embedding.states(&values)?.values(), [3.0, 1.0, 4.0, 2.0, 5.0, 3.0]);
/// let (x, next) = embedding.table(&values, 0)?;
/// assert_eq!((x.row(0), &next[..]), (&[3.0, 1.0][..], &[4.0, 5.0][..]));
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Embedding {
    dimension: usize,
    delay: usize,
}

#[derive(Deserialize)]
struct Unchecked {
    dimension: usize,
    delay: usize,
}

impl TryFrom<Unchecked> for Embedding {
    type Error = Error;

    fn try_from(Unchecked { dimension, delay }: Unchecked) -> Result<Self> {
        Self::new(dimension, delay)
    }
}

/// The most values in a matrix of states: 4 GB.
const MAX_CELLS: usize = 500_000_000;

impl Embedding {
    /// Fails unless the dimension is from 1 to 10,000 and the delay from 1 to 100,000.
    pub fn new(dimension: usize, delay: usize) -> Result<Self> {
        Error::check_range("dimension", dimension, 1..=10_000)?;
        Error::check_range("delay", delay, 1..=100_000)?;
        Ok(Self { dimension, delay })
    }

    /// The number of values in a state.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The steps between them.
    pub fn delay(&self) -> usize {
        self.delay
    }

    /// The steps from the oldest value of a state to its newest, both included.
    pub fn window(&self) -> usize {
        (self.dimension - 1) * self.delay + 1
    }

    /// A row for each index from `window() − 1` on. Missing values stay missing.
    ///
    /// Fails if there are fewer values than the window, or the matrix would exceed 4 GB.
    pub fn states(&self, values: &[f64]) -> Result<Matrix> {
        self.check_size(values, 0)?;
        self.rows(values, (self.window() - 1..values.len()).collect())
    }

    /// The states without a missing value, and the value that follows each by `lead` + 1 steps: a
    /// table for a regressor. Fails as [`Embedding::states`] does.
    pub fn table(&self, values: &[f64], lead: usize) -> Result<(Matrix, Vec<f64>)> {
        let ahead = lead.saturating_add(1);
        self.check_size(values, ahead)?;
        let mut indices = self.complete(values, ahead);
        indices.retain(|&index| !values[index + ahead].is_nan());
        let targets = indices.iter().map(|&index| values[index + ahead]).collect();
        Ok((self.rows(values, indices)?, targets))
    }

    /// The state at `index`, which must be at least `window() − 1`.
    pub(crate) fn state<'a>(
        &self,
        values: &'a [f64],
        index: usize,
    ) -> impl Iterator<Item = f64> + use<'a> {
        let delay = self.delay;
        (0..self.dimension).map(move |lag| values[index - lag * delay])
    }

    /// The indices with a complete state and `ahead` more values after it.
    pub(crate) fn complete(&self, values: &[f64], ahead: usize) -> Vec<usize> {
        let all = self.window() - 1..values.len().saturating_sub(ahead);
        all.filter(|&index| !self.state(values, index).any(f64::is_nan)).collect()
    }

    fn rows(&self, values: &[f64], indices: Vec<usize>) -> Result<Matrix> {
        let mut cells = Vec::with_capacity(indices.len() * self.dimension);
        indices.iter().for_each(|&index| cells.extend(self.state(values, index)));
        Matrix::new(indices.len(), self.dimension, cells)
    }

    fn check_size(&self, values: &[f64], ahead: usize) -> Result<()> {
        let (needed, len) = (self.window().saturating_add(ahead), values.len());
        if len < needed {
            return Err(Error::too_short("the embedding", needed, len));
        }
        Error::check_range("dimension", self.dimension, 1..=MAX_CELLS / len)
    }
}

impl Feature for Embedding {
    fn names(&self) -> Vec<String> {
        (0..self.dimension).map(|lag| format!("delayed_{}", 1 + lag * self.delay)).collect()
    }

    fn write(&self, cut: &Dataset, _: usize, row: &mut [f64]) -> Result<()> {
        let newest_first = cut.target().values().iter().rev().step_by(self.delay).copied();
        let padded = newest_first.chain(std::iter::repeat(f64::NAN));
        fill(&mut row.iter_mut(), padded.take(self.dimension));
        Ok(())
    }

    fn history_needed(&self, _: Step) -> usize {
        self.window()
    }

    fn as_saved(&self) -> Option<&dyn SavedFeature> {
        Some(self)
    }
}

#[typetag::serde(name = "embedding")]
impl SavedFeature for Embedding {}
