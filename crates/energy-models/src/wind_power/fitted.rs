use forecast_core::internal::{casts, map_in_parallel};
use forecast_core::{
    Dataset, Error, FittedForecaster, Forecast, Matrix, ModelInfo, Result, SavedForecaster,
};
use serde::{Deserialize, Serialize};

use super::column::Column;
use super::conversion::Conversion;
use super::lead::LeadModel;
use super::nodes::CONTEXT;
use super::outlook::Outlook;
use super::power::PowerRange;
use super::timeline::{Timeline, memory};

/// A fitted [`WindPowerModel`](super::WindPowerModel). Its [`info`](FittedForecaster::info) tells
/// which winds it found, what it left out of training, and which inputs matter.
#[derive(Debug, Serialize, Deserialize)]
pub struct FittedWindPowerModel {
    pub(super) info: ModelInfo,
    pub(super) range: PowerRange,
    pub(super) capacity: Option<f64>,
    pub(super) conversion: Option<Conversion>,
    /// The outlook where there is no weather.
    pub(super) usual: f64,
    pub(super) is_seasonal: bool,
    pub(super) observed: Vec<Column>,
    /// By rising distance. The last reads no power, and serves all further distances.
    pub(super) leads: Vec<LeadModel>,
    /// What every forecast should say, such as that the fit fell back.
    pub(super) notes: Vec<String>,
}

impl FittedWindPowerModel {
    /// The part of `data` that a forecast reads, whether it ends with a reading to start from, and a
    /// note if readings are late.
    fn window(&self, data: &Dataset) -> (Dataset, Option<usize>, Option<String>) {
        let context = CONTEXT.to_steps(data.step());
        let [_, .., last] = &self.leads[..] else { return (data.tail(context), None, None) };
        let readings = data.target().values().iter().rev().take(last.distance);
        let late = readings.map(|&power| self.range.share(power)).position(|share| !share.is_nan());
        let name = data.name();
        let Some(late) = late else {
            let note = format!("`{name}` has no sound value of late, so the forecast does without");
            return (data.tail(context), None, Some(note));
        };
        let window = data.tail(late + memory(data.step()) + context);
        let note =
            (late > 0).then(|| format!("the last {late} values of `{name}` are missing or faulty"));
        let latest = window.len() - late - 1;
        (window, Some(latest), note)
    }

    /// The share of lead model `index` in a forecast `distance` steps after the latest reading.
    fn share(&self, index: usize, distance: usize) -> f64 {
        let own = self.leads[index].distance;
        let other = if distance < own { index.checked_sub(1) } else { Some(index + 1) };
        other.and_then(|other| self.leads.get(other)).map_or(1.0, |other| {
            (1.0 - distance.abs_diff(own) as f64 / other.distance.abs_diff(own) as f64).max(0.0)
        })
    }

    /// A row for each step from `first` on: the median and then the quantiles, as shares.
    fn rows(&self, timeline: &Timeline<'_>, latest: Option<usize>, first: usize) -> Result<Matrix> {
        let task = &self.info.task;
        let mut rows = Matrix::zeros(task.horizon(), 1 + task.levels().len());
        for (index, lead) in self.leads.iter().enumerate() {
            let distance = |row: usize| latest.map_or(usize::MAX, |latest| first + row - latest);
            let shares = (0..task.horizon()).map(|row| (row, self.share(index, distance(row))));
            let shares: Vec<_> = shares.filter(|(_, share)| *share > 0.0).collect();
            if shares.is_empty() {
                continue;
            }
            let latest = latest.filter(|_| lead.reads_power);
            let inputs: Vec<_> =
                shares.iter().map(|(row, _)| timeline.inputs(latest, first + row)).collect();
            for ((row, share), values) in shares.into_iter().zip(lead.predict(&inputs)?) {
                rows.row_mut(row)
                    .iter_mut()
                    .zip(values)
                    .for_each(|(sum, value)| *sum += share * value);
            }
        }
        Ok(rows)
    }
}

impl FittedForecaster for FittedWindPowerModel {
    fn predict(&self, data: &Dataset) -> Result<Forecast> {
        self.info.check(data)?;
        let (data, latest, note) = self.window(data);
        let (leads, levels) = (self.info.task.leads(), self.info.task.levels());
        let end = data.len() + leads.end + CONTEXT.to_steps(data.step());
        let (outlook, weather_notes) = match &self.conversion {
            Some(conversion) => conversion.predict(&data, 0..end)?,
            None => (Outlook::flat(self.usual, end), Vec::new()),
        };
        let readings = &data.target().values()[..latest.map_or(0, |latest| latest + 1)];
        let power: Vec<f64> = readings.iter().map(|&power| self.range.share(power)).collect();
        let unit = self.range.unit();
        let highest =
            power.iter().fold(self.range.highest, |highest, share| highest.max(share * unit));
        let ceiling = self.capacity.unwrap_or(highest);

        let timeline = Timeline::new(&data, power, outlook, &self.observed, self.is_seasonal)?;
        let rows = self.rows(&timeline, latest, data.len() + leads.start)?;
        let quantiles =
            Matrix::from_fn(rows.rows(), levels.len(), |row, level| rows.row(row)[1 + level]);
        let forecast = self.info.forecast(&data, rows.column(0).collect::<Vec<_>>())?;
        let forecast = forecast.with_quantiles(levels, quantiles)?;
        let forecast = forecast.with_notes(&self.notes).with_notes(note).with_notes(weather_notes);
        forecast.map(|_, share| (share * unit).min(ceiling).max(0.0))
    }

    fn predict_many(&self, data: &[Dataset]) -> Result<Vec<Forecast>> {
        map_in_parallel(data, |cut| self.predict(cut))
    }

    fn info(&self) -> &ModelInfo {
        &self.info
    }

    casts!(SavedForecaster);
}

#[typetag::serde(name = "wind-power")]
impl SavedForecaster for FittedWindPowerModel {
    fn validate(&self) -> Result<()> {
        if self.leads.is_empty() || !self.leads.is_sorted_by(|a, b| a.distance < b.distance) {
            return Err(Error::model_file(
                "a wind power model's leads are missing or out of order",
            ));
        }
        self.conversion.iter().try_for_each(Conversion::validate)
    }
}
