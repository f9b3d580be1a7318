//! Fits the stages in turn, and records what they found.

use forecast_core::internal::map_in_parallel;
use forecast_core::{Dataset, Error, ModelInfo, Result, Span, Task};
use ts_preprocess::Summary;

use super::column::Column;
use super::conversion::Conversion;
use super::lead::LeadModel;
use super::nodes::CONTEXT;
use super::outlook::Outlook;
use super::power::Power;
use super::timeline::{Timeline, memory};
use super::weather::Weather;
use super::{FittedWindPowerModel, WindPowerModel};
use crate::statistics::mean;
use crate::wind_columns::Wind;

/// The trees, the support-vector regression and the leads.
pub(super) const STAGES: usize = 3;
/// From this far ahead, the latest power tells nothing.
const REACH: Span = Span::days(3);
/// With fewer values, the last stage uses only a few of its inputs.
const FEW_VALUES: usize = 200;

/// What a user should be told of a fit.
#[derive(Default)]
pub(super) struct Findings {
    choices: Vec<(String, String)>,
    pub(super) importances: Vec<(String, f64)>,
    pub(super) notes: Vec<String>,
    /// Notes that each forecast repeats.
    pub(super) warnings: Vec<String>,
}

impl Findings {
    pub(super) fn choose(&mut self, name: &str, value: impl Into<String>) {
        self.choices.push((name.into(), value.into()));
    }
}

pub(super) fn fit(
    settings: &WindPowerModel,
    data: &Dataset,
    task: &Task,
) -> Result<FittedWindPowerModel> {
    let mut info = ModelInfo::new("wind-power", data, task)?;
    let (step, mut findings) = (data.step(), Findings::default());
    let data = &data.for_fitting().tail(settings.history.to_steps(step));
    let mut power = Power::new(data, data.name(), data.target().values())?;
    let Summary { median: usual, count, .. } = Summary::new(&power.shares)?;
    if count < FEW_VALUES {
        findings.warnings.push(format!("fell back to fewer inputs: there are only {count} values"));
    }

    let (conversion, outlook) = match weather(settings, data, &mut findings)? {
        Some(weather) => {
            let (conversion, outlook) =
                Conversion::fit(settings, weather, data, &mut power, task, &mut findings)?;
            info.known = conversion.weather.column_names().collect();
            (Some(conversion), outlook)
        }
        None => {
            findings.importances.push(("time of day and year".into(), 1.0));
            (None, Outlook::flat(usual, data.len()))
        }
    };
    let mut observed = Vec::new();
    for name in data.observed_names().filter(|_| !settings.weather_only) {
        observed.extend(Column::learn(data, name, data.observed(name)?)?);
    }
    // The weather accounts for the seasons, and a part of a year does not show them.
    let is_seasonal = conversion.is_none() && count >= Span::days(330).to_steps(step);
    let timeline = Timeline::new(data, power.shares, outlook, &observed, is_seasonal)?;
    let leads = fit_leads(&timeline, &distances(settings, data, task), task)?;
    task.progress_monitor().report("stages", STAGES, STAGES)?;

    let mut history = CONTEXT.to_steps(step);
    if let [first, .., last] = &leads[..] {
        history += last.distance + memory(step);
        let gain = (1.0 - first.error / last.error).max(0.0);
        findings.choose(
            "recent power",
            format!("lowers the error of the first step by {:.0} %", 100.0 * gain),
        );
        // Each stage is credited with the error that it removes.
        let flat_error = mean(timeline.power.iter().map(|share| (share - usual).abs()));
        let in_task = leads.iter().filter(|lead| lead.distance <= task.leads().end);
        let total: f64 = findings.importances.iter().map(|input| input.1).sum();
        let factor = (flat_error - last.error).max(0.0) / total;
        findings.importances.iter_mut().for_each(|input| input.1 *= factor);
        findings
            .importances
            .push(("recent power".into(), (last.error - mean_error(in_task)).max(0.0)));
    } else {
        findings.choose("recent power", "not used");
        observed.clear();
    }
    info.observed = observed.iter().map(|column| column.name.clone()).collect();
    info.choices = findings.choices;
    let info = info.with_history(0, Some(history)).with_importances(findings.importances);
    Ok(FittedWindPowerModel {
        info: info
            .with_notes(&findings.warnings)
            .with_notes(power.notes)
            .with_notes(findings.notes),
        range: power.range,
        capacity: settings.capacity,
        conversion,
        usual,
        is_seasonal,
        observed,
        leads,
        notes: findings.warnings,
    })
}

/// The winds that the settings name, or else those that the columns' names suggest.
fn weather(
    settings: &WindPowerModel,
    data: &Dataset,
    findings: &mut Findings,
) -> Result<Option<Weather>> {
    let found = Wind::find(data.known_names());
    let winds = if settings.winds.is_empty() { &found } else { &settings.winds };
    let (weather, notes) = Weather::learn(data, winds)?;
    findings.notes.extend(notes);
    if weather.is_some() {
        return Ok(weather);
    }
    let problem = "no known column holds a wind; name one with `components` or `speed`";
    if settings.weather_only {
        return Err(Error::parameter("weather_only", format!("needs weather, but {problem}")));
    }
    if !settings.other_farms.is_empty() {
        return Err(Error::parameter("other_farms", format!("needs weather, but {problem}")));
    }
    findings.choose("wind", "none");
    findings
        .warnings
        .extend((data.known_names().len() > 0).then(|| format!("used no weather: {problem}")));
    Ok(None)
}

/// The distances that get a model. What the latest reading tells changes quickly at first, then
/// slowly. They go on past the horizon, since readings may be late.
fn distances(settings: &WindPowerModel, data: &Dataset, task: &Task) -> Vec<usize> {
    let reach = if settings.weather_only { 0 } else { REACH.to_steps(data.step()).max(4) };
    let ladder =
        std::iter::successors(Some(task.gap_steps() + 1), |&at| Some((at * 7 / 4).max(at + 1)));
    ladder.take_while(|&distance| distance < reach).chain([reach]).collect()
}

/// A model for each of `distances` that has the data. The last reads no power.
fn fit_leads(timeline: &Timeline<'_>, distances: &[usize], task: &Task) -> Result<Vec<LeadModel>> {
    let fit = |distance: &usize| {
        let reads_power = distances.last() != Some(distance);
        match LeadModel::fit(timeline, *distance, reads_power, task) {
            Err(Error::TooShort { .. }) if reads_power => Ok(None),
            model => model.map(Some),
        }
    };
    Ok(map_in_parallel(distances, fit)?.into_iter().flatten().collect())
}

/// Over the distances that `leads` stand for, which grow in proportion to their own.
fn mean_error<'a>(leads: impl Iterator<Item = &'a LeadModel> + Clone) -> f64 {
    let weighted: f64 = leads.clone().map(|lead| lead.distance as f64 * lead.error).sum();
    weighted / leads.map(|lead| lead.distance as f64).sum::<f64>()
}
