use forecast_core::internal::{boxed_fit, casts};
use forecast_core::{
    Dataset, FittedTransform, Forecast, Grid, Result, SavedTransform, Series, Span,
};
use serde::{Deserialize, Serialize};

use crate::{ClearSky, Site, SiteCurve};

/// Below this share of the peak, a reference counts as night.
const TWILIGHT: f64 = 0.02;

/// The cloudiness index: a measured value over a reference for that moment. Against a clear sky it
/// is near 1 without clouds and near 0.2 under a thick overcast.
///
/// The index is missing at night and in twilight, while the reference is below 2 % of its peak.
/// Inverting multiplies by the reference, so a forecast is zero at night and never negative.
///
/// ```
/// use energy_physics::{ClearSky, CloudinessIndex, Site};
/// use forecast_core::{Dataset, FittedTransform, Grid, Step};
///
/// let sky = ClearSky::new(Site::new(40.0, 0.0)?);
/// let hours = Grid::new("2024-06-01T00:00Z".parse()?, Step::hours(1))?;
/// let data = Dataset::new("ghi", sky.series(&hours, 24)?.map(|clear| 0.5 * clear)?);
///
/// let index = CloudinessIndex::clear_sky(sky.clone()).fit(&data)?.apply(&data)?;
/// assert!(index.values()[12] == 0.5 && index.values()[23].is_nan());
/// let held = CloudinessIndex::clear_sky(sky).hold_at_night(true).fit(&data)?.apply(&data)?;
/// assert_eq!(held.values()[23], 0.5);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct CloudinessIndex {
    source: Source,
    hold_at_night: bool,
}

#[derive(Clone, Debug, PartialEq)]
enum Source {
    ClearSky(ClearSky),
    ClearDay(Option<Site>),
    MeanDay(Option<Site>),
}

impl CloudinessIndex {
    /// The index against a clear-sky model, for a target in W/m².
    pub fn clear_sky(sky: ClearSky) -> Self {
        Self { source: Source::ClearSky(sky), hold_at_night: false }
    }

    /// The index against the target's own [`SiteCurve::clear_day`], in any unit.
    pub fn clear_day(site: Option<Site>) -> Self {
        Self { source: Source::ClearDay(site), hold_at_night: false }
    }

    /// The index against the target's own [`SiteCurve::mean_day`], in any unit.
    pub fn mean_day(site: Option<Site>) -> Self {
        Self { source: Source::MeanDay(site), hold_at_night: false }
    }

    /// Fills the night with the last daytime index, for up to a day. Off by default.
    pub fn hold_at_night(self, hold_at_night: bool) -> Self {
        Self { hold_at_night, ..self }
    }

    /// Learns the reference. Fails if it is the target's own curve and the target has no value.
    pub fn fit(&self, data: &Dataset) -> Result<FittedCloudinessIndex> {
        let reference = match self.source {
            Source::ClearSky(ref sky) => Reference::ClearSky(sky.clone()),
            Source::ClearDay(site) => Reference::Curve(SiteCurve::clear_day(data.target(), site)?),
            Source::MeanDay(site) => Reference::Curve(SiteCurve::mean_day(data.target(), site)?),
        };
        let held_steps = if self.hold_at_night { Span::days(1).to_steps(data.step()) } else { 0 };
        Ok(FittedCloudinessIndex { reference, held_steps })
    }
}

boxed_fit!(Transform for CloudinessIndex);

/// A [`CloudinessIndex`] with its reference.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FittedCloudinessIndex {
    reference: Reference,
    held_steps: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Reference {
    ClearSky(ClearSky),
    Curve(SiteCurve),
}

impl FittedCloudinessIndex {
    /// The reference over the first `len` intervals of `grid`.
    ///
    /// Fails as [`Site::interval_means`] does.
    pub fn reference(&self, grid: &Grid, len: usize) -> Result<Series> {
        match &self.reference {
            Reference::ClearSky(sky) => sky.series(grid, len),
            Reference::Curve(curve) => curve.series(grid, len),
        }
    }
}

impl FittedTransform for FittedCloudinessIndex {
    fn apply(&self, data: &Dataset) -> Result<Series> {
        let peak = match &self.reference {
            Reference::ClearSky(_) => 1000.0,
            Reference::Curve(curve) => curve.peak(),
        };
        let reference = self.reference(data.grid(), data.len())?;
        let mut last = (0, f64::NAN);
        let pairs = data.target().values().iter().zip(reference.values()).enumerate();
        let index = pairs.map(|(at, (value, &reference))| {
            if reference <= TWILIGHT * peak {
                return if at - last.0 <= self.held_steps { last.1 } else { f64::NAN };
            }
            if !value.is_nan() {
                last = (at, value / reference);
            }
            value / reference
        });
        data.target().with_values(index.collect::<Vec<_>>())
    }

    fn invert(&self, _: &Dataset, forecast: Forecast) -> Result<Forecast> {
        let reference = self.reference(forecast.grid(), forecast.len())?;
        forecast.map(|step, index| index.max(0.0) * reference.values()[step])
    }

    fn history_needed(&self) -> Option<usize> {
        Some(self.held_steps)
    }

    casts!(SavedTransform);
}

#[typetag::serde(name = "cloudiness-index")]
impl SavedTransform for FittedCloudinessIndex {}
