use forecast_core::internal::{casts, check_reach, map_in_parallel};
use forecast_core::{
    Component, Dataset, Error, FittedForecaster, Forecast, ModelInfo, Result, SavedForecaster,
    Series,
};
use recurrent_nets::FittedNarx;
use serde::{Deserialize, Serialize};

use super::split::{Split, Splitter, difference, sum};

/// A fitted [`SsaNarx`](crate::SsaNarx).
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FittedSsaNarx {
    pub(super) info: ModelInfo,
    pub(super) splitter: Splitter,
    /// Every network forecasts from the origin on, through the gap.
    pub(super) trend: FittedNarx,
    /// One for each of the splitter's periods.
    pub(super) components: Vec<FittedNarx>,
    pub(super) residual: Option<FittedNarx>,
}

impl FittedSsaNarx {
    /// The forecast of each part; their sum is the forecast.
    ///
    /// They are `trend`; then `periodic`, or in variants 2 and 4 a component for each period, named
    /// as in `24h` or `168h`; then `residual`, unless the variant drops it. Fails as `predict` does.
    pub fn predict_components(&self, data: &Dataset) -> Result<Vec<Component>> {
        let grid = data.forecast_grid(&self.info.task);
        let parts = self.part_names().zip(self.forecasts(data)?.0);
        parts
            .map(|(name, values)| Ok(Component::new(name, Series::new(grid.clone(), values)?)))
            .collect()
    }

    /// The same parts of the history that a forecast reads, always with the `residual`.
    ///
    /// Fails if `data` has another step, or is shorter than a window and the rank together.
    pub fn decompose(&self, data: &Dataset) -> Result<Vec<Component>> {
        if data.step() != self.info.grid.step() {
            return Err(Error::data(format!("the model's step is {}", self.info.grid.step())));
        }
        let split = self.splitter.split(&self.info.window(data), usize::MAX, 0)?;
        let (history, residual) = (split.cut.target(), split.baseline());
        let residual = difference(history.values(), &residual);
        let parts = [split.trend].into_iter().chain(split.components).chain([residual]);
        let parts = self.part_names().zip(parts);
        parts.map(|(name, values)| Ok(Component::new(name, history.with_values(values)?))).collect()
    }

    /// Each network, under the name of its part.
    pub fn networks(&self) -> impl Iterator<Item = (String, &FittedNarx)> {
        let components =
            self.splitter.periods.iter().map(ToString::to_string).zip(&self.components);
        let residual = self.residual.iter().map(|network| ("residual".into(), network));
        [("trend".into(), &self.trend)].into_iter().chain(components).chain(residual)
    }

    /// The forecasts of the trend and the periodic parts, from the origin on.
    pub(super) fn baseline_parts(&self, split: &Split) -> Result<Vec<Forecast>> {
        let mut parts = vec![self.trend.predict(&split.with_covariates(split.trend.clone())?)?];
        for (network, values) in self.components.iter().zip(&split.components) {
            parts.push(network.predict(&split.with_covariates(values.clone())?)?);
        }
        if let Some(values) = &split.continuation {
            parts.push(Forecast::new(parts[0].grid().clone(), values.clone())?);
        }
        Ok(parts)
    }

    fn part_names(&self) -> impl Iterator<Item = String> {
        let periods = self.splitter.periods.iter().map(ToString::to_string);
        let whole = self.splitter.periods.is_empty().then(|| "periodic".into());
        ["trend".into()].into_iter().chain(periods).chain(whole).chain(["residual".into()])
    }

    /// Each part's values for the task, and the notes.
    fn forecasts(&self, data: &Dataset) -> Result<(Vec<Vec<f64>>, Vec<String>)> {
        self.info.check(data)?;
        let leads = self.info.task.leads();
        let keep = self.networks().map(|(_, network)| network.info().min_history).max();
        let split = self.splitter.split(&self.info.window(data), keep.unwrap_or(0), leads.end)?;
        let mut parts = self.baseline_parts(&split)?;
        if let Some(network) = &self.residual {
            parts.push(network.predict(&split.residual(&total(&parts), &[])?)?);
        }
        let notes = split.notes.iter().chain(parts.iter().flat_map(Forecast::notes));
        let values = parts.iter().map(|part| part.slice(leads.clone()).values().to_vec());
        Ok((values.collect(), notes.cloned().collect()))
    }
}

pub(super) fn total(parts: &[Forecast]) -> Vec<f64> {
    sum(parts.iter().map(Forecast::values))
}

impl FittedForecaster for FittedSsaNarx {
    fn predict(&self, data: &Dataset) -> Result<Forecast> {
        let (parts, notes) = self.forecasts(data)?;
        Ok(self.info.forecast(data, sum(parts.iter().map(Vec::as_slice)))?.with_notes(notes))
    }

    fn predict_many(&self, data: &[Dataset]) -> Result<Vec<Forecast>> {
        map_in_parallel(data, |cut| self.predict(cut))
    }

    fn info(&self) -> &ModelInfo {
        &self.info
    }

    casts!(SavedForecaster);
}

#[typetag::serde(name = "ssa-narx")]
impl SavedForecaster for FittedSsaNarx {
    fn validate(&self) -> Result<()> {
        if self.components.len() != self.splitter.periods.len() {
            return Err(Error::model_file("ssa-narx needs one network for each period"));
        }
        self.networks().try_for_each(|(_, network)| {
            check_reach(&self.info, network)?;
            network.validate()
        })
    }
}
