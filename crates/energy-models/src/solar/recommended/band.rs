use std::ops::Range;

use forecast_core::{
    FitOptions, FittedRegressor, Matrix, Regressor, Result, Span, Task, derive_seed,
};
use linear_models::Ridge;
use serde::{Deserialize, Serialize};
use tree_models::Boosting;

use super::inputs::Reader;
use crate::solar::spread::{ErrorTable, Miss};
use crate::solar::station::{Outlook, lit_leads};
use crate::solar::{FOLDS, best_share, fold, mean, or, thinned};

/// The most training rows, and the number up to which a value is repeated at other leads.
const MAX_ROWS: usize = 60_000;
const REPEAT_ROWS: usize = 16_000;
const PENALTIES: [f64; 4] = [10.0, 100.0, 1000.0, 10_000.0];
/// The fewest rows for learning anything but the usual index, and how large the errors are.
const MIN_ROWS: usize = 12;
const MIN_SPREAD_ROWS: usize = 1000;

/// The learners for some neighbouring leads: the forecast is `usual` plus a share of each one's
/// departure from it.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Band {
    leads: Range<usize>,
    usual: f64,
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
        let usual = reader.sky.usual_index();
        let (fill, errors) = (table.fill.clone(), ErrorTable::default());
        let mut band = Self { leads, usual, fill, learners: Vec::new(), spread: None, errors };
        let mut held_out = vec![usual; table.index.len()];
        if table.index.len() >= MIN_ROWS {
            // A leaf should hold some days of weather, however fine the step.
            let leaf = if reader.has_known() { 2 } else { 4 } * table.rows_per_day.max(10);
            let trees = trees.map(|trees| trees.clone().min_leaf_rows(leaf));
            held_out = band.blend(&table, trees)?;
        }
        if !task.levels().is_empty() {
            band.calibrate(&table, &held_out, task.levels())?;
        }
        Ok(band)
    }

    /// Fits the learners and their shares, and returns the blend's held-out forecasts.
    fn blend(&mut self, table: &Table, trees: Option<Boosting>) -> Result<Vec<f64>> {
        let mut ridges = Vec::new();
        for ridge in PENALTIES.map(|penalty| Ridge::new().penalty(penalty * table.repeats as f64)) {
            let forecasts = table.held_out(&ridge, &table.index, true)?;
            ridges.push((table.squared_error(&forecasts), ridge, forecasts));
        }
        ridges.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (_, ridge, mut blend) = ridges.swap_remove(0);
        let mut members: Vec<(&str, f64, &dyn Regressor)> = vec![("ridge", 1.0, &ridge)];
        if let Some(trees) = &trees {
            let boosted = table.held_out(trees, &table.index, true)?;
            // Validation is noisy, so neither learner is ever dropped.
            let share = table.share(&blend, &boosted).clamp(0.25, 0.75);
            blend.iter_mut().zip(boosted).for_each(|(blend, x)| *blend += share * (x - *blend));
            members = vec![("ridge", 1.0 - share, &ridge), ("trees", share, trees)];
        }
        // Far ahead, or from little data, the usual index is hard to beat.
        let trust = table.share(&vec![self.usual; blend.len()], &blend).max(0.1);
        for (name, share, settings) in members {
            let options = table.options.clone().weights(&table.weights);
            let model = settings.fit(table.inputs.view(), &table.index, &options)?;
            self.learners.push(Learner { name: name.into(), share: trust * share, model });
        }
        Ok(blend.iter().map(|blend| self.usual + trust * (blend - self.usual)).collect())
    }

    fn calibrate(&mut self, table: &Table, held_out: &[f64], levels: &[f64]) -> Result<()> {
        let errors: Vec<f64> = table.index.iter().zip(held_out).map(|(a, b)| a - b).collect();
        let mut spreads = vec![1.0; errors.len()];
        if errors.len() >= MIN_SPREAD_ROWS {
            let sizes: Vec<f64> = errors.iter().map(|error| error.abs()).collect();
            let trees = Boosting::new().trees(60).leaves(8).column_share(0.5).bins(63);
            let trees = trees.min_leaf_rows(5 * table.rows_per_day.max(10));
            spreads = table.held_out(&trees, &sizes, false)?;
            self.spread = Some(Box::new(trees.fit(table.inputs.view(), &sizes, &table.options)?));
        }
        let miss = |row: usize| {
            let spread = floored(spreads[row]);
            Miss { keys: [held_out[row], spread], error: errors[row] / spread }
        };
        self.errors = ErrorTable::learn((0..errors.len()).map(miss).collect(), levels);
        Ok(())
    }

    pub(super) fn outlook(&self, reader: &Reader<'_>, levels: usize) -> Result<Vec<Outlook>> {
        let leads = lit_leads(reader.sky, self.leads());
        if leads.is_empty() {
            return Ok(Vec::new());
        }
        let pairs: Vec<_> = leads.iter().map(|&lead| (reader.sky.len() + lead, lead)).collect();
        let inputs = filled(reader.rows(&pairs)?, &self.fill);
        let mut points = vec![self.usual; leads.len()];
        for Learner { share, model, .. } in &self.learners {
            let forecasts = model.predict(inputs.view())?;
            points
                .iter_mut()
                .zip(forecasts)
                .for_each(|(point, x)| *point += share * (x - self.usual));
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
        (format!("leads {} to {}", self.leads.start, self.leads.end - 1), parts.join(", "))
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

fn filled(mut inputs: Matrix, fill: &[f64]) -> Matrix {
    let cells = inputs.values_mut().iter_mut().zip(fill.iter().cycle());
    cells.for_each(|(cell, &fill)| *cell = or(*cell, fill));
    inputs
}

/// A band's training rows: each daytime value at one or more of the leads.
struct Table {
    inputs: Matrix,
    fill: Vec<f64>,
    index: Vec<f64>,
    /// With a mean of 1.
    weights: Vec<f64>,
    folds: Vec<usize>,
    repeats: usize,
    rows_per_day: usize,
    options: FitOptions<'static>,
}

impl Table {
    fn new(reader: &Reader<'_>, leads: Range<usize>, task: &Task) -> Result<Self> {
        let sky = reader.sky;
        let targets = thinned(&sky.targets(), MAX_ROWS);
        let repeats = (REPEAT_ROWS / targets.len().max(1)).clamp(1, leads.len().min(4));
        let mut pairs = Vec::new();
        for &at in &targets {
            let first = (derive_seed(task.random_seed(), at as u64) % leads.len() as u64) as usize;
            let offset = |repeat: usize| (first + repeat * leads.len() / repeats) % leads.len();
            pairs.extend((0..repeats).map(|repeat| (at, leads.start + offset(repeat))));
        }
        let inputs = reader.rows(&pairs)?;
        let fill: Vec<f64> =
            (0..inputs.columns()).map(|at| or(mean(inputs.column(at)), 0.0)).collect();
        let unit = mean(targets.iter().map(|&at| sky.weight(at)));
        let rows_per_day = pairs.len() * sky.steps(Span::days(1)) / sky.len();
        Ok(Self {
            inputs: filled(inputs, &fill),
            fill,
            index: pairs.iter().map(|&(at, _)| sky.index[at]).collect(),
            weights: pairs.iter().map(|&(at, _)| sky.weight(at) / unit).collect(),
            folds: (0..pairs.len())
                .map(|row| fold(row, pairs.len(), rows_per_day.max(1)))
                .collect(),
            repeats,
            rows_per_day,
            options: task.points_only().fit_options().monitor(task.progress().silent()),
        })
    }

    /// A forecast of each of `targets` by a model that did not see its fold.
    fn held_out(&self, model: &dyn Regressor, targets: &[f64], weighted: bool) -> Result<Vec<f64>> {
        let mut forecasts = vec![0.0; targets.len()];
        for fold in 0..FOLDS {
            let (held, kept): (Vec<usize>, Vec<usize>) =
                (0..targets.len()).partition(|&row| self.folds[row] == fold);
            let pick = |values: &[f64]| kept.iter().map(|&row| values[row]).collect::<Vec<_>>();
            let (weights, options) = (pick(&self.weights), self.options.clone());
            let options = if weighted { options.weights(&weights) } else { options };
            let rows = |rows: &[usize]| self.inputs.view().select_rows(rows);
            let fitted = model.fit(rows(&kept)?.view(), &pick(targets), &options)?;
            held.iter()
                .zip(fitted.predict(rows(&held)?.view())?)
                .for_each(|(&row, x)| forecasts[row] = x);
        }
        Ok(forecasts)
    }

    fn squared_error(&self, forecasts: &[f64]) -> f64 {
        (0..forecasts.len())
            .map(|row| self.weights[row] * (forecasts[row] - self.index[row]).powi(2))
            .sum()
    }

    /// How far to move from the forecasts `from` towards `to`.
    fn share(&self, from: &[f64], to: &[f64]) -> f64 {
        best_share(
            (0..from.len())
                .map(|row| (to[row] - from[row], self.index[row] - from[row], self.weights[row])),
        )
    }
}
