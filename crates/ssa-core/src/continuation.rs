use forecast_core::internal::names;
use forecast_core::{Error, Matrix, Result, Task};
use serde::{Deserialize, Serialize};
use simd_math::dot;

use crate::decomposition::largest;
use crate::{Eigentriple, SsaDecomposition};

/// A forecast this many times the size of its series has exploded.
const EXPLOSION: f64 = 1e4;

/// How eigentriples are continued into the future.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SsaMethod {
    /// Applies the linear recurrence of the eigenvectors to the reconstructed series.
    #[default]
    Recurrent,
    /// Continues whole windows inside the span of the eigenvectors, and averages them. It is
    /// steadier far ahead.
    Vector,
}

names!(SsaMethod, "an SSA method" { Recurrent = "recurrent", Vector = "vector" });

impl SsaDecomposition {
    /// The `horizon` values that follow the reconstruction from `triples`.
    ///
    /// Fails on an index beyond the rank or a horizon above [`Task::MAX_STEPS`], and with
    /// [`Error::Numerical`] if the recurrence is near-vertical or explodes. The crate's front page
    /// has an example.
    pub fn forecast(
        &self,
        triples: impl IntoIterator<Item = usize>,
        horizon: usize,
        method: SsaMethod,
    ) -> Result<Vec<f64>> {
        Task::new(horizon.max(1)).check()?;
        let triples = self.select_nonzero(triples)?;
        let values = match method {
            SsaMethod::Recurrent => self.recur(&triples, horizon)?,
            SsaMethod::Vector => self.subspace(&triples)?.continued(self.window(), horizon),
        };
        let limit = EXPLOSION * largest(self.values());
        match values.iter().position(|value| !(-limit..=limit).contains(value)) {
            Some(step) => Err(Error::numerical(format!(
                "the SSA forecast explodes by step {step}; use fewer triples or a longer window"
            ))),
            None => Ok(values),
        }
    }

    /// The weights that give a value of the signal in `triples` from the `window − 1` values
    /// before it, oldest first.
    ///
    /// Fails on an index beyond the rank, or if the recurrence is near-vertical.
    pub fn recurrence(&self, triples: impl IntoIterator<Item = usize>) -> Result<Vec<f64>> {
        let Subspace { triples, ends, flatness } = self.subspace(&self.select(triples)?)?;
        let mut weights = vec![0.0; self.window() - 1];
        for (triple, end) in triples.iter().zip(ends) {
            let scale = end / flatness;
            weights.iter_mut().zip(&triple.eigenvector).for_each(|(sum, u)| *sum += scale * u);
        }
        Ok(weights)
    }

    fn recur(&self, triples: &[usize], horizon: usize) -> Result<Vec<f64>> {
        let weights = self.recurrence(triples.iter().copied())?;
        let mut series = self.diagonal_average(triples);
        for _ in 0..horizon {
            series.push(dot(&weights, &series[series.len() - weights.len()..]));
        }
        Ok(series.split_off(self.values().len()))
    }

    fn subspace(&self, triples: &[usize]) -> Result<Subspace<'_>> {
        let triples: Vec<_> = triples.iter().map(|&index| &self.triples()[index]).collect();
        let ends: Vec<f64> = triples.iter().map(|t| t.eigenvector[self.window() - 1]).collect();
        let flatness = 1.0 - dot(&ends, &ends);
        if flatness < 1e-6 {
            return Err(Error::numerical(
                "the SSA recurrence is near-vertical, so earlier values do not determine the next; \
                 use fewer triples or a longer window",
            ));
        }
        Ok(Subspace { triples, ends, flatness })
    }
}

/// The span of some eigenvectors.
struct Subspace<'a> {
    triples: Vec<&'a Eigentriple>,
    /// The last value of each eigenvector.
    ends: Vec<f64>,
    /// 1 less the sum of their squares, which is called the verticality.
    flatness: f64,
}

impl Subspace<'_> {
    /// The least-squares map from a window's coordinates to those of the window one step later.
    fn shift(&self) -> Matrix {
        let (rank, ends) = (self.ends.len(), &self.ends);
        let overlaps = Matrix::from_fn(rank, rank, |i, j| {
            let (earlier, later) = (&self.triples[i].eigenvector, &self.triples[j].eigenvector);
            dot(&earlier[..earlier.len() - 1], &later[1..])
        });
        // Without their last values the eigenvectors have the Gram matrix I − ends·endsᵀ, whose
        // inverse is I + ends·endsᵀ / flatness.
        let along = |j| overlaps.column(j).zip(ends).map(|(x, end)| x * end).sum::<f64>();
        let along: Vec<f64> = (0..rank).map(along).collect();
        Matrix::from_fn(rank, rank, |i, j| overlaps.row(i)[j] + ends[i] * along[j] / self.flatness)
    }

    fn continued(&self, window: usize, horizon: usize) -> Vec<f64> {
        let (rank, shift) = (self.ends.len(), self.shift());
        let times = |matrix: &Matrix, vector: &[f64]| -> Vec<f64> {
            matrix.iter_rows().map(|row| dot(row, vector)).collect()
        };
        // A value is the mean over the windows that hold it, and each of those is a power of the
        // shift applied to one state. Horner's rule gathers the powers into one read-out vector.
        let transposed = Matrix::from_fn(rank, rank, |i, j| shift.row(j)[i]);
        let read_out = (0..window).fold(vec![0.0; rank], |mut sum, at| {
            sum.iter_mut().zip(&self.triples).for_each(|(sum, t)| *sum += t.eigenvector[at]);
            times(&transposed, &sum)
        });
        let last = self.triples.iter().map(|t| t.singular_value * t.factor[t.factor.len() - 1]);
        let states = std::iter::successors(Some(last.collect::<Vec<_>>()), |state| {
            Some(times(&shift, state))
        });
        states.take(horizon).map(|state| dot(&read_out, &state) / window as f64).collect()
    }
}
