use forecast_core::internal::{boxed_fit, casts};
use forecast_core::{
    Dataset, Error, FittedTransform, Forecast, Result, SavedTransform, Series, Span,
};
use serde::{Deserialize, Serialize};

/// The change of the target over a lag, which removes a trend or a season.
///
/// The inverse adds the forecast changes up, so it takes point forecasts without a gap.
///
/// ```
/// use forecast_core::{Dataset, FittedTransform, Forecast, Grid, Series, Step, Task};
/// use ts_preprocess::Difference;
///
/// let grid = Grid::new("2024-01-01T00:00Z".parse()?, Step::hours(1))?;
/// let data = Dataset::new("meter", Series::new(grid, [1.0, 3.0, 6.0])?);
/// let difference = Difference::new().fit(&data)?;
/// assert_eq!(difference.apply(&data)?.values()[1..], [2.0, 3.0]);
/// let changes = Forecast::new(data.forecast_grid(&Task::new(2)), [4.0, 5.0])?;
/// assert_eq!(difference.invert(&data, changes)?.values(), [10.0, 15.0]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Difference {
    lag: Span,
}

/// A [`Difference`] with its lag in steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FittedDifference {
    lag: usize,
}

impl Default for Difference {
    fn default() -> Self {
        Self { lag: Span::steps(1) }
    }
}

impl Difference {
    /// The change from one step to the next.
    pub fn new() -> Self {
        Self::default()
    }

    /// The change over `lag`, such as a day.
    pub fn lag(self, lag: impl Into<Span>) -> Self {
        Self { lag: lag.into() }
    }

    /// Fails if the lag is zero, or the history is no longer than it.
    pub fn fit(&self, data: &Dataset) -> Result<FittedDifference> {
        let fitted = FittedDifference { lag: self.lag.to_steps(data.step()) };
        fitted.validate()?;
        if data.len() <= fitted.lag {
            let what = format!("a difference over {}", self.lag);
            return Err(Error::too_short(what, fitted.lag.saturating_add(1), data.len()));
        }
        Ok(fitted)
    }
}

boxed_fit!(Transform for Difference);

impl FittedTransform for FittedDifference {
    fn apply(&self, data: &Dataset) -> Result<Series> {
        let values = data.target().values();
        let earlier = std::iter::repeat_n(&f64::NAN, self.lag).chain(values);
        let changes: Vec<f64> = values.iter().zip(earlier).map(|(now, then)| now - then).collect();
        data.target().with_values(changes)
    }

    fn invert(&self, data: &Dataset, forecast: Forecast) -> Result<Forecast> {
        if !forecast.levels().is_empty() {
            return Err(Error::no_quantiles("a model of differences"));
        }
        if forecast.grid().start() != data.origin() {
            return Err(Error::data("differences add up only from the origin on, without a gap"));
        }
        let recent = data.recent(self.lag)?;
        let mut levels = recent.values;
        for (step, change) in forecast.values().iter().enumerate() {
            levels.push(levels[step] + change);
        }
        Ok(forecast.map(|step, _| levels[self.lag + step])?.with_notes(recent.note))
    }

    fn history_needed(&self) -> Option<usize> {
        Some(self.lag)
    }

    fn is_cumulative(&self) -> bool {
        true
    }

    casts!(SavedTransform);
}

#[typetag::serde(name = "difference")]
impl SavedTransform for FittedDifference {
    fn validate(&self) -> Result<()> {
        Error::check_range("lag", self.lag, 1..=usize::MAX)
    }
}
