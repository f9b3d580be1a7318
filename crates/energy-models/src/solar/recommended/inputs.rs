use std::f64::consts::TAU;

use forecast_core::{Matrix, Result, Span, Task};
use serde::{Deserialize, Serialize};

use super::weather::{Column, Covariate, seconds_of_day};
use crate::solar::sky::Sky;
use crate::solar::station::Station;
use crate::solar::{mean, or, weighted_mean};

/// How far back a forecast reads.
pub(super) const HISTORY: Span = Span::days(15);
/// Hours of daylight over which the index is averaged.
const WINDOWS: [u32; 6] = [2, 4, 8, 16, 40, 160];

/// The groups of inputs that every model has, and the number of columns of each.
const GROUPS: [(&str, usize); 6] = [
    ("latest index", 10),
    ("index of the last hours and days", 7),
    ("variability", 3),
    ("index at this time of day", 4),
    ("lead", 1),
    ("sun", 5),
];
const KNOWN_COLUMNS: usize = 7;
const OBSERVED_COLUMNS: usize = 3;

/// What the learners read, besides the target's own past.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Inputs {
    known: Vec<Covariate>,
    observed: Vec<Covariate>,
    /// Over less than a year, the season would only tell one spell of weather from another.
    seasonal: bool,
}

impl Inputs {
    pub(super) fn learn(sky: &Sky, station: &Station) -> Result<Self> {
        let data = &sky.data;
        let known =
            data.known_names().map(|name| Covariate::learn(name, data.known(name)?, sky, station));
        let observed = data
            .observed_names()
            .map(|name| Covariate::learn(name, data.observed(name)?, sky, station));
        Ok(Self {
            known: known.collect::<Result<_>>()?,
            observed: observed.collect::<Result<_>>()?,
            seasonal: sky.len() >= sky.steps(Span::days(330)),
        })
    }

    /// The group of each column.
    pub(super) fn names(&self) -> Vec<String> {
        let known = self.known.iter().map(|column| (column.name.as_str(), KNOWN_COLUMNS));
        let observed = self.observed.iter().map(|column| (column.name.as_str(), OBSERVED_COLUMNS));
        let groups = GROUPS.into_iter().chain(known).chain(observed);
        groups.flat_map(|(name, count)| std::iter::repeat_n(name.to_string(), count)).collect()
    }

    /// How the covariates that are not taken as they come are read.
    pub(super) fn choices(&self) -> impl Iterator<Item = (String, String)> {
        self.known.iter().chain(&self.observed).filter_map(Covariate::choice)
    }

    pub(super) fn reader<'a>(
        &self,
        sky: &'a Sky,
        station: &Station,
        task: &Task,
    ) -> Result<Reader<'a>> {
        let (data, reach) = (&sky.data, task.leads().end);
        let known =
            self.known.iter().map(|column| column.read(data.known(&column.name)?, sky, station));
        let observed = self
            .observed
            .iter()
            .map(|column| column.read(data.observed(&column.name)?, sky, station));
        Ok(Reader {
            sky,
            known: known.collect::<Result<_>>()?,
            observed: observed.collect::<Result<_>>()?,
            seasonal: self.seasonal,
            longitude: station.site().map_or(0.0, |site| site.longitude()),
            reach,
        })
    }
}

/// Makes the learners' rows from one cut. A row reads nothing that its origin could not have seen.
#[derive(Debug)]
pub(super) struct Reader<'a> {
    pub(super) sky: &'a Sky,
    known: Vec<Column>,
    observed: Vec<Column>,
    seasonal: bool,
    longitude: f64,
    /// Known columns may end this many steps after the origin.
    reach: usize,
}

impl Reader<'_> {
    pub(super) fn has_known(&self) -> bool {
        !self.known.is_empty()
    }

    /// A row for each pair of a position and the lead at which it is forecast; NaN means missing.
    pub(super) fn rows(&self, pairs: &[(usize, usize)]) -> Result<Matrix> {
        let mut values = Vec::new();
        pairs.iter().for_each(|&(at, lead)| self.write(at, lead, &mut values));
        let columns = values.len() / pairs.len().max(1);
        Matrix::new(pairs.len(), columns, values)
    }

    fn write(&self, at: usize, lead: usize, row: &mut Vec<f64>) {
        let sky = self.sky;
        let hours = |count: u32| sky.steps(Span::hours(count));
        let (origin, history) = (at.saturating_sub(lead), sky.steps(HISTORY));
        let past = sky.before(origin, history);
        let latest = past.latest();
        let age = latest.map_or(history + lead, |latest| at - latest) as f64 / hours(24) as f64;
        // A linear model needs to be told that news fades.
        let [fast, slow] = [2.0, 8.0].map(|hours: f64| (-24.0 * age / hours).exp());

        let now = past.index(0);
        let means = WINDOWS.map(|window| past.mean(hours(window).max(window.ilog2() as usize + 1)));
        let [short, medium, .., long] = means;
        let recent = || past.indices().take(hours(2).max(4));
        let (lowest, highest) =
            (recent().fold(f64::NAN, f64::min), recent().fold(f64::NAN, f64::max));
        let rough = past.roughness(4);
        let light = latest.map_or(f64::NAN, |latest| sky.clear[latest]);
        row.extend([
            now,
            past.index(1),
            past.index(2),
            past.index(3),
            now - past.index(1),
            lowest,
            highest,
        ]);
        row.extend([(now - long) * fast, (now - short) * rough, (now - medium) * light]);
        row.extend(means);
        row.push((medium - long) * slow);
        row.extend([rough, past.roughness(hours(6).max(12)), highest - lowest]);

        // Shading and dirt come and go, and clouds keep hours.
        let same_time = |at: usize| {
            let earlier = (1..).map_while(move |days| at.checked_sub(days * hours(24)));
            earlier
                .skip_while(move |&day| day >= origin)
                .take_while(move |day| day + history >= origin)
        };
        let best = |at: usize| same_time(at).map(|day| sky.index[day]).fold(f64::NAN, f64::max);
        let usual = weighted_mean(same_time(at).map(|day| (sky.index[day], sky.clear[day])));
        let yesterday = same_time(at).next().map_or(f64::NAN, |day| sky.index[day]);
        let (best_then, best_now) = (or(best(at), 1.0), or(latest.map_or(1.0, best), 1.0));
        row.extend([usual, or(yesterday, usual), best_then, now * best_then / best_now.max(0.3)]);

        row.push(age.ln());
        let clear = sky.clear[at];
        let rise = (sky.clear[at + 1] - sky.clear[at.saturating_sub(1)]) / (clear + 0.05);
        let grid = sky.data.grid();
        let solar_time =
            (seconds_of_day(grid, at) as f64 / 86_400.0 + self.longitude / 360.0).rem_euclid(1.0);
        // The cosine alone: spring and autumn share their sun, and so double the data.
        let year = (grid.time(at).as_second() as f64 / 86_400.0 + 10.0) / 365.2425;
        let season = if self.seasonal { (TAU * year).cos() } else { 0.0 };
        row.extend([clear, light, rise, if hours(24) > 1 { solar_time } else { 0.0 }, season]);

        for column in &self.known {
            let last = (origin + self.reach).min(column.len()).max(at + 1) - 1;
            let here = column.response(at);
            let near = |at: usize| or(column.response(at.min(last)), here);
            let over = |steps: usize| {
                let around = at.saturating_sub(steps)..=last.min(at + steps);
                mean(around.step_by(hours(1)).map(|at| column.response(at)))
            };
            let surprise = latest.map_or(f64::NAN, |latest| now - column.response(latest));
            row.extend([
                column.rank(at),
                here,
                near(at.saturating_sub(hours(1))),
                near(at + hours(1)),
            ]);
            row.extend([over(hours(2)), over(hours(6)), surprise * slow]);
        }
        for column in &self.observed {
            let last =
                (origin.saturating_sub(hours(24))..origin).rfind(|&at| !column.rank(at).is_nan());
            row.extend(last.map_or([f64::NAN; OBSERVED_COLUMNS], |last| {
                let trend = column.rank(last) - column.rank(last.saturating_sub(hours(3)));
                [column.rank(last), column.response(last), trend]
            }));
        }
    }
}
