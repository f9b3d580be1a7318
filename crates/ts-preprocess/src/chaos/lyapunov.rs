use forecast_core::{Error, Result};

use super::choice::{SAME_STATE, no_neighbours};
use super::neighbours::{distance, nearest_pairs};
use crate::Embedding;
use crate::statistics::{check_values, mean_and_deviation};
use crate::trend::least_squares;

/// Estimates the largest Lyapunov exponent by Rosenstein's method: the slope at which the mean log
/// distance between nearest neighbours grows as both are followed in time.
///
/// A positive exponent means that small differences grow, by a factor of e every 1 / exponent steps.
/// Noise parts neighbours too, but at once: look at the divergence before calling a series chaotic.
///
/// | setting | default | range |
/// |---|---|---|
/// | [`embedding`](Self::embedding) | [`Embedding::choose`] | |
/// | [`steps`](Self::steps) | 20 delays, a quarter of the series at most | 1 to 10,000 |
/// | [`separation`](Self::separation) | the embedding's window and a delay | any |
///
/// ```
/// use ts_preprocess::Lyapunov;
///
/// let logistic = std::iter::successors(Some(0.3), |x| Some(4.0 * x * (1.0 - x)));
/// let estimate = Lyapunov::new().estimate(&logistic.take(2000).collect::<Vec<_>>())?;
/// assert!((estimate.exponent - 2f64.ln()).abs() < 0.02);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lyapunov {
    embedding: Option<Embedding>,
    steps: Option<usize>,
    separation: Option<usize>,
}

/// The largest Lyapunov exponent, and what it rests on.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LyapunovEstimate {
    /// The exponent, per step.
    pub exponent: f64,
    /// The mean log distance between the neighbours after 0, 1, 2, … steps.
    pub divergence: Vec<f64>,
    /// The steps over which the slope was fitted: until the distance is halfway, in logarithms, to
    /// that of unrelated states.
    pub fitted_steps: usize,
    /// The embedding used.
    pub embedding: Embedding,
}

impl Lyapunov {
    /// Chooses every setting from the data.
    pub fn new() -> Self {
        Self::default()
    }

    /// The space in which neighbours are sought.
    pub fn embedding(self, embedding: Embedding) -> Self {
        Self { embedding: Some(embedding), ..self }
    }

    /// How long neighbours are followed.
    pub fn steps(self, steps: usize) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Neighbours must be more than `steps` apart in time, so as not to be one stretch of the orbit.
    pub fn separation(self, steps: usize) -> Self {
        Self { separation: Some(steps), ..self }
    }

    /// Missing values are passed over.
    ///
    /// Fails if a setting is out of range, a value is infinite, or the series is constant or too short.
    pub fn estimate(&self, values: &[f64]) -> Result<LyapunovEstimate> {
        let embedding = self.embedding.map_or_else(|| Embedding::choose(values), Ok)?;
        let (window, delay) = (embedding.window(), embedding.delay());
        let steps = self.steps.unwrap_or((20 * delay).min(values.len() / 4).clamp(1, 10_000));
        Error::check_range("steps", steps, 1..=10_000)?;
        let separation = self.separation.unwrap_or(window + delay);
        check_values(
            "the Lyapunov exponent",
            values,
            separation.saturating_add(window + steps + 1),
        )?;

        let (_, deviation) = mean_and_deviation(values)?;
        let floor = SAME_STATE * deviation;
        let pairs =
            nearest_pairs(values, embedding, &embedding.complete(values, steps), separation, floor);
        let mean_log_distance = |step: usize| {
            let distances =
                pairs.iter().map(|(a, b)| distance(values, embedding, a + step, b + step));
            let logs: Vec<f64> = distances.filter(|&apart| apart > floor).map(f64::ln).collect();
            (!logs.is_empty()).then(|| logs.iter().sum::<f64>() / logs.len() as f64)
        };
        let divergence: Vec<f64> = (0..=steps).map_while(mean_log_distance).collect();
        let [start, _, ..] = divergence[..] else { return Err(no_neighbours()) };

        let unrelated = (deviation * (embedding.dimension() as f64).sqrt()).ln();
        let growing = divergence.iter().take_while(|&&log| log <= f64::midpoint(start, unrelated));
        let fitted_steps = growing.count().max(2) - 1;
        let line = least_squares(&divergence[..=fitted_steps], 1);
        Ok(LyapunovEstimate { exponent: line[1] - line[0], divergence, fitted_steps, embedding })
    }
}
