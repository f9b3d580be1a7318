use std::ops::Range;

use forecast_core::{FittedRegressor, Regressor, Result, Task};
use linear_models::Ridge;
use serde::{Deserialize, Serialize};
use tree_models::Boosting;

use super::inputs::Reader;
use super::table::{Table, filled};
use crate::leads::label;
use crate::solar::spread::{ErrorTable, Miss};
use crate::solar::station::{Outlook, lit_leads};

const PENALTIES: [f64; 3] = [20.0, 300.0, 5000.0];
/// The fewest rows from which anything is learnt.
const MIN_ROWS: usize = 12;
/// The fewest days from which the size of the errors is learnt.
const MIN_SPREAD_DAYS: f64 = 60.0;

/// The learners for some neighbouring leads. The forecast is the anchor plus a share of the
/// departure that each of them expects.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Band {
    leads: Range<usize>,
    /// What stands in for a missing input.
    fill: Vec<f64>,
    learners: Vec<Learner>,
    /// The size of the error to expect, in units of which `errors` are held.
    spread: Option<Box<dyn FittedRegressor>>,
    errors: ErrorTable,
}

#[derive(Debug, Serialize, Deserialize)]
struct Learner {
    name: String,
    share: f64,
    model: Box<dyn FittedRegressor>,
}

impl Band {
    pub(super) fn fit(
        reader: &Reader<'_>,
        leads: Range<usize>,
        trees: Option<&Boosting>,
        task: &Task,
    ) -> Result<Self> {
        let table = Table::new(reader, leads.clone(), task)?;
        let (fill, errors) = (table.fill.clone(), ErrorTable::default());
        let mut band = Self { leads, fill, learners: Vec::new(), spread: None, errors };
        let mut held_out = vec![0.0; table.departures.len()];
        if held_out.len() >= MIN_ROWS {
            let leaf_days = if reader.has_known() { 2 } else { 4 };
            held_out =
                band.blend(&table, trees.map(|trees| suited(trees.clone(), &table, leaf_days)))?;
        }
        if !task.levels().is_empty() {
            band.calibrate(&table, &held_out, reader.days, task.levels())?;
        }
        Ok(band)
    }

    /// Fits the learners and their shares, and returns the blend's held-out forecasts.
    fn blend(&mut self, table: &Table, trees: Option<Boosting>) -> Result<Vec<f64>> {
        let mut ridges = Vec::new();
        for ridge in PENALTIES.map(|penalty| Ridge::new().penalty(penalty * table.repeats as f64)) {
            let forecasts = table.held_out(&ridge, &table.departures, true)?;
            ridges.push((table.squared_error(&forecasts), ridge, forecasts));
        }
        ridges.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (_, ridge, mut blend) = ridges.swap_remove(0);
        let mut members: Vec<(&str, f64, &dyn Regressor)> = vec![("ridge", 1.0, &ridge)];
        if let Some(trees) = &trees {
            let boosted = table.held_out(trees, &table.departures, true)?;
            // Validation is noisy, so neither learner is ever dropped.
            let share = table.share(&blend, &boosted).clamp(0.25, 0.75);
            blend.iter_mut().zip(boosted).for_each(|(blend, x)| *blend += share * (x - *blend));
            members = vec![("ridge", 1.0 - share, &ridge), ("trees", share, trees)];
        }
        // Far ahead, or from little data, the anchor is hard to beat.
        let trust = table.share(&vec![0.0; blend.len()], &blend).max(0.1);
        for (name, share, settings) in members {
            let options = table.options.clone().weights(&table.weights);
            let model = settings.fit(table.inputs.view(), &table.departures, &options)?;
            self.learners.push(Learner { name: name.into(), share: trust * share, model });
        }
        Ok(blend.iter().map(|blend| trust * blend).collect())
    }

    fn calibrate(
        &mut self,
        table: &Table,
        held_out: &[f64],
        days: f64,
        levels: &[f64],
    ) -> Result<()> {
        let errors: Vec<f64> = table.departures.iter().zip(held_out).map(|(a, b)| a - b).collect();
        let mut spreads = vec![1.0; errors.len()];
        if days >= MIN_SPREAD_DAYS && errors.len() >= 500 * table.repeats {
            let sizes: Vec<f64> = errors.iter().map(|error| error.abs()).collect();
            let trees = suited(Boosting::new().trees(50).leaves(8), table, 5);
            spreads = table.held_out(&trees, &sizes, false)?;
            self.spread = Some(Box::new(trees.fit(table.inputs.view(), &sizes, &table.options)?));
        }
        // The curve has seen the held-out days, and a short history has not seen every weather.
        let widening = 1.0 + 3.0 / days;
        let miss = |row: usize| {
            let (point, spread) = (table.anchors[row] + held_out[row], floored(spreads[row]));
            Miss { keys: [point, spread], error: widening * errors[row] / spread }
        };
        self.errors = ErrorTable::learn((0..errors.len()).map(miss).collect(), days, levels);
        Ok(())
    }

    pub(super) fn outlook(&self, reader: &Reader<'_>, levels: usize) -> Result<Vec<Outlook>> {
        let leads = lit_leads(reader.sky, self.leads());
        if leads.is_empty() {
            return Ok(Vec::new());
        }
        let pairs: Vec<_> = leads.iter().map(|&lead| (reader.sky.len() + lead, lead)).collect();
        let (inputs, mut points) = reader.rows(&pairs)?;
        let inputs = filled(inputs, &self.fill);
        for Learner { share, model, .. } in &self.learners {
            let departures = model.predict(inputs.view())?;
            points.iter_mut().zip(departures).for_each(|(point, x)| *point += share * x);
        }
        let spreads = match &self.spread {
            Some(model) => model.predict(inputs.view())?,
            None => vec![1.0; leads.len()],
        };
        let step = |((lead, point), spread)| {
            let quantiles = self.errors.around(point, [point, spread], spread, levels);
            Outlook { lead, point, quantiles }
        };
        Ok(leads.into_iter().zip(points).zip(spreads.into_iter().map(floored)).map(step).collect())
    }

    pub(super) fn leads(&self) -> Range<usize> {
        self.leads.clone()
    }

    pub(super) fn choice(&self) -> (String, String) {
        let rest = 1.0 - self.learners.iter().map(|learner| learner.share).sum::<f64>();
        let shares = self.learners.iter().map(|learner| (learner.name.as_str(), learner.share));
        let shares = shares.chain([("usual index", rest.max(0.0))]);
        let parts: Vec<_> =
            shares.map(|(name, share)| format!("{name} {:.0} %", 100.0 * share)).collect();
        (label(&self.leads), parts.join(", "))
    }

    /// Those of the last learner, counted once for each lead.
    pub(super) fn importances(&self) -> Vec<f64> {
        let all = self
            .learners
            .last()
            .and_then(|learner| learner.model.importances())
            .unwrap_or_default();
        let scale = self.leads.len() as f64 / all.iter().sum::<f64>();
        all.iter().map(|importance| importance * scale).collect()
    }
}

fn floored(spread: f64) -> f64 {
    spread.max(0.01)
}

/// `trees` with leaves that hold `leaf_days` of weather however fine the step, and with a cost
/// that does not grow with the columns.
fn suited(trees: Boosting, table: &Table, leaf_days: usize) -> Boosting {
    let columns = table.inputs.columns() as f64;
    let offered: f64 = if columns > 48.0 { 24.0 } else { 16.0 };
    let trees = trees.column_share((offered / columns).min(1.0)).bins(63);
    trees.min_leaf_rows(leaf_days * table.rows_per_day.max(10))
}
