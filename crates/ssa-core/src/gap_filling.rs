use forecast_core::{Error, Monitor, Result};

use crate::SsaDecomposition;
use crate::decomposition::{centre, check_settings, largest};

const MAX_ITERATIONS: usize = 100_000;

/// Fills gaps with the signal of the series.
///
/// Missing values start at the mean, and are replaced by their reconstruction until they settle.
/// The rank doubles on the way, so that weak triples do not learn the shape of the gaps. It reads
/// the values after a gap too, and works best where gaps are shorter than the window.
///
/// | setting | default | range |
/// |---|---|---|
/// | [`max_iterations`](Self::max_iterations) | 200 | 1 to 100,000 |
/// | [`tolerance`](Self::tolerance) | 1e-4 | ≥ 0 |
///
/// ```
/// use ssa_core::SsaFilling;
///
/// let mut values: Vec<f64> = (0..300).map(|t| 8.0 + (0.4 * f64::from(t)).sin()).collect();
/// values[140..160].fill(f64::NAN);
/// let filled = SsaFilling::new(60, 3).fill(&values)?;
/// assert!(filled.converged() && (filled.values()[150] - 8.0 - 60f64.sin()).abs() < 1e-3);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SsaFilling {
    window: usize,
    rank: usize,
    max_iterations: usize,
    tolerance: f64,
    monitor: Monitor,
}

/// A series without gaps, from [`SsaFilling::fill`].
#[derive(Clone, Debug, PartialEq)]
pub struct SsaFilled {
    values: Vec<f64>,
    converged: bool,
}

impl SsaFilling {
    /// Takes the `rank` leading triples at `window` as the signal.
    pub fn new(window: usize, rank: usize) -> Self {
        Self { window, rank, max_iterations: 200, tolerance: 1e-4, monitor: Monitor::default() }
    }

    /// The most decompositions.
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// Stops once no filled value moves by more than this share of the largest deviation from the
    /// mean.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Follows the iterations, and allows cancelling them.
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self { monitor, ..self }
    }

    /// Replaces each NaN, and keeps the other values.
    ///
    /// Fails on a setting out of range, if no value is present, or as [`SsaDecomposition::new`].
    pub fn fill(&self, values: &[f64]) -> Result<SsaFilled> {
        self.check(values)?;
        let gaps: Vec<usize> = (0..values.len()).filter(|&at| values[at].is_nan()).collect();
        let mut centred = values.to_vec();
        let mean = centre(&mut centred);
        gaps.iter().for_each(|&at| centred[at] = 0.0);
        let size = largest(&centred);
        let (mut rank, mut converged) = (self.rank.min(2), gaps.is_empty());
        for iteration in 0..self.max_iterations {
            if converged {
                break;
            }
            self.monitor.report("iterations", iteration, self.max_iterations)?;
            let decomposition =
                SsaDecomposition::monitored(&centred, self.window, rank, &self.monitor)?;
            let signal = decomposition.reconstruct(0..rank)?;
            let moves =
                gaps.iter().map(|&at| std::mem::replace(&mut centred[at], signal[at]) - signal[at]);
            let moved = largest(&moves.collect::<Vec<_>>());
            converged = rank == self.rank && moved <= self.tolerance * size;
            if moved <= self.tolerance.max(0.01) * size {
                rank = self.rank.min(2 * rank);
            }
        }
        let mut values = values.to_vec();
        gaps.iter().for_each(|&at| values[at] = mean + centred[at]);
        Ok(SsaFilled { values, converged })
    }

    fn check(&self, values: &[f64]) -> Result<()> {
        check_settings(self.window, self.rank)?;
        Error::check_range("max_iterations", self.max_iterations, 1..=MAX_ITERATIONS)?;
        if !(0.0..).contains(&self.tolerance) {
            return Err(Error::parameter("tolerance", "must not be negative"));
        }
        if let Some(at) = values.iter().position(|value| value.is_infinite()) {
            return Err(Error::data(format!("value {at} is infinite; NaN marks a gap")));
        }
        if values.iter().all(|value| value.is_nan()) {
            return Err(Error::data("there is no value to fill the gaps from"));
        }
        Ok(())
    }
}

impl SsaFilled {
    /// The whole series.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Gives up the series.
    pub fn into_values(self) -> Vec<f64> {
        self.values
    }

    /// Whether the filled values settled before the cap.
    pub fn converged(&self) -> bool {
        self.converged
    }
}
