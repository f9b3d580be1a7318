use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};
use wattcast::backtest::{Backtest, BacktestReport, Comparison, Pairs};
use wattcast::io::ForecastWriter;
use wattcast::models::ModelSpec;
use wattcast::{Error, Monitor, Result, Span, model_file};

use crate::console::{self, Bar, Tally};
use crate::input::{Data, Input, set, time};
use crate::model::Model;
use crate::{output, report};

const EXAMPLES: &str = "\
Examples:
  wattcast backtest load.csv --target load --model load --horizon 1d --from 2024-01-01
  wattcast backtest load.csv --target load --model load,ridge,ssa --horizon 1d \\
      --from 2024-01-01 --refit 30d --quantiles 0.1,0.9 --report load.html";

const BASELINES: [&str; 2] = ["seasonal-naive", "naive"];
/// A long backtest can make a note at every origin.
const NOTES_SHOWN: usize = 5;

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The first origin [default: the start of the last fifth of the data]
    #[arg(long, value_name = "TIME")]
    from: Option<String>,
    /// The latest time that may be an origin
    #[arg(long, value_name = "TIME")]
    to: Option<String>,
    /// The distance between origins [default: the horizon]
    #[arg(long, value_name = "SPAN")]
    every: Option<Span>,
    /// Fit anew this often [default: once, on what precedes --from]
    #[arg(long, value_name = "SPAN")]
    refit: Option<Span>,
    /// Use only this much history at each origin
    #[arg(long, value_name = "SPAN")]
    history: Option<Span>,
    /// Write every forecast beside its actual
    #[arg(long, value_name = "OUT.csv")]
    forecasts: Option<PathBuf>,
    /// Write the scores as JSON
    #[arg(long)]
    json: bool,
    /// Write a page with the scores and charts
    #[arg(long, value_name = "OUT.html", conflicts_with = "id")]
    report: Option<PathBuf>,
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    model: Model,
}

impl Arguments {
    pub(crate) fn run(self) -> Result<()> {
        let specs = self.model.specs()?;
        for path in [&self.forecasts, &self.report] {
            output::check_path(path.as_deref(), self.data.paths())?;
        }
        match &self.data.id {
            Some(column) => self.run_fleet(column, &specs),
            None => self.run_one(&specs),
        }
    }

    fn run_one(&self, specs: &[ModelSpec]) -> Result<()> {
        let input = self.data.read()?;
        let bar = Bar::new("backtesting");
        let (comparison, notes) = self.compare(specs, &input, &bar.monitor())?;
        drop(bar);
        console::notes(&notes);
        let asked = || comparison.iter().take(specs.len());
        if let Some(path) = &self.forecasts {
            model_file::replace(path, |file| {
                let mut writer = ForecastWriter::new(file);
                for (name, report) in asked() {
                    if specs.len() > 1 {
                        writer.set_id("model", name);
                    }
                    write_forecasts(&mut writer, report)?;
                }
                writer.finish()
            })?;
        }
        if let Some(path) = &self.report {
            output::write(path, &report::page(&input.data, &comparison, specs.len(), &notes)?)?;
        }
        if self.json {
            return output::print_json(&json!({ "models": as_json(&comparison, true) }));
        }
        output::print(&comparison)?;
        let by_lead = asked().filter(|(_, report)| specs.len() == 1 && report.by_lead().len() > 1);
        by_lead.into_iter().try_for_each(|(name, report)| {
            output::print(format_args!("\n{name}, by lead:{report:#}"))
        })
    }

    fn run_fleet(&self, column: &str, specs: &[ModelSpec]) -> Result<()> {
        if specs.len() > 1 && self.forecasts.is_some() {
            return Err(Error::parameter("--forecasts", "takes one model at a time with --id"));
        }
        let fleet = self.data.read_long(column)?;
        let mut tally = Tally::new("backtesting", fleet.len());
        let (mut rows, mut series) = (vec![report::titles([column, "model"])], Vec::new());
        let mut run = |file: &mut dyn Write| {
            let mut writer = ForecastWriter::new(file);
            for (id, result) in
                fleet.map(|_, input| self.compare(specs, input, &Monitor::default()))
            {
                let Some(((comparison, notes), read)) = tally.record(id, result) else { continue };
                tally.notes(id, read.iter().chain(&notes));
                rows.extend(
                    comparison.iter().map(|(name, it)| report::row([id, name], it.pairs())),
                );
                series.push(json!({ "id": id, "models": as_json(&comparison, false) }));
                writer.set_id(column, id);
                let mut wanted = comparison.iter().take(usize::from(self.forecasts.is_some()));
                wanted.try_for_each(|(_, report)| write_forecasts(&mut writer, report))?;
            }
            writer.finish()
        };
        match &self.forecasts {
            Some(path) => model_file::replace(path, run)?,
            None => run(&mut io::sink()).map_err(Error::other)?,
        }
        if self.json {
            output::print_json(&json!({ "series": series }))?;
        } else {
            output::print(output::aligned(&report::without_empty_columns(rows)))?;
        }
        tally.finish()
    }

    /// The models' reports followed by the baselines', and the models' notes.
    fn compare(
        &self,
        specs: &[ModelSpec],
        input: &Input,
        monitor: &Monitor,
    ) -> Result<(Comparison, Vec<String>)> {
        let grid = input.data.grid();
        let mut backtest = Backtest::new(&self.model.task(grid)?.monitor(monitor.clone()));
        backtest = set(backtest, time("--from", self.from.as_deref(), grid)?, Backtest::from);
        backtest = set(backtest, time("--to", self.to.as_deref(), grid)?, Backtest::to);
        backtest = set(backtest, self.every, Backtest::every);
        backtest = set(backtest, self.refit, Backtest::refit);
        backtest = set(backtest, self.history, Backtest::history);
        let (mut comparison, mut notes) = (Comparison::new(), Vec::new());
        for spec in specs {
            let report = backtest.run(&self.model.placed(spec, input), &input.data)?;
            notes.extend(summarised(spec.entry().name(), &report.notes()));
            comparison = comparison.with(spec.entry().name(), report)?;
        }
        for name in
            BASELINES.into_iter().filter(|&name| specs.iter().all(|it| it.entry().name() != name))
        {
            match backtest.run(&self.model.plain(name)?, &input.data) {
                Ok(report) => comparison = comparison.with(name, report)?,
                Err(error) => notes.push(format!("no {name} baseline: {error}")),
            }
        }
        Ok((comparison, notes))
    }
}

fn summarised(model: &str, notes: &[(&str, usize)]) -> Vec<String> {
    let shown = notes.iter().take(NOTES_SHOWN).map(|(note, count)| match count {
        1 => format!("{model}: {note}"),
        _ => format!("{model}: {note} ({count} times)"),
    });
    let more: usize = notes.iter().skip(NOTES_SHOWN).map(|(_, count)| count).sum();
    shown.chain((more > 0).then(|| format!("{model}: {more} more notes"))).collect()
}

fn write_forecasts(
    writer: &mut ForecastWriter<impl Write>,
    report: &BacktestReport,
) -> io::Result<()> {
    let mut outcomes = report.outcomes().iter();
    outcomes.try_for_each(|it| writer.write_with_actuals(it.origin, &it.forecast, &it.actual))
}

fn as_json(comparison: &Comparison, with_leads: bool) -> Vec<Value> {
    let scores = |pairs: &Pairs| {
        let mut scores = pairs.scores().map_or(json!({}), |scores| json!(scores));
        scores["pinball"] = json!(pairs.pinball());
        scores["coverage"] = json!(pairs.coverage());
        scores
    };
    let model = |(name, report): (&str, &BacktestReport)| {
        let origins = report.outcomes().len();
        let mut model =
            json!({ "model": name, "origins": origins, "scores": scores(report.pairs()) });
        if with_leads {
            let leads = report.by_lead().into_iter();
            model["leads"] =
                leads.map(|(lead, it)| json!({ "lead": lead, "scores": scores(&it) })).collect();
        }
        model
    };
    comparison.iter().map(model).collect()
}
