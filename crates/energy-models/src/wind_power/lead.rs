//! The last stage: the median and the quantiles at one distance from the latest reading.

use forecast_core::{Error, FitOptions, FittedRegressor, Matrix, Regressor, Result, Task};
use linear_models::{QuantileRegression, Ridge};
use serde::{Deserialize, Serialize};

use super::bands::Bands;
use super::cross_fit::thinned;
use super::power::MIN_VALUES;
use super::timeline::{Inputs, Timeline};
use crate::statistics::mean;

/// A linear model of a few inputs learns no more from further rows.
const MAX_ROWS: usize = 20_000;
/// The rows that each input needs; the last inputs are dropped to keep to it.
const ROWS_PER_INPUT: usize = 20;

/// Corrects the outlook by a median regression, and spreads quantiles around the result.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct LeadModel {
    /// The steps from the latest reading to the forecast.
    pub(super) distance: usize,
    pub(super) reads_power: bool,
    /// The mean absolute error in training, as a share of full power.
    pub(super) error: f64,
    most_inputs: usize,
    shift: Box<dyn FittedRegressor>,
    /// Predicts the size of the error.
    spread: Box<dyn FittedRegressor>,
    /// The errors over that size.
    bands: Bands,
}

impl LeadModel {
    /// Fails with [`Error::TooShort`] if too few readings lie `distance` apart.
    pub(super) fn fit(
        timeline: &Timeline<'_>,
        distance: usize,
        reads_power: bool,
        task: &Task,
    ) -> Result<Self> {
        let back = if reads_power { distance } else { 0 };
        let is_present = |step: usize| !timeline.power[step].is_nan();
        let steps = (back..timeline.power.len())
            .filter(|&step| is_present(step) && is_present(step - back));
        let steps = thinned(&steps.collect::<Vec<_>>(), MAX_ROWS, task.random_seed());
        if steps.len() < MIN_VALUES {
            return Err(Error::too_short("a wind power model", MIN_VALUES, steps.len()));
        }
        let inputs = |&step: &usize| timeline.inputs(reads_power.then_some(step - back), step);
        let inputs: Vec<Inputs> = steps.iter().map(inputs).collect();
        let actual = steps.iter().map(|&step| timeline.power[step]);
        let most_inputs = (steps.len() / ROWS_PER_INPUT).max(1);
        let options = FitOptions::new().monitor(task.progress_monitor().silent());

        let misses: Vec<f64> =
            actual.clone().zip(&inputs).map(|(y, row)| y - row.outlook).collect();
        let median = QuantileRegression::new().penalty(5.0).tolerance(1e-5);
        let shift =
            Regressor::fit(&median, shift_table(&inputs, most_inputs)?.view(), &misses, &options)?;
        let points = points(&*shift, &inputs, most_inputs)?;

        // A fit to n rows with k inputs misses new rows by about 1 + k/n times as much.
        let optimism = 1.0 + most_inputs.min(inputs[0].shift.len()) as f64 / steps.len() as f64;
        let errors: Vec<f64> =
            actual.zip(&points).map(|(y, point)| optimism * (y - point)).collect();
        let sizes: Vec<f64> = errors.iter().map(|error| error.abs()).collect();
        let error = mean(sizes.iter().copied());
        let x = spread_table(&inputs, &points, most_inputs)?;
        let spread = Regressor::fit(&Ridge::new().penalty(50.0), x.view(), &sizes, &options)?;
        let expected = spread.predict(x.view())?.into_iter().map(|size| floored(size, error));
        let scaled = errors.iter().zip(expected).map(|(error, size)| error / size);
        let bands = Bands::new(points.into_iter().zip(scaled).collect(), task.levels());
        Ok(Self { distance, reads_power, error, most_inputs, shift, spread, bands })
    }

    /// For each of `inputs`, the median and then the quantiles.
    pub(super) fn predict(&self, inputs: &[Inputs]) -> Result<Vec<Vec<f64>>> {
        let points = points(&*self.shift, inputs, self.most_inputs)?;
        let sizes = self.spread.predict(spread_table(inputs, &points, self.most_inputs)?.view())?;
        let row = |(point, size): (f64, f64)| {
            let quantiles =
                self.bands.at(point).map(|scaled| point + scaled * floored(size, self.error));
            std::iter::once(point).chain(quantiles).collect()
        };
        Ok(points.into_iter().zip(sizes).map(row).collect())
    }
}

fn points(shift: &dyn FittedRegressor, inputs: &[Inputs], most_inputs: usize) -> Result<Vec<f64>> {
    let shifts = shift.predict(shift_table(inputs, most_inputs)?.view())?;
    Ok(inputs.iter().zip(shifts).map(|(row, shift)| (row.outlook + shift).max(0.0)).collect())
}

/// A predicted size of the error, kept from coming near zero.
fn floored(size: f64, mean_size: f64) -> f64 {
    size.max(0.2 * mean_size).max(1e-12)
}

fn shift_table(inputs: &[Inputs], most_inputs: usize) -> Result<Matrix> {
    Matrix::from_rows(inputs.iter().map(|row| &row.shift[..most_inputs.min(row.shift.len())]))
}

/// Errors are largest where the power curve is steepest, and the other inputs act in proportion.
fn spread_table(inputs: &[Inputs], points: &[f64], most_inputs: usize) -> Result<Matrix> {
    Matrix::from_rows(inputs.iter().zip(points).map(|(row, &point)| {
        let steepness = ((point * (1.0 - point)).max(0.0) + 0.005).sqrt();
        let scaled = row.spread.iter().map(|input| steepness * input);
        [steepness, point].into_iter().chain(scaled).take(most_inputs).collect::<Vec<_>>()
    }))
}
