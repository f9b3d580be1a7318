use forecast_core::{Error, Result, Series, Span};

use crate::gaps::present_runs;
use crate::statistics::{check_overflow, check_values};
use crate::trend::{check_degree, least_squares};

/// Savitzky–Golay smoothing of a series, with a window that may be a duration.
///
/// ```
/// use forecast_core::{Span, Step, testing::daily_cycle};
/// use ts_preprocess::SavitzkyGolay;
///
/// let data = daily_cycle(2, Step::minutes(5))?;
/// let smooth = SavitzkyGolay::window(Span::hours(1)).degree(3).apply(data.target())?;
/// assert_eq!(smooth.len(), data.len());
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SavitzkyGolay {
    window: Span,
    degree: usize,
}

impl SavitzkyGolay {
    /// Parabolas over `window`, rounded up to an odd number of steps.
    pub fn window(window: impl Into<Span>) -> Self {
        Self { window: window.into(), degree: 2 }
    }

    /// The degree of the polynomials: 2 by default, up to 20 and below the window's steps.
    pub fn degree(self, degree: usize) -> Self {
        Self { degree, ..self }
    }

    /// The smoothed series. Fails as [`savitzky_golay`] does.
    pub fn apply(&self, series: &Series) -> Result<Series> {
        let window = self.window.to_steps(series.step()) | 1;
        series.with_values(savitzky_golay(series.values(), window, self.degree)?)
    }
}

/// Replaces each value by that of the least-squares polynomial through the `window` around it.
///
/// Each stretch between gaps is smoothed on its own, and its first and last windows serve its ends.
/// The window is centred, so it reads later values. Fails if it is even or no longer than `degree`,
/// the degree exceeds 20, or a value is infinite.
///
/// ```
/// let smooth = ts_preprocess::savitzky_golay(&[0.0, 0.0, 35.0, 0.0, 0.0], 5, 2)?;
/// assert!((smooth[2] - 17.0).abs() < 1e-12);
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub fn savitzky_golay(values: &[f64], window: usize, degree: usize) -> Result<Vec<f64>> {
    check_degree(degree)?;
    if window.is_multiple_of(2) || window <= degree {
        let problem = format!("must be odd and exceed the degree, {degree}, but is {window}");
        return Err(Error::parameter("window", problem));
    }
    check_values("smoothing", values, 0)?;
    let half = window / 2;
    // The fit is a symmetric projection, so its answer to a central impulse holds the weights.
    let impulse = || (0..window).map(|index| f64::from(index == half)).collect::<Vec<_>>();
    let weights = std::cell::LazyCell::new(|| least_squares(&impulse(), degree));

    let mut result = values.to_vec();
    for run in present_runs(values) {
        let (block, smooth) = (&values[run.clone()], &mut result[run]);
        let len = block.len();
        if len <= window {
            smooth.copy_from_slice(&least_squares(block, degree.min(len - 1)));
        } else {
            smooth[..window].copy_from_slice(&least_squares(&block[..window], degree));
            let last = least_squares(&block[len - window..], degree);
            smooth[len - half..].copy_from_slice(&last[half + 1..]);
            convolve(block, &weights, &mut smooth[half..len - half]);
        }
        check_overflow(smooth)?;
    }
    Ok(result)
}

/// Adds one weight at a time to a piece that stays in the cache, a loop that vectorises.
fn convolve(values: &[f64], weights: &[f64], result: &mut [f64]) {
    const PIECE: usize = 1024;
    for (number, piece) in result.chunks_mut(PIECE).enumerate() {
        piece.fill(0.0);
        for (offset, weight) in weights.iter().enumerate() {
            let shifted = &values[number * PIECE + offset..];
            piece.iter_mut().zip(shifted).for_each(|(sum, value)| *sum += weight * value);
        }
    }
}
