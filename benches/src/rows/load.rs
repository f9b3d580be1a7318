//! Day-ahead load: one forecast from each local midnight of the last year, from one fit on the years
//! before it.

use std::path::Path;

use jiff::civil::date;
use wattcast::prelude::*;
use wattcast::{Recent, io, metrics};

use crate::Row;
use crate::measure::{report, timed};

pub(crate) const ROWS: &[Row] = &[
    Row {
        id: "A2",
        summary: "day-ahead load of Occitanie; MAPE %",
        run: |folder| OCCITANIE.accuracy(folder),
    },
    Row {
        id: "A3",
        summary: "day-ahead load of Victoria; MAPE %",
        run: |folder| VICTORIA.accuracy(folder),
    },
    Row { id: "S13", summary: "A2, from the file to the score", run: speed },
];

const SLOTS: usize = 48;

struct Region {
    file: &'static str,
    zone: &'static str,
    target: &'static str,
    known: &'static [&'static str],
    scored_year: i16,
}

const OCCITANIE: Region = Region {
    file: "rte_occitanie_2013_2015_wallclock.csv",
    zone: "UTC",
    target: "load_mw",
    known: &["holiday"],
    scored_year: 2015,
};

const VICTORIA: Region = Region {
    file: "vic_elec_2012_2014.csv",
    zone: "Australia/Melbourne",
    target: "demand",
    known: &["holiday", "temperature_c"],
    scored_year: 2014,
};

fn speed(folder: &Path) -> Result<()> {
    let (seconds, mape) =
        timed(3, || mape(&OCCITANIE.backtest(folder, &LoadModel::new(), &[])?))?;
    report("seconds", seconds);
    report("mape", mape);
    Ok(())
}

/// The per cent of Occitanie's values within the 10–90 % band: overall, and at the extreme leads.
pub(crate) fn occitanie_coverage(folder: &Path) -> Result<Vec<(&'static str, f64)>> {
    coverage(&OCCITANIE.with_band(folder)?)
}

/// The same for Victoria.
pub(crate) fn victoria_coverage(folder: &Path) -> Result<Vec<(&'static str, f64)>> {
    coverage(&VICTORIA.with_band(folder)?)
}

impl Region {
    fn accuracy(&self, folder: &Path) -> Result<()> {
        let year = self.with_band(folder)?;
        report("load", mape(&year)?);
        for (label, share) in coverage(&year)? {
            report(format!("coverage-{label}"), share);
        }
        report("auto", mape(&self.backtest(folder, &AutoModel::new(), &[])?)?);
        report("yesterday", mape(&self.backtest(folder, &SeasonalNaive::new(), &[])?)?);
        Ok(())
    }

    fn with_band(&self, folder: &Path) -> Result<BacktestReport> {
        self.backtest(folder, &LoadModel::new(), &[0.1, 0.9])
    }

    fn backtest(
        &self,
        folder: &Path,
        model: &dyn Forecaster,
        levels: &[f64],
    ) -> Result<BacktestReport> {
        let zone = io::parse_zone(self.zone)?;
        let start = zone.to_timestamp(date(self.scored_year, 1, 1).at(0, 0, 0, 0))?;
        let table = io::Reader::new().zone(zone).read(folder.join(self.file))?;
        let data = table.dataset(self.target).known(self.known.iter().copied()).build()?;
        let task = Task::covering(0, Span::days(1), data.grid()).quantiles(levels.iter().copied());
        let year = Backtest::new(&task).from(start).every(Span::days(1)).run(model, &data)?;
        match year.outcomes().len() {
            365 => Ok(year),
            days => Err(Error::data(format!("{} has {days} days to score, not 365", self.file))),
        }
    }
}

fn mape(year: &BacktestReport) -> Result<f64> {
    let (actual, forecast) = (year.pairs().actual(), year.pairs().forecast());
    metrics::mape(&on_wall_clock(year, actual)?, &on_wall_clock(year, forecast)?)
}

/// `values` as 48 slots a day: a repeated hour is averaged, and a skipped one interpolated.
fn on_wall_clock(year: &BacktestReport, values: &[f64]) -> Result<Vec<f64>> {
    let slots = year.outcomes().iter().enumerate().flat_map(|(day, outcome)| {
        let clocks = (0..outcome.forecast.len()).map(|step| outcome.forecast.grid().clock(step));
        clocks.map(move |clock| day * SLOTS + (2 * clock.hour() + clock.minute() / 30) as usize)
    });
    let mut sums = vec![(0.0, 0.0); year.outcomes().len() * SLOTS];
    for (slot, value) in slots.zip(values).filter(|(_, value)| !value.is_nan()) {
        sums[slot] = (sums[slot].0 + value, sums[slot].1 + 1.0);
    }
    let means: Vec<f64> = sums.iter().map(|(sum, count)| sum / count).collect();
    Ok(Recent::of("load", &means, means.len())?.values)
}

fn coverage(year: &BacktestReport) -> Result<Vec<(&'static str, f64)>> {
    // The two leads of the long day's last hour have one value each.
    let leads = year.by_lead().into_iter().take(SLOTS).map(|(_, pairs)| pairs.coverage());
    let shares = [year.pairs().coverage()].into_iter().chain(leads).collect::<Option<Vec<f64>>>();
    let mut shares = shares.ok_or_else(|| Error::data("the forecasts have no band"))?;
    shares[1..].sort_by(f64::total_cmp);
    let picks = [("all", 0), ("lowest", 1), ("highest", SLOTS)];
    Ok(picks.map(|(label, at)| (label, 100.0 * shares[at])).into())
}
