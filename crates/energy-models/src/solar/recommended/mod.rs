mod band;
mod inputs;
mod table;
mod weather;

use energy_physics::{Site, SiteCurve};
use forecast_core::internal::{check_positive, map_with_progress};
use forecast_core::{Dataset, Error, ModelInfo, Result, SavedForecaster, Span, Task};
use serde::{Deserialize, Serialize};
use tree_models::Boosting;

use super::sky::{Quantity, Sky};
use super::station::{Outlook, Station};
use super::{lead_bands, solar_forecaster};
use band::Band;
use inputs::{HISTORY, Inputs};

/// With fewer daytime values or days than these, trees would learn single spells of weather.
const MIN_TREE_VALUES: usize = 150;
const MIN_TREE_SPAN: Span = Span::days(14);

/// The recommended model of solar irradiance and of PV power.
///
/// It learns the series' clear-day curve, and forecasts the index against that curve with a blend
/// of boosted trees and a ridge regression for each band of leads. Both minimise the squared error
/// of the target. Their inputs are the recent index, the sun, and every covariate: cloud cover,
/// radiation (also as a daily running total) or any other weather, in any unit. The blend and the
/// quantiles come from held-out blocks of the training data.
///
/// Forecasts are zero at night and never negative. Spikes, sentinels and outages are left out.
/// With under two weeks of history it uses the ridge alone, and says so.
///
/// | setting | default | range |
/// |---|---|---|
/// | [`site`](Self::site) | estimated from the daylight | |
/// | [`capacity`](Self::capacity) | none | positive |
/// | [`trees`](Self::trees) | 150 | 0 to 100,000 |
/// | [`leaves`](Self::leaves) | 8, or 16 with known columns | 2 to 4,096 |
/// | [`learning_rate`](Self::learning_rate) | 0.04 | above 0, up to 1 |
///
/// ```
/// use energy_models::SolarModel;
/// use energy_physics::{ClearSky, Site};
/// use forecast_core::{Dataset, FittedForecaster, Grid, Step, Task};
///
/// let hours = Grid::new("2024-05-01T00:00Z".parse()?, Step::hours(1))?;
/// let power = ClearSky::new(Site::new(48.0, 2.0)?).series(&hours, 24 * 21)?.map(|x| 5.0 * x)?;
/// let data = Dataset::new("power", power);
///
/// let model = SolarModel::pv().capacity(4000.0).fit(&data, &Task::new(24).quantiles([0.1, 0.9]))?;
/// let tomorrow = model.predict(&data)?;
/// assert_eq!((tomorrow.values()[0], tomorrow.values()[11]), (0.0, 4000.0));
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct SolarModel {
    quantity: Quantity,
    site: Option<Site>,
    capacity: Option<f64>,
    trees: usize,
    leaves: Option<usize>,
    learning_rate: f64,
}

impl SolarModel {
    /// For irradiance on any plane. A zero in broad daylight is taken for a fault of the sensor.
    pub fn irradiance() -> Self {
        Self { quantity: Quantity::Irradiance, ..Self::pv() }
    }

    /// For PV power in any unit. A zero by day is taken for snow or an outage that may last.
    pub fn pv() -> Self {
        let quantity = Quantity::Power;
        Self { quantity, site: None, capacity: None, trees: 150, leaves: None, learning_rate: 0.04 }
    }

    /// Where the station is. It matters most when the history covers only part of a year.
    pub fn site(self, site: Site) -> Self {
        Self { site: Some(site), ..self }
    }

    /// Keeps points and quantiles at or below `capacity`.
    pub fn capacity(self, capacity: f64) -> Self {
        Self { capacity: Some(capacity), ..self }
    }

    /// The number of boosted trees; 0 leaves the ridge alone.
    pub fn trees(self, trees: usize) -> Self {
        Self { trees, ..self }
    }

    /// The most leaves of a tree.
    pub fn leaves(self, leaves: usize) -> Self {
        Self { leaves: Some(leaves), ..self }
    }

    /// The share of each tree's correction that is applied.
    pub fn learning_rate(self, learning_rate: f64) -> Self {
        Self { learning_rate, ..self }
    }

    /// Fails on invalid settings, under two days of history, or a target without any value.
    pub fn fit(&self, data: &Dataset, task: &Task) -> Result<FittedSolarModel> {
        let name = match self.quantity {
            Quantity::Irradiance => "irradiance",
            Quantity::Power => "pv",
        };
        let history = HISTORY.to_steps(data.step());
        let info = ModelInfo::new(name, data, task)?.with_history(0, Some(history));
        self.check()?;
        let (station, sky) = Station::learn(data, self.site, self.quantity)?;
        let station = station.with_capacity(self.capacity)?;
        let mut info = station.describe(info.with_covariates(data), &sky, self.site);

        let suits_trees =
            sky.targets().len() >= MIN_TREE_VALUES && sky.len() >= sky.steps(MIN_TREE_SPAN);
        let trees = (suits_trees && self.trees > 0).then(|| self.boosting(data));
        let inputs = Inputs::learn(&sky, &station)?;
        let reader = inputs.reader(&sky, &station, task)?;
        let fit = |leads| Band::fit(&reader, leads, trees.as_ref(), task);
        let bands = map_with_progress(
            task.progress_monitor(),
            "bands of leads",
            lead_bands(task.leads()),
            fit,
        )?;

        info.choices.extend(inputs.choices().chain(bands.iter().map(Band::choice)));
        let names = inputs.names();
        let importances =
            bands.iter().flat_map(|band| names.iter().cloned().zip(band.importances()));
        let fallback =
            (!suits_trees).then_some("fell back to a linear model: too little daylight for trees");
        let info = info.with_importances(importances).with_notes(fallback);
        Ok(FittedSolarModel { info, station, inputs, bands })
    }

    /// A short history grows no trees, which would let a wrong setting pass.
    fn check(&self) -> Result<()> {
        Error::check_range("trees", self.trees, 0..=100_000)?;
        Error::check_range("leaves", self.leaves.unwrap_or(2), 2..=4096)?;
        check_positive("learning_rate", self.learning_rate)?;
        Error::check_range("learning_rate", self.learning_rate, 0.0..=1.0)
    }

    fn boosting(&self, data: &Dataset) -> Boosting {
        let leaves = self.leaves.unwrap_or(if data.known_names().len() > 0 { 16 } else { 8 });
        Boosting::new().trees(self.trees).learning_rate(self.learning_rate).leaves(leaves)
    }
}

/// A fitted [`SolarModel`].
#[derive(Debug, Serialize, Deserialize)]
pub struct FittedSolarModel {
    info: ModelInfo,
    station: Station,
    inputs: Inputs,
    bands: Vec<Band>,
}

impl FittedSolarModel {
    /// The curve that it learnt, with the site and the plane.
    pub fn clear_day(&self) -> &SiteCurve {
        &self.station.curve
    }

    fn outlook(&self, sky: &Sky) -> Result<Vec<Outlook>> {
        let reader = self.inputs.reader(sky, &self.station, &self.info.task)?;
        let mut outlook = Vec::new();
        for band in &self.bands {
            outlook.extend(band.outlook(&reader, self.info.task.levels().len())?);
        }
        Ok(outlook)
    }
}

solar_forecaster!(SolarModel, FittedSolarModel);

#[typetag::serde(name = "solar")]
impl SavedForecaster for FittedSolarModel {
    fn validate(&self) -> Result<()> {
        let leads = self.bands.iter().flat_map(Band::leads);
        match leads.eq(self.info.task.leads()) {
            true => Ok(()),
            false => Err(Error::model_file("the solar model's bands do not cover its leads")),
        }
    }
}
