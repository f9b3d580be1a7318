use energy_physics::CloudCurve;
use forecast_core::{Error, Result};
use serde::{Deserialize, Serialize};

use super::sky::{Sky, TWILIGHT};

/// A known column of cloud cover, with the curve that maps it to the station's index.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct CloudForecast {
    pub(super) column: String,
    /// The value of a full cover: 1, 8 oktas or 100 per cent.
    full: f64,
    curve: CloudCurve,
}

impl CloudForecast {
    /// Fits the curve for `column`, or else for the first known column that is named like a cover.
    pub(super) fn learn(sky: &Sky, column: Option<&str>) -> Result<Option<Self>> {
        let is_cover = |name: &&str| {
            let name = name.to_lowercase();
            name == "tcc"
                || (name.contains("cloud") && !name.contains("type") && !name.contains("base"))
        };
        let Some(column) = column.or_else(|| sky.data.known_names().find(is_cover)) else {
            return Ok(None);
        };
        let values = sky.data.known(column)?;
        let largest =
            values.iter().filter(|&&value| value <= 101.0).fold(0.0, |most, x| x.max(most));
        let full = [1.0, 8.0].into_iter().find(|full| largest <= 1.15 * full).unwrap_or(100.0);
        let unfitted = Self { column: column.into(), full, curve: CloudCurve::new() };
        let days =
            (0..sky.len()).filter(|&at| sky.clear[at] >= TWILIGHT && !sky.index[at].is_nan());
        let (cover, index): (Vec<_>, Vec<_>) =
            days.map(|at| (unfitted.cover(values[at]), sky.index[at])).unzip();
        if cover.is_empty() {
            return Ok(Some(unfitted));
        }
        if cover.iter().all(|cover| cover.is_nan()) {
            return Err(Error::data(format!(
                "`{column}` has no cloud cover by day; give shares, oktas or per cent, or drop it"
            )));
        }
        Ok(Some(Self { curve: CloudCurve::fit(&cover, &index)?, ..unfitted }))
    }

    /// The index to expect at each position of `sky` until the end of its forecast; NaN where there
    /// is no cover.
    pub(super) fn indices(&self, sky: &Sky) -> Result<Vec<f64>> {
        let values = sky.data.known(&self.column)?;
        let index =
            |at| values.get(at).map_or(f64::NAN, |&value| self.curve.index(self.cover(value)));
        Ok((0..sky.clear.len() - 1).map(index).collect())
    }

    /// A share from 0 to 1; a sentinel is missing.
    fn cover(&self, value: f64) -> f64 {
        let share = value / self.full;
        if (-0.005..=1.15).contains(&share) { share.clamp(0.0, 1.0) } else { f64::NAN }
    }
}
