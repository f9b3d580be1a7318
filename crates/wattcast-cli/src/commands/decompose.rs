use std::path::PathBuf;

use clap::Args;
use wattcast::ssa::{Ssa, SsaGroup};
use wattcast::{Result, Span, Step};

use crate::chart;
use crate::console::{self, Bar};
use crate::input::Data;
use crate::output::{self, number};

const EXAMPLES: &str = "\
Examples:
  wattcast decompose load.csv --target load
  wattcast decompose load.csv --target load --window 28d --rank 30 --plot ssa.svg";

const GROUPS_DRAWN: usize = 8;

#[derive(Debug, Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The sliding window, best a multiple of the longest cycle [default: 14d, or less on little data]
    #[arg(long, value_name = "SPAN")]
    window: Option<Span>,
    /// How many eigentriples to compute [default: 20]
    #[arg(long, value_name = "N")]
    rank: Option<usize>,
    /// Draw singular values, w-correlations, paired eigenvectors and components
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    data: Data,
}

impl Arguments {
    pub(crate) fn run(self) -> Result<()> {
        output::check_path(self.plot.as_deref(), self.data.paths())?;
        let data = self.data.read()?.data;
        let (series, step) = (data.target(), data.step());
        let usual = Span::weeks(2).to_steps(step).max(56).min(series.len() / 3).max(2);
        let settings = crate::input::set(
            Ssa::window(self.window.unwrap_or(usual.into())),
            self.rank,
            Ssa::rank,
        );
        let bar = Bar::new("decomposing");
        let ssa = settings.decomposition(series)?;
        let groups = ssa.groups(0..ssa.rank())?;
        drop(bar);
        console::notes(
            (series.missing() > 0).then(|| format!("bridged {} missing values", series.missing())),
        );
        if let Some(path) = &self.plot {
            // The trend is seen best whole, and cycles over a few of their periods.
            let last = |values: Vec<f64>, count: usize| {
                values[values.len().saturating_sub(count)..].to_vec()
            };
            let mut components =
                vec![(format!("{}, less its mean", data.name()), ssa.values().to_vec())];
            for group in groups.iter().take(GROUPS_DRAWN) {
                let shown = if group.period.is_some() { ssa.window() } else { usize::MAX };
                let name = format!(
                    "{}: triples {}, {} %",
                    cycle(group, step),
                    triples(group),
                    number(100.0 * group.share)
                );
                components
                    .push((name, last(ssa.reconstruct(group.triples.iter().copied())?, shown)));
            }
            components.push((
                format!("residual of all {} triples", ssa.rank()),
                ssa.residual(0..ssa.rank())?,
            ));
            output::write(path, &chart::spectrum::page(&ssa, series, &components)?)?;
        }
        let mut rows =
            vec![["component", "triples", "singular value", "share %"].map(String::from).to_vec()];
        for group in &groups {
            let largest = group.triples.first().map(|&triple| ssa.triples()[triple].singular_value);
            rows.push(vec![
                cycle(group, step),
                triples(group),
                number(largest),
                number(100.0 * group.share),
            ]);
        }
        let (window, len) = (ssa.window(), ssa.values().len());
        output::print(format_args!(
            "{len} values, window of {window} steps\n\n{}",
            output::aligned(&rows)
        ))
    }
}

fn cycle(group: &SsaGroup, step: Step) -> String {
    match group.period.map(|steps| steps * 24.0 / step.per_day()) {
        None => "trend".into(),
        Some(hours @ 48.0..) => format!("cycle of {:.1} d", hours / 24.0),
        Some(hours @ 1.0..) => format!("cycle of {hours:.1} h"),
        Some(hours) => format!("cycle of {:.1} min", hours * 60.0),
    }
}

/// Counted from 1, as analysts do.
fn triples(group: &SsaGroup) -> String {
    group.triples.iter().map(|triple| (triple + 1).to_string()).collect::<Vec<_>>().join(",")
}
