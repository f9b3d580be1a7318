mod contest;
mod entry;
mod signs;

use std::sync::Arc;

use energy_physics::Site;
use forecast_core::{Dataset, Error, FittedForecaster, Forecaster, ModelInfo, Result, Task};
use jiff::civil::Date;
use linear_models::Ridge;
use serde::{Deserialize, Serialize};
use ts_backtest::Conformal;
use ts_compose::{Bounded, Cleaned, LagStrategy, Lagged};
use ts_preprocess::Cleaning;

use crate::capacity::check_capacity;
use crate::wind_columns::Wind;
use crate::wrapper::wrapper;
use crate::{LoadModel, SolarModel, WindPowerModel, WindSpeedModel};
use contest::Candidate;
pub(crate) use entry::ENTRIES;
use signs::Signs;

/// The recommended model for a series of any kind. It picks one of the specialised models.
///
/// | the series | favourite | rivals |
/// |---|---|---|
/// | is near zero every night | [`SolarModel`] | `load` |
/// | often rests near zero, and has a wind forecast among its known columns | [`WindPowerModel`] | none |
/// | often rests near zero | [`WindPowerModel`] | `wind-speed`, `load`, autoregression |
/// | comes close to zero, but never below | [`WindSpeedModel`] | `load`, autoregression |
/// | is anything else | [`LoadModel`] | autoregression |
///
/// A rival takes over if its error on the last quarter of the training data is clearly lower. The
/// winner is fitted on all the data, and cleans, bounds and calibrates as it does alone. The
/// [`info`](FittedForecaster::info) tells what was chosen, and why.
///
/// | setting | default | range |
/// |---|---|---|
/// | [`site`](Self::site) | none | |
/// | [`capacity`](Self::capacity) | none | positive |
/// | [`holiday_column`](Self::holiday_column), [`holiday_dates`](Self::holiday_dates) | as for [`LoadModel`] | |
///
/// ```
/// # use forecast_core::{FittedForecaster, Step, Task, testing::daily_cycle};
/// use energy_models::AutoModel;
///
/// # let data = daily_cycle(28, Step::hours(1))?;
/// let model = AutoModel::new().fit(&data, &Task::new(24).quantiles([0.1, 0.9]))?;
/// println!("chose {}", model.chosen());
/// assert_eq!(model.predict(&data)?.len(), 24);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AutoModel {
    site: Option<Site>,
    capacity: Option<f64>,
    load: LoadModel,
}

/// A fitted [`AutoModel`].
#[derive(Debug, Serialize, Deserialize)]
pub struct FittedAutoModel {
    info: ModelInfo,
    chosen: String,
    model: Box<dyn FittedForecaster>,
}

wrapper!(AutoModel, FittedAutoModel, "auto");

impl AutoModel {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Where the plant or station is. It also makes the solar model a rival where no nights show,
    /// as in daily values.
    pub fn site(self, site: Site) -> Self {
        Self { site: Some(site), ..self }
    }

    /// Keeps every forecast between zero and `capacity`.
    pub fn capacity(self, capacity: f64) -> Self {
        Self { capacity: Some(capacity), ..self }
    }

    /// See [`LoadModel::holiday_column`].
    pub fn holiday_column(self, name: impl Into<String>) -> Self {
        Self { load: self.load.holiday_column(name), ..self }
    }

    /// See [`LoadModel::holiday_dates`].
    pub fn holiday_dates(self, dates: impl IntoIterator<Item = Date>) -> Self {
        Self { load: self.load.holiday_dates(dates), ..self }
    }

    /// Fails on a capacity that is not positive, a holiday column that is not known, a series
    /// without a valid value, or too little data to calibrate the quantiles asked for.
    pub fn fit(&self, data: &Dataset, task: &Task) -> Result<FittedAutoModel> {
        let mut info = ModelInfo::new("auto", data, task)?;
        check_capacity(self.capacity)?;
        self.load.find_holiday_column(data)?;
        let clean = data.for_fitting().with_target(Cleaning::new().apply(data.target())?.0)?;
        let signs = Signs::of(clean.target());
        let (kind, mut candidates) = self.shortlist(signs, &clean);
        if candidates.len() > 1 {
            // Only a very different series outweighs the evidence of its nights.
            let head_start = if signs.has_nights { 0.2 } else { 0.0 };
            contest::hold(&mut candidates, head_start, &clean, task)?;
        }

        let mut chosen = candidates[0].name;
        let mut fitted = self.bounded(&candidates[0], signs).fit(data, task);
        if let (Err(shortage @ Error::TooShort { .. }), false) = (&fitted, chosen == "load") {
            info = info.with_notes([format!("fell back from {chosen} to load: {shortage}")]);
            let load = Candidate::new("load", self.load.clone());
            (chosen, fitted) = (load.name, self.bounded(&load, signs).fit(data, task));
        }
        let model = fitted?;
        info = info.with_choice("series", kind).with_choice("chosen", chosen);
        for Candidate { name, error, .. } in candidates {
            let choice = |error: f64| (format!("held-out error of {name}"), format!("{error:.3e}"));
            info.choices.extend(error.map(choice));
        }
        Ok(FittedAutoModel { info: info.with_inner(model.info()), chosen: chosen.into(), model })
    }

    /// A description of the series, and the models that may suit it, the favourite first.
    fn shortlist(&self, signs: Signs, data: &Dataset) -> (&'static str, Vec<Candidate>) {
        let load = Candidate::new("load", self.load.clone());
        if signs.has_nights {
            return ("near zero every night", vec![self.solar(data), load]);
        }
        let farm = self.capacity.into_iter().fold(WindPowerModel::new(), WindPowerModel::capacity);
        let farm = Candidate::new("wind-power", farm);
        if signs.rests && !Wind::find(data.known_names()).is_empty() {
            return ("often near zero, with a wind forecast", vec![farm]);
        }
        let speed = || Candidate::new("wind-speed", WindSpeedModel::new());
        let candidates = [
            signs.rests.then_some(farm),
            (signs.rests || (signs.dips && signs.is_non_negative)).then(speed),
            Some(load),
            Some(autoregression(data)),
            self.site.map(|_| self.solar(data)),
        ];
        let kind = match signs {
            Signs { rests: true, .. } => "often near zero",
            Signs { dips: true, .. } => "close to zero at times",
            _ => "without a floor at zero",
        };
        (kind, candidates.into_iter().flatten().collect())
    }

    fn solar(&self, data: &Dataset) -> Candidate {
        let name = data.name().to_lowercase();
        let words = ["ghi", "dni", "dhi", "poa", "irrad", "radiation"];
        let (name, model) = match words.iter().any(|word| name.contains(word)) {
            true => ("irradiance", SolarModel::irradiance()),
            false => ("pv", SolarModel::pv()),
        };
        Candidate::new(name, self.site.into_iter().fold(model, SolarModel::site))
    }

    fn bounded(&self, candidate: &Candidate, signs: Signs) -> Arc<dyn Forecaster> {
        let model = Arc::clone(&candidate.model);
        match self.capacity {
            Some(capacity) => Arc::new(Bounded::new(model).min(0.0).max(capacity)),
            // The others keep to their own floor.
            None if signs.is_non_negative && candidate.name == AUTOREGRESSION => {
                Arc::new(Bounded::new(model).min(0.0))
            }
            None => model,
        }
    }
}

const AUTOREGRESSION: &str = "autoregression";

/// For cycles that follow no calendar, such as tides.
fn autoregression(data: &Dataset) -> Candidate {
    let lags = (data.len() / 10).clamp(1, 50);
    let model = Lagged::new(Ridge::new()).lags(1..=lags).observed_lags([]);
    Candidate::new(
        AUTOREGRESSION,
        Cleaned::new(Conformal::new(model.strategy(LagStrategy::Recursive))),
    )
}

impl FittedAutoModel {
    /// The model's name in the [catalogue](crate::catalogue), or `autoregression`.
    pub fn chosen(&self) -> &str {
        &self.chosen
    }
}
