//! The first stage: power from the weather forecast alone.

use std::ops::Range;

use ensemble_fusion::least_squares_weights;
use forecast_core::{Dataset, Error, FitOptions, Matrix, Regressor, Result, Task};
use linear_models::Ridge;
use serde::{Deserialize, Serialize};

use super::WindPowerModel;
use super::features::Features;
use super::learner::Learner;
use super::neighbours::Neighbours;
use super::nodes::Nodes;
use super::outlook::Outlook;
use super::power::{MIN_VALUES, Power};
use super::training::{Findings, STAGES};
use super::weather::{Readings, Weather};

/// With fewer hours, a line through the wind speed does better than the learners.
const MIN_ROWS: usize = 120;

/// Turns the weather into power, as a share of the highest.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Conversion {
    pub(super) weather: Weather,
    /// Each wind's share in the farm's own.
    weights: Vec<f64>,
    learners: Vec<Learner>,
    neighbours: Option<Neighbours>,
}

impl Conversion {
    /// Also gives the held-out outlook for each step, and blanks the `power` that cannot be learnt
    /// from: that of outages, and of long gaps in the wind.
    pub(super) fn fit(
        settings: &WindPowerModel,
        weather: Weather,
        data: &Dataset,
        power: &mut Power,
        task: &Task,
        findings: &mut Findings,
    ) -> Result<(Self, Outlook)> {
        let (nodes, monitor) = (Nodes::new(data, 0..data.len()), task.progress_monitor());
        let options = task.points_only().fit_options().monitor(monitor.silent());
        let readings = weather.read(data, nodes.steps.clone())?;
        let guessed = power.shares.iter_mut().zip(&readings.is_guessed);
        guessed.filter(|(_, is_guessed)| **is_guessed).for_each(|(share, _)| *share = f64::NAN);
        let weights = wind_weights(&readings, &nodes, &target(power, &nodes)?)?;
        let features = Features::new(&weather, &readings, &weights, &nodes, data.grid());
        let speed = nodes.interpolate(&features.columns[0].values);
        power.drop_outages(data, data.name(), &speed)?;
        let y = target(power, &nodes)?;

        let (table, rows) = ((&features, &y[..]), y.iter().filter(|y| !y.is_nan()).count());
        let fits = if rows < MIN_ROWS {
            findings.warnings.push(format!(
                "fell back to a line through the wind speed: the learners need {MIN_ROWS} rows, but there are {rows}"
            ));
            findings.choose("learners", "a line through the wind speed");
            vec![Learner::fit(&Ridge::new(), vec![1.0], table, rows, &options)?]
        } else {
            findings.choose("learners", "boosted trees and support-vector regression");
            let trees = Learner::trees(settings.trees, table, &options)?;
            monitor.report("stages", 1, STAGES)?;
            vec![trees, Learner::kernel(settings.kernel_rows, table, &options)?]
        };
        monitor.report("stages", 2, STAGES)?;
        let (learners, held_out): (Vec<_>, Vec<_>) = fits.into_iter().unzip();
        let mut outlook = Outlook::blend(&held_out, &nodes);

        let mut farms = Vec::new();
        for name in &settings.other_farms {
            let mut farm = Power::new(data, name, data.observed(name)?)?;
            farm.drop_outages(data, name, &speed)?;
            farms.push(target(&farm, &nodes)?);
        }
        let neighbours = Neighbours::fit(&farms, table, &mut outlook.power, &nodes, &options)?;
        if !farms.is_empty() {
            findings.choose("other farms", if neighbours.is_some() { "used" } else { "no help" });
        }

        let shares = weather.sources.iter().zip(&weights).filter(|(_, weight)| **weight >= 0.005);
        let shares: Vec<_> =
            shares.map(|(source, w)| format!("{} {:.0} %", source.wind, 100.0 * w)).collect();
        findings.choose("wind", shares.join(", "));
        findings.importances = learners[0].importances(&features)?;
        findings.notes.extend(learners.iter().flat_map(Learner::notes));
        Ok((Self { weather, weights, learners, neighbours }, outlook.at_steps(&nodes)))
    }

    /// The outlook for `steps` of `data`, and notes on the weather. It is less sure near their ends.
    pub(super) fn predict(
        &self,
        data: &Dataset,
        steps: Range<usize>,
    ) -> Result<(Outlook, Vec<String>)> {
        let (readings, nodes) = (self.weather.read(data, steps.clone())?, Nodes::new(data, steps));
        let features = Features::new(&self.weather, &readings, &self.weights, &nodes, data.grid());
        let each = self.learners.iter().map(|learner| learner.predict(&features));
        let mut outlook = Outlook::blend(&each.collect::<Result<Vec<_>>>()?, &nodes);
        if let Some(neighbours) = &self.neighbours {
            outlook.power = neighbours.corrected(&features, &outlook.power, &nodes)?;
        }
        Ok((outlook.at_steps(&nodes), readings.notes))
    }

    pub(super) fn validate(&self) -> Result<()> {
        if self.learners.is_empty() {
            return Err(Error::model_file("a wind power model has weather but no learner"));
        }
        Ok(())
    }
}

/// The power at the nodes. Fails if too few have any.
fn target(power: &Power, nodes: &Nodes) -> Result<Vec<f64>> {
    let y = nodes.gather(&power.shares);
    match y.iter().filter(|y| !y.is_nan()).count() {
        rows @ ..MIN_VALUES => {
            Err(Error::too_short("hourly power beside a wind", MIN_VALUES, rows))
        }
        _ => Ok(y),
    }
}

/// The blend of the winds that tells most about `y`, each judged through a rough power curve.
fn wind_weights(readings: &Readings, nodes: &Nodes, y: &[f64]) -> Result<Vec<f64>> {
    let present = |values: &[f64]| -> Vec<f64> {
        values.iter().zip(y).filter(|(_, y)| !y.is_nan()).map(|(value, _)| *value).collect()
    };
    let (actual, mut fits) = (present(y), Vec::new());
    for [speed, ..] in &readings.winds {
        let curve: Vec<f64> =
            nodes.pick(speed).iter().map(|speed| (2.0 * speed - 2.3).tanh()).collect();
        let x = Matrix::from_columns([present(&nodes.smoothed(&curve, 1))])?;
        let line = Regressor::fit(&Ridge::plain(1e-6), x.view(), &actual, &FitOptions::new())?;
        fits.push(line.predict(x.view())?);
    }
    least_squares_weights(&actual, Matrix::from_columns(fits)?.view())
}
