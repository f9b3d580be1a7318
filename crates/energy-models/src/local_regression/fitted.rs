use std::collections::HashMap;

use forecast_core::internal::casts;
use forecast_core::{
    Dataset, Error, FittedForecaster, Forecast, Grid, Matrix, ModelInfo, Result, SavedForecaster,
    SavedRegressor,
};
use knn_local::FittedLocal;
use serde::{Deserialize, Serialize};

use super::ForecastExplanation;
use super::weather::Weather;

/// A fitted [`LocalRegression`](super::LocalRegression).
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FittedLocalRegression {
    pub(super) info: ModelInfo,
    pub(super) weather: Weather,
    pub(super) local: FittedLocal,
    /// The time axis of the training data, and the step of each training row on it.
    pub(super) grid: Grid,
    pub(super) steps: Vec<usize>,
    pub(super) bounds: (f64, f64),
}

impl FittedLocalRegression {
    /// The regressor inside, with the scores of its validation.
    pub fn local(&self) -> &FittedLocal {
        &self.local
    }

    /// What the value at `step` of the forecast from `data` rests on. The first step is 0.
    ///
    /// Fails as `predict` does, or if `step` lies beyond the horizon.
    pub fn explain(&self, data: &Dataset, step: usize) -> Result<ForecastExplanation> {
        Error::check_range("step", step, 0..=self.info.task.horizon() - 1)?;
        let inputs = self.features(data)?.0.row(step).to_vec();
        let local = self.local.explain(&inputs)?;
        let time = |row: usize| self.steps.get(row).map(|&step| self.grid.time(step));
        let times = local.neighbours().iter().map(|near| time(near.row)).collect::<Option<_>>();
        Ok(ForecastExplanation {
            grid: data.forecast_grid(&self.info.task).shifted(step as i64),
            value: self.bound(local.prediction()),
            names: [self.weather.names(), vec![self.info.target.clone()]].concat(),
            neighbour_times: times
                .ok_or_else(|| Error::model_file("a training row has no time"))?,
            inputs,
            local,
        })
    }

    fn features(&self, data: &Dataset) -> Result<(Matrix, Vec<String>)> {
        self.info.check(data)?;
        self.weather.ahead(data, self.info.task.leads())
    }

    fn bound(&self, value: f64) -> f64 {
        value.max(self.bounds.0).min(self.bounds.1)
    }
}

impl FittedForecaster for FittedLocalRegression {
    fn predict(&self, data: &Dataset) -> Result<Forecast> {
        Ok(self.predict_many(std::slice::from_ref(data))?.swap_remove(0))
    }

    fn predict_many(&self, data: &[Dataset]) -> Result<Vec<Forecast>> {
        if data.is_empty() {
            return Ok(Vec::new());
        }
        // Horizons that overlap ask for the same weather, which needs only one local fit.
        let (mut distinct, mut positions, mut wanted) =
            (Matrix::default(), HashMap::new(), Vec::new());
        for cut in data {
            let (features, notes) = self.features(cut)?;
            let mut rows = Vec::new();
            for row in features.iter_rows() {
                let bits: Vec<u64> = row.iter().map(|value| value.to_bits()).collect();
                let position = *positions.entry(bits).or_insert(distinct.rows());
                if position == distinct.rows() {
                    distinct.push_row(row)?;
                }
                rows.push(position);
            }
            wanted.push((rows, notes));
        }
        let predicted = self.local.predict_with_notes(distinct.view())?;
        let forecast = |(cut, (rows, notes)): (_, (Vec<usize>, Vec<String>))| {
            let values: Vec<f64> = rows.iter().map(|&row| self.bound(predicted[row].0)).collect();
            let first_warning = rows.iter().find_map(|&row| predicted[row].1.first());
            Ok(self.info.forecast(cut, values)?.with_notes(notes).with_notes(first_warning))
        };
        data.iter().zip(wanted).map(forecast).collect()
    }

    fn info(&self) -> &ModelInfo {
        &self.info
    }

    casts!(SavedForecaster);
}

#[typetag::serde(name = "local-regression")]
impl SavedForecaster for FittedLocalRegression {
    fn validate(&self) -> Result<()> {
        self.local.validate()
    }
}
