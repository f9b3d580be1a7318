use forecast_core::internal::{boxed_fit, casts};
use forecast_core::{Dataset, Error, FittedTransform, Forecast, Result, SavedTransform, Series};
use serde::{Deserialize, Serialize};

use crate::statistics::{check_values, extremes};

/// The natural logarithm of the target plus an offset, for errors that grow with the level.
///
/// By default the offset is 0 for positive data. Otherwise it lifts the lowest value to a hundredth
/// of the range. A later value that has no logarithm counts as missing. The inverse turns a mean of
/// logarithms into a median, not a mean; quantiles stay exact.
///
/// ```
/// use forecast_core::{Dataset, FittedTransform, Grid, Series, Step};
/// use ts_preprocess::Log;
///
/// let grid = Grid::new("2024-01-01T00:00Z".parse()?, Step::hours(1))?;
/// let data = Dataset::new("power", Series::new(grid, [0.0, 100.0])?);
/// let log = Log::new().fit(&data)?;
/// assert_eq!(log.offset(), 1.0);
/// assert_eq!(log.apply(&data)?.values(), [0.0, 101f64.ln()]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Log {
    offset: Option<f64>,
}

/// A [`Log`] with its offset settled.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct FittedLog {
    offset: f64,
}

impl Log {
    /// Chooses the offset from the data.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds `offset` before taking the logarithm.
    pub fn offset(self, offset: f64) -> Self {
        Self { offset: Some(offset) }
    }

    /// Fails if no value is present, or a given offset does not make them all positive.
    pub fn fit(&self, data: &Dataset) -> Result<FittedLog> {
        let values = data.target().values();
        check_values("a log transform", values, 1)?;
        let (min, max) = extremes(values);
        let lowest = if max > min { 0.01 * (max - min) } else { min.abs().max(1.0) };
        let offset = self.offset.unwrap_or(if min > 0.0 { 0.0 } else { lowest - min });
        if min + offset > 0.0 && offset.is_finite() {
            return Ok(FittedLog { offset });
        }
        let problem = format!("must make the lowest value, {min}, positive, but is {offset}");
        Err(Error::parameter("offset", problem))
    }
}

impl FittedLog {
    /// What is added before taking the logarithm.
    pub fn offset(&self) -> f64 {
        self.offset
    }
}

boxed_fit!(Transform for Log);

impl FittedTransform for FittedLog {
    fn apply(&self, data: &Dataset) -> Result<Series> {
        data.target().map(|x| if x + self.offset > 0.0 { (x + self.offset).ln() } else { f64::NAN })
    }

    fn invert(&self, _: &Dataset, forecast: Forecast) -> Result<Forecast> {
        forecast.map(|_, logarithm| logarithm.exp() - self.offset)
    }

    casts!(SavedTransform);
}

#[typetag::serde(name = "log")]
impl SavedTransform for FittedLog {}
