use std::ops::Range;

use forecast_core::internal::{casts, check_reach, map_with_progress};
use forecast_core::{
    Dataset, Error, FittedForecaster, Forecast, Forecaster, ModelInfo, Result, SavedForecaster,
    Span, Task, derive_seed,
};
use serde::{Deserialize, Serialize};
use ts_compose::{LagStrategy, Lagged};

use super::committee::Committee;
use super::inputs::{LAGS, WindInputs};
use crate::leads::{bands, label};
use crate::wind_columns::Wind;

/// With fewer values, the committee's inputs outnumber what can be learnt.
const MIN_VALUES: usize = 200;

/// One model for each band of leads. A band ends twice as far ahead as it starts: what the latest
/// values tell changes quickly at first and then slowly, so long horizons need few models.
#[derive(Debug)]
pub(super) struct Bands {
    pub(super) winds: Vec<Wind>,
    pub(super) max_rows: usize,
}

#[derive(Debug, Serialize, Deserialize)]
struct FittedBands {
    info: ModelInfo,
    bands: Vec<Box<dyn FittedForecaster>>,
}

impl Forecaster for Bands {
    fn fit(&self, data: &Dataset, task: &Task) -> Result<Box<dyn FittedForecaster>> {
        let info = ModelInfo::new("wind-speed-committee", data, task)?;
        let needed = Span::weeks(1).to_steps(data.step()).max(MIN_VALUES).max(3 * task.leads().end);
        let present = data.len() - data.target().missing();
        if present < needed {
            return Err(Error::too_short("the full wind-speed model", needed, present));
        }
        let inputs = WindInputs::new(data, &self.winds);
        let (bands, monitor) =
            (bands(task.leads(), |start| 2 * start + 1), task.progress_monitor());
        let fit = |(number, leads): (usize, &Range<usize>)| {
            let committee =
                Committee { linear_only: inputs.linear_only(), with_network: number == 0 };
            let lagged = Lagged::new(committee).lags(1..=LAGS).feature(inputs.clone());
            let lagged =
                lagged.strategy(LagStrategy::Pooled).standardise(false).max_rows(self.max_rows);
            let seed = derive_seed(task.random_seed(), number as u64);
            let task = task.with_leads(leads.clone()).seed(seed).monitor(monitor.silent());
            Forecaster::fit(&lagged, data, &task)
        };
        let models = map_with_progress(monitor, "bands of leads", bands.iter().enumerate(), fit)?;

        let importances = models.iter().flat_map(|model| model.info().importances.clone());
        let mut info = inputs.describe(info).with_importances(importances);
        for (leads, model) in bands.iter().zip(&models) {
            info = info.with_part(label(leads), model.info());
        }
        Ok(Box::new(FittedBands { info, bands: models }))
    }
}

impl FittedBands {
    fn join<'a>(
        &self,
        data: &Dataset,
        parts: impl Iterator<Item = &'a Forecast> + Clone,
    ) -> Result<Forecast> {
        let values: Vec<f64> = parts.clone().flat_map(Forecast::values).copied().collect();
        Ok(self.info.forecast(data, values)?.with_notes(parts.flat_map(Forecast::notes)))
    }
}

impl FittedForecaster for FittedBands {
    fn predict(&self, data: &Dataset) -> Result<Forecast> {
        self.info.check(data)?;
        let parts = self.bands.iter().map(|band| band.predict(data)).collect::<Result<Vec<_>>>()?;
        self.join(data, parts.iter())
    }

    fn predict_many(&self, data: &[Dataset]) -> Result<Vec<Forecast>> {
        data.iter().try_for_each(|cut| self.info.check(cut))?;
        let batches =
            self.bands.iter().map(|band| band.predict_many(data)).collect::<Result<Vec<_>>>()?;
        let join = |(at, cut): (usize, &Dataset)| {
            self.join(cut, batches.iter().filter_map(move |batch| batch.get(at)))
        };
        data.iter().enumerate().map(join).collect()
    }

    fn info(&self) -> &ModelInfo {
        &self.info
    }

    casts!(SavedForecaster);
}

#[typetag::serde(name = "wind-speed-bands")]
impl SavedForecaster for FittedBands {
    fn validate(&self) -> Result<()> {
        self.bands.iter().try_for_each(|band| check_reach(&self.info, &**band))
    }
}
