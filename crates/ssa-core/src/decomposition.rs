use forecast_core::{Error, Monitor, Result};
use rayon::prelude::*;
use simd_math::dot;

use crate::fourier::{Fourier, Hankel, Spectrum};
use crate::lag_covariance::{self, LagCovariance};
use crate::lanczos::{self, Eigenpairs, norm};

const MAX_RANK: usize = 1000;
/// The most values that the vectors of one decomposition may hold: 2 GB.
const MAX_VALUES: usize = 250_000_000;

/// The leading eigentriples of a series.
///
/// The *trajectory matrix* has the sliding windows of the series as its columns, and an eigentriple
/// is one term σ·u·vᵀ of its singular value decomposition. Methods take triples by their indices,
/// from 0, such as `0..20` or `[2, 3]`. They fail on an index beyond the rank; one that is repeated
/// counts once.
///
/// ```
/// use ssa_core::SsaDecomposition;
///
/// let values: Vec<f64> = (0..200).map(|t| 10.0 + (0.5 * f64::from(t)).sin()).collect();
/// let ssa = SsaDecomposition::new(&values, 50, 3)?;
/// let (level, wave) = (ssa.reconstruct([0])?, ssa.reconstruct(1..3)?);
/// assert!((level[100] - 10.0).abs() < 0.01 && (wave[100] - 50f64.sin()).abs() < 0.01);
/// assert!(ssa.residual(0..3)?.iter().all(|left| left.abs() < 1e-9));
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SsaDecomposition {
    values: Vec<f64>,
    window: usize,
    triples: Vec<Eigentriple>,
    converged: bool,
    fourier: Fourier,
}

/// One term of a [`SsaDecomposition`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Eigentriple {
    /// σ. It is zero, as are both vectors, where it would be below 1e-7 of the largest one.
    pub singular_value: f64,
    /// σ² as a share of the sum over all triples, those not computed included.
    pub share: f64,
    /// The unit vector u, as long as the window.
    pub eigenvector: Vec<f64>,
    /// The unit vector v, with a value for each position of the window.
    pub factor: Vec<f64>,
}

impl SsaDecomposition {
    /// The `rank` leading triples of `values`. A period is separated best by a `window` that is a
    /// multiple of it. Subtract the mean first if it is thousands of times the variation.
    ///
    /// Fails on a value that is not finite ([`SsaFilling`](crate::SsaFilling) fills gaps), a window
    /// below 2, a rank of 0 or above the window or 1,000, fewer than `window + rank − 1` values,
    /// or vectors that would exceed 2 GB.
    pub fn new(values: &[f64], window: usize, rank: usize) -> Result<Self> {
        Self::monitored(values, window, rank, &Monitor::default())
    }

    pub(crate) fn monitored(
        values: &[f64],
        window: usize,
        rank: usize,
        monitor: &Monitor,
    ) -> Result<Self> {
        check_shape(values.len(), window, rank)?;
        if let Some(at) = values.iter().position(|value| !value.is_finite()) {
            return Err(Error::data(format!("value {at} is {}; fill it first", values[at])));
        }
        // Squares must neither overflow nor vanish.
        let size = largest(values).max(f64::MIN_POSITIVE);
        if size > 1e290 {
            return Err(Error::data(format!(
                "a value of {size:e} is too large; rescale the series"
            )));
        }
        let scaled: Vec<f64> = values.iter().map(|value| value / size).collect();
        // The transposed matrix has the same triples, so solve for the shorter side.
        let side = window.min(values.len() + 1 - window);
        let (pairs, hankel) =
            rayon::join(|| eigenpairs(&scaled, side, rank, monitor), || Hankel::new(&scaled));
        let pairs = pairs?;

        let weights = diagonal_lengths(values.len(), window);
        let energy: f64 = scaled.iter().zip(weights).map(|(x, weight)| weight * x * x).sum();
        let triple = |(short, &eigenvalue): (&[f64], &f64)| {
            let (mut short, mut long) = (short.to_vec(), hankel.times(short));
            let is_null = eigenvalue <= lanczos::NOISE * pairs.values[0];
            let length = if is_null { 0.0 } else { norm(&long) };
            // Either sign is right; fix it so that the first value is positive.
            let sign = if is_null { 0.0 } else { short[0].signum() };
            let to_unit = sign / length.max(f64::MIN_POSITIVE);
            short.iter_mut().for_each(|value| *value *= sign);
            long.iter_mut().for_each(|value| *value *= to_unit);
            let (eigenvector, factor) = if side == window { (short, long) } else { (long, short) };
            let share = length * length / energy.max(f64::MIN_POSITIVE);
            Eigentriple { singular_value: length * size, share, eigenvector, factor }
        };
        let mut triples: Vec<_> =
            pairs.vectors.par_chunks(side).zip(&pairs.values).map(triple).collect();
        triples.sort_by(|a, b| b.singular_value.total_cmp(&a.singular_value));
        let (converged, fourier) = (pairs.converged, hankel.fourier);
        Ok(Self { values: values.to_vec(), window, triples, converged, fourier })
    }

    /// The series that was decomposed.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The length of the sliding window.
    pub fn window(&self) -> usize {
        self.window
    }

    /// The number of triples.
    pub fn rank(&self) -> usize {
        self.triples.len()
    }

    /// The triples, largest first.
    pub fn triples(&self) -> &[Eigentriple] {
        &self.triples
    }

    /// The singular values, falling.
    pub fn singular_values(&self) -> Vec<f64> {
        self.triples.iter().map(|triple| triple.singular_value).collect()
    }

    /// Whether the iteration reached its tolerance. If not, the last triples are approximate.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// The part of the series that `triples` stand for: the means of their matrix's anti-diagonals.
    ///
    /// Fails on an index beyond the rank.
    pub fn reconstruct(&self, triples: impl IntoIterator<Item = usize>) -> Result<Vec<f64>> {
        Ok(self.diagonal_average(&self.select(triples)?))
    }

    /// The series less its reconstruction from `triples`. Fails on an index beyond the rank.
    pub fn residual(&self, triples: impl IntoIterator<Item = usize>) -> Result<Vec<f64>> {
        Ok(self.values.iter().zip(self.reconstruct(triples)?).map(|(x, part)| x - part).collect())
    }

    /// The distinct indices, rising.
    pub(crate) fn select(&self, triples: impl IntoIterator<Item = usize>) -> Result<Vec<usize>> {
        let mut chosen = vec![false; self.rank()];
        for index in triples {
            *chosen.get_mut(index).ok_or_else(|| {
                let problem =
                    format!("must be below the rank, {}, but one is {index}", self.rank());
                Error::parameter("triples", problem)
            })? = true;
        }
        Ok((0..self.rank()).filter(|&index| chosen[index]).collect())
    }

    /// The sums along the anti-diagonals of u·vᵀ are the convolution of u and v.
    pub(crate) fn diagonal_average(&self, triples: &[usize]) -> Vec<f64> {
        let add = |mut sum: Spectrum, &index: &usize| {
            let Eigentriple { singular_value, eigenvector, factor, .. } = &self.triples[index];
            let spectra = self.fourier.forward(eigenvector).into_iter();
            for (sum, (u, v)) in sum.iter_mut().zip(spectra.zip(self.fourier.forward(factor))) {
                *sum += u * v * singular_value;
            }
            sum
        };
        let zeros = || vec![Default::default(); self.fourier.len() / 2 + 1];
        let blocks = triples.par_chunks(5).map(|block| block.iter().fold(zeros(), add));
        let mut total: Spectrum = zeros();
        for block in blocks.collect::<Vec<_>>() {
            total.iter_mut().zip(block).for_each(|(total, bin)| *total += bin);
        }
        let sums = self.fourier.inverse(total, self.values.len());
        let lengths = diagonal_lengths(self.values.len(), self.window);
        sums.into_iter().zip(lengths).map(|(sum, length)| sum / length).collect()
    }
}

/// The leading eigenpairs of X · Xᵀ, where the trajectory matrix X has `side` rows.
fn eigenpairs(values: &[f64], side: usize, rank: usize, monitor: &Monitor) -> Result<Eigenpairs> {
    if side < lanczos::least_order(rank) {
        let first_row = &values[..values.len() + 1 - side];
        let first_column: Vec<f64> =
            values.windows(first_row.len()).map(|row| dot(row, first_row)).collect();
        return Eigenpairs::dense(&lag_covariance::dense(values, &first_column), side, rank);
    }
    let covariance = LagCovariance::new(values, side);
    Eigenpairs::lanczos(|vector| covariance.times(vector), side, rank, monitor)
}

pub(crate) fn check_settings(window: usize, rank: usize) -> Result<()> {
    if window < 2 {
        return Err(Error::parameter("window", format!("must span 2 steps or more, not {window}")));
    }
    Error::check_range("rank", rank, 1..=window.min(MAX_RANK))
}

fn check_shape(len: usize, window: usize, rank: usize) -> Result<()> {
    check_settings(window, rank)?;
    let needed = window.saturating_add(rank - 1);
    if len < needed {
        return Err(Error::too_short(
            format!("SSA of rank {rank} at window {window}"),
            needed,
            len,
        ));
    }
    let basis = lanczos::most_vectors(rank).saturating_mul(window.min(len + 1 - window));
    if len.saturating_mul(rank).max(basis) > MAX_VALUES {
        let problem =
            format!("{rank} needs over 2 GB for {len} values at window {window}; lower it");
        return Err(Error::parameter("rank", problem));
    }
    Ok(())
}

/// How often each value appears in the trajectory matrix.
pub(crate) fn diagonal_lengths(len: usize, window: usize) -> impl Iterator<Item = f64> {
    let side = window.min(len + 1 - window);
    (0..len).map(move |at| (at + 1).min(len - at).min(side) as f64)
}

/// The largest magnitude.
pub(crate) fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

/// Subtracts the mean of the values that are present, and returns it.
pub(crate) fn centre(values: &mut [f64]) -> f64 {
    let present = || values.iter().filter(|value| !value.is_nan());
    // Differences from one value keep a constant series exact.
    let (anchor, count) = (present().next().copied().unwrap_or(0.0), present().count() as f64);
    let mean = anchor + present().map(|value| (value - anchor) / count).sum::<f64>();
    values.iter_mut().for_each(|value| *value -= mean);
    mean
}
