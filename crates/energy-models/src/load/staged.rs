use forecast_core::internal::{casts, map_in_parallel};
use forecast_core::{
    Dataset, Error, FittedForecaster, Forecast, Forecaster, Matrix, ModelInfo, Result,
    SavedForecaster, Task,
};
use serde::{Deserialize, Serialize};

use super::Settings;
use super::days::day_steps;
use super::stages::{Stages, examples, origins_after, present_steps, standard_errors};
use crate::statistics::{is_never_negative, rank, sorted_present};

/// Older days say little about today's consumers.
const TRAINING_DAYS: usize = 4 * 365 + 1;
/// The days that a forecast reads.
const WINDOW_DAYS: usize = 42;
/// The length of the blocks that are held out for the quantiles.
const BLOCK_DAYS: usize = 15;
/// With seasonal terms, the final fit gains this much on one that never saw the held-out seasons.
const FINAL_ERROR_SHARE: f64 = 0.95;
const CALIBRATION_DRAWS: usize = 60_000;

/// The load model without its cleaning and fallbacks.
#[derive(Debug, Serialize, Deserialize)]
struct FittedStages {
    info: ModelInfo,
    stages: Stages,
    /// For each quantile level, its distance from the point forecast in expected errors.
    offsets: Vec<f64>,
    /// Whether the training load was never below zero.
    non_negative: bool,
}

impl Forecaster for Settings {
    fn fit(&self, data: &Dataset, task: &Task) -> Result<Box<dyn FittedForecaster>> {
        let day = day_steps(data.step());
        let info = ModelInfo::new("load", data, task)?;
        let data =
            info.clone().with_history(0, Some(TRAINING_DAYS * day)).window(&data.for_fitting());
        let (fitted, offsets) =
            rayon::join(|| Stages::fit(self, &data, task, |_| true), || self.offsets(&data, task));
        let (stages, variances) = fitted?;
        let unit = stages.correction.typical_error(task.leads()).max(1e-12);
        let offsets = offsets?.iter().map(|offset| offset / unit).collect();

        let trees = if stages.trees.is_some() { self.trees } else { 0 };
        let outages = stages.scale.apply(data.target().values()).1;
        let mut info = (info.with_history(day, Some(WINDOW_DAYS * day)))
            .with_choice("scale", stages.scale.name())
            .with_choice("holidays", self.describe_holidays())
            .with_choice("linear corrections", stages.correction.count())
            .with_choice("trees", trees)
            .with_importances(variances)
            .with_notes(outage_note(outages, &data));
        info.known = stages.drivers.known_names().chain(self.holiday_column.clone()).collect();
        info.observed = stages.drivers.observed_names().collect();
        let non_negative = is_never_negative(data.target().values());
        Ok(Box::new(FittedStages { info, stages, offsets, non_negative }))
    }
}

impl Settings {
    /// The quantiles of a typical forecast's error on held-out blocks, from a fit on the rest. The
    /// blocks make a quarter of the data and are spread over its seasons.
    fn offsets(&self, data: &Dataset, task: &Task) -> Result<Vec<f64>> {
        if task.levels().is_empty() {
            return Ok(Vec::new());
        }
        let values = data.target().values();
        let present = present_steps(values);
        let block = (present.len() / 4).clamp(1, BLOCK_DAYS * day_steps(data.step()));
        let mut is_held_out = vec![false; values.len()];
        present.rchunks(block).step_by(4).flatten().for_each(|&at| is_held_out[at] = true);
        let quiet = task.clone().monitor(task.progress_monitor().silent());
        let (stages, _) = Stages::fit(self, data, &quiet, |at| !is_held_out[at])?;

        let (inputs, (load, _)) = (stages.drivers.inputs(data, 0)?, stages.scale.apply(values));
        let history = stages.history(&inputs, &load, data)?.with_targets(|at| is_held_out[at]);
        let origins = origins_after(&present_steps(&load)[block..], load.len());
        let examples = examples(&history, &origins, task, CALIBRATION_DRAWS);
        if examples.is_empty() {
            let needed = present.len() + task.leads().end;
            return Err(Error::too_short("the load model's quantiles", needed, present.len()));
        }
        let estimates = stages.estimates(&history, &examples)?;
        let errors = sorted_present(&standard_errors(&history, &examples, &estimates));
        // The bias of a few blocks says little about the future, so the median is taken off.
        let median = rank(&errors, 0.5);
        let share = if stages.drivers.knows_seasons() { FINAL_ERROR_SHARE } else { 1.0 };
        let unit = share * stages.correction.typical_error(task.leads());
        Ok(task.levels().iter().map(|&level| (rank(&errors, level) - median) * unit).collect())
    }
}

fn outage_note(count: usize, data: &Dataset) -> Option<String> {
    (count > 0).then(|| format!("took {count} values of `{}` near zero as outages", data.name()))
}

impl FittedForecaster for FittedStages {
    fn predict(&self, data: &Dataset) -> Result<Forecast> {
        let Self { info, stages, offsets, .. } = self;
        info.check(data)?;
        let (data, leads) = (info.window(data), info.task.leads());
        let (load, outages) = stages.scale.apply(data.target().values());
        // Where the last readings are missing, the forecast starts earlier and reaches further.
        let Some(origin) = load.iter().rposition(|value| !value.is_nan()).map(|last| last + 1)
        else {
            return Err(Error::data(format!("`{}` has no value before the origin", data.name())));
        };
        let late = load.len() - origin;
        let inputs = stages.drivers.inputs(&data, leads.end)?;
        let history = stages.history(&inputs, &load[..origin], &data)?;
        let examples: Vec<_> = leads.clone().map(|lead| (origin, lead + late)).collect();
        let estimates = stages.estimates(&history, &examples)?;

        let is_bounded = self.non_negative && is_never_negative(data.target().values());
        let floor = if is_bounded { 0.0 } else { f64::NEG_INFINITY };
        let value = |step: usize, offset: f64| {
            let expected = history.profile[data.len() + leads.start + step] + estimates[step].value;
            let value = stages.scale.invert(expected + offset * estimates[step].error);
            if value < floor { floor } else { value }
        };
        let points: Vec<f64> = (0..leads.len()).map(|step| value(step, 0.0)).collect();
        let quantiles =
            Matrix::from_fn(leads.len(), offsets.len(), |step, at| value(step, offsets[at]));
        let late = (late > 0)
            .then(|| format!("forecast past {late} missing last values of `{}`", data.name()));
        let forecast =
            info.forecast(&data, points)?.with_quantiles(info.task.levels(), quantiles)?;
        Ok(forecast
            .with_notes(late)
            .with_notes(outage_note(outages, &data))
            .with_notes(&inputs.notes))
    }

    fn predict_many(&self, data: &[Dataset]) -> Result<Vec<Forecast>> {
        map_in_parallel(data, |cut| self.predict(cut))
    }

    fn info(&self) -> &ModelInfo {
        &self.info
    }

    casts!(SavedForecaster);
}

#[typetag::serde(name = "load-stages")]
impl SavedForecaster for FittedStages {
    fn validate(&self) -> Result<()> {
        self.stages.correction.validate()
    }
}
