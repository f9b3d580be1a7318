use forecast_core::internal::map_in_parallel;
use forecast_core::{FitOptions, Matrix, Result, derive_seed};
use linear_models::Ridge;
use serde::{Deserialize, Serialize};

use super::drivers::Inputs;
use super::robust::{self, dot, mean, variance};

/// The share of a day's residual that is still there on the next.
const PERSISTENCE: f64 = 0.85;
/// A time of day with fewer values gets their mean alone.
const MIN_ROWS: usize = 5;

/// The load to expect from the calendar and the known columns: a ridge for each time of day.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Profile {
    /// A row per slot: the intercept, then the coefficients.
    lines: Matrix,
}

impl Profile {
    /// Learns `load` at `steps`.
    pub(super) fn fit(
        inputs: &Inputs<'_>,
        load: &[f64],
        steps: &[usize],
        slots: usize,
        options: &FitOptions<'_>,
    ) -> Result<Self> {
        let mut indices = vec![Vec::new(); slots];
        for &index in steps {
            let slot = inputs.days.slot(index);
            if slots == 1 || index == 0 || inputs.days.slot(index - 1) != slot {
                indices[slot].push(index);
            }
        }
        let overall = mean(&steps.iter().map(|&index| load[index]).collect::<Vec<_>>());
        let lines =
            map_in_parallel(&indices, |indices| line(inputs, load, indices, overall, options))?;
        Ok(Self { lines: Matrix::from_rows(lines)? })
    }

    /// The expected load at every step of `inputs`.
    pub(super) fn values(&self, inputs: &Inputs<'_>) -> Vec<f64> {
        let mut row = Vec::new();
        let value = |index| {
            inputs.write(index, &mut row);
            let line = self.lines.row(inputs.days.slot(index)).split_first();
            line.map_or(f64::NAN, |(intercept, coefficients)| intercept + dot(coefficients, &row))
        };
        (0..inputs.days.len()).map(value).collect()
    }

    /// The variance that each input gives the profile, from a sample of the steps.
    pub(super) fn variances(&self, inputs: &Inputs<'_>) -> Vec<(String, f64)> {
        let mut names: Vec<String> = Vec::new();
        inputs.visit(0, |name, _| names.push(name.into()));
        names.dedup();
        // For each slot, each input's contributions.
        let mut parts = vec![vec![Vec::new(); names.len()]; self.lines.rows()];
        let len = inputs.days.len();
        for index in (0..len.min(10_000) as u64).map(|draw| derive_seed(0, draw) as usize % len) {
            let slot = inputs.days.slot(index);
            let (mut coefficients, mut input) = (&self.lines.row(slot)[1..], 0);
            let mut sums = vec![0.0; names.len()];
            inputs.visit(index, |name, features| {
                input += usize::from(names[input] != name);
                sums[input] += dot(coefficients, features);
                coefficients = &coefficients[features.len()..];
            });
            parts[slot].iter_mut().zip(sums).for_each(|(part, sum)| part.push(sum));
        }
        let slot_means = self.lines.column(0).zip(&parts);
        let slot_means: Vec<f64> = slot_means
            .map(|(level, parts)| level + parts.iter().map(|part| mean(part)).sum::<f64>())
            .collect();
        let within = |input: usize| {
            mean(&parts.iter().map(|slot| variance(&slot[input])).collect::<Vec<_>>())
        };
        let variances = names.iter().enumerate().map(|(input, name)| (name.clone(), within(input)));
        variances.chain([("time of day".into(), variance(&slot_means))]).collect()
    }
}

/// Fits the changes from one day to the next. The levels drift with weather and economy that the
/// model does not see, and would pass that drift off as the effect of whatever coincides with it.
fn line(
    inputs: &Inputs<'_>,
    load: &[f64],
    indices: &[usize],
    overall: f64,
    options: &FitOptions<'_>,
) -> Result<Vec<f64>> {
    let (mut x, mut row) = (Matrix::default(), Vec::new());
    inputs.write(0, &mut row);
    for &index in indices {
        inputs.write(index, &mut row);
        x.push_row(&row)?;
    }
    let y: Vec<f64> = indices.iter().map(|&index| load[index]).collect();
    let mut coefficients = vec![0.0; row.len()];
    if y.len() >= MIN_ROWS {
        let change = |day: usize, j: usize| x.row(day + 1)[j] - PERSISTENCE * x.row(day)[j];
        // With about as many features as days, leave-one-out can favour a wild fit by chance.
        let least = 0.1 * (row.len() as f64 / y.len() as f64).powi(2);
        let penalties = (0..17).rev().map(|step| least * 10f64.powf(0.5 * f64::from(step)));
        // Standardising would blow up a term that is rarely active at this time of day, such as
        // cooling at night.
        let ridge = Ridge::new().penalty_among(penalties).standardise(false);
        let changes = Matrix::from_fn(y.len() - 1, row.len(), change);
        let targets: Vec<f64> = y.windows(2).map(|pair| pair[1] - PERSISTENCE * pair[0]).collect();
        coefficients = robust::fit(&ridge, &changes, &targets, options)?.coefficients().into();
    }
    let left: Vec<f64> =
        y.iter().zip(x.iter_rows()).map(|(y, x)| y - dot(x, &coefficients)).collect();
    coefficients.insert(0, if left.is_empty() { overall } else { mean(&left) });
    Ok(coefficients)
}
