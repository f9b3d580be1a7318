use std::ops::Range;

use forecast_core::{Dataset, Span};
use serde::{Deserialize, Serialize};

use crate::statistics::{or, weighted_mean};

/// Below this share of the peak, the clear-day curve counts as night.
pub(super) const DARK: f64 = 0.002;
/// Below this share, the index says little about the clouds.
pub(super) const TWILIGHT: f64 = 0.02;
/// Above this share, no cloud is thick enough for a reading of zero.
const BROAD_DAY: f64 = 0.25;
/// The largest index, which the edge of a cloud can bring about when the sun is low.
pub(super) const MAX_INDEX: f64 = 2.0;
/// Snow rarely keeps an array dark for longer.
const OUTAGE: Span = Span::days(3);

/// What a station measures, which decides what a zero by day means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Quantity {
    /// Zero is a fault of the sensor.
    Irradiance,
    /// Zero is snow or an outage, and tends to last.
    Power,
}

/// What a published system works on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Signal {
    /// In shares of the peak, as in the study.
    Irradiance,
    /// Which means the same in every season and at every hour.
    Index,
}

impl Signal {
    /// The signal at `at` for an index of 1.
    pub(super) fn unit(self, sky: &Sky, at: usize) -> f64 {
        match self {
            Self::Irradiance => sky.clear[at],
            Self::Index => 1.0,
        }
    }
}

/// A cut as an index against its clear-day curve, without its bad readings.
#[derive(Debug)]
pub(super) struct Sky {
    pub(super) data: Dataset,
    /// The curve in shares of the peak, to a step past the end of the forecast.
    pub(super) clear: Vec<f64>,
    /// Up to the origin; missing at night and where the reading is absent or bad.
    pub(super) index: Vec<f64>,
    /// The number of bad readings.
    pub(super) dropped: usize,
    /// The positions that have an index, outside twilight.
    seen: Vec<usize>,
    /// Running sums over `seen` of the light, the clear-day light and the index's movement.
    sums: Vec<[f64; 3]>,
}

impl Sky {
    pub(super) fn new(data: Dataset, clear: Vec<f64>, peak: f64, quantity: Quantity) -> Self {
        let readings = data.target().values();
        let index_of = |(reading, &clear): (&f64, &f64)| {
            let share = reading / peak;
            let is_bad = share > MAX_INDEX * clear + 0.3
                || share < if clear > 0.1 { 0.0 } else { -0.05 }
                || (share == 0.0 && clear > BROAD_DAY && quantity == Quantity::Irradiance);
            if clear < DARK || is_bad { f64::NAN } else { (share / clear).clamp(0.0, MAX_INDEX) }
        };
        let mut index: Vec<f64> = readings.iter().zip(&clear).map(index_of).collect();
        drop_past_outages(&mut index, OUTAGE.to_steps(data.step()));
        let is_dropped =
            |&at: &usize| clear[at] >= DARK && index[at].is_nan() && !readings[at].is_nan();
        let dropped = (0..index.len()).filter(is_dropped).count();

        let is_seen = |&at: &usize| clear[at] >= TWILIGHT && !index[at].is_nan();
        let seen: Vec<usize> = (0..index.len()).filter(is_seen).collect();
        let mut sums = vec![[0.0; 3]];
        for (rank, &at) in seen.iter().enumerate() {
            let [light, most, movement] = sums[rank];
            let change = (index[at] - index[seen[rank.saturating_sub(1)]]).abs();
            sums.push([light + index[at] * clear[at], most + clear[at], movement + change]);
        }
        Self { data, clear, index, dropped, seen, sums }
    }

    /// The index of the origin.
    pub(super) fn len(&self) -> usize {
        self.index.len()
    }

    /// The length of the history in days.
    pub(super) fn days(&self) -> f64 {
        self.len() as f64 / self.data.step().per_day()
    }

    /// The steps that cover `span`.
    pub(super) fn steps(&self, span: Span) -> usize {
        span.to_steps(self.data.step())
    }

    /// The positions that a model can learn from.
    pub(super) fn targets(&self) -> Vec<usize> {
        (0..self.len()).filter(|&at| !self.index[at].is_nan()).collect()
    }

    /// The weight that turns a squared error of the index at `at` into one of the target.
    pub(super) fn weight(&self, at: usize) -> f64 {
        self.clear[at].powi(2)
    }

    /// The constant index with the least squared error in the target; 1 without any daylight.
    pub(super) fn usual_index(&self) -> f64 {
        or(weighted_mean((0..self.len()).map(|at| (self.index[at], self.weight(at)))), 1.0)
    }

    /// The daylight within `history` steps before `origin`.
    pub(super) fn before(&self, origin: usize, history: usize) -> Daylight<'_> {
        let rank = |end: usize| self.seen.partition_point(|&at| at < end);
        Daylight { sky: self, ranks: rank(origin.saturating_sub(history))..rank(origin) }
    }
}

/// Blanks each run of zeros that lasted over `longest` steps and has ended. One that still lasts
/// stays, since it is likely to go on.
fn drop_past_outages(index: &mut [f64], longest: usize) {
    let mut zeros: Option<Range<usize>> = None;
    for at in 0..index.len() {
        if index[at] == 0.0 {
            zeros.get_or_insert(at..at).end = at + 1;
        } else if let Some(run) =
            zeros.take_if(|_| index[at] > 0.0).filter(|run| run.len() > longest)
        {
            index[run].fill(f64::NAN);
        }
    }
}

/// The daytime readings before an origin, with the nights cut out. Without any, all is NaN.
#[derive(Clone, Debug)]
pub(super) struct Daylight<'a> {
    sky: &'a Sky,
    ranks: Range<usize>,
}

impl Daylight<'_> {
    /// The position of the latest reading.
    pub(super) fn latest(&self) -> Option<usize> {
        self.sky.seen[self.ranks.clone()].last().copied()
    }

    /// The indices, latest first.
    pub(super) fn indices(&self) -> impl Iterator<Item = f64> {
        self.sky.seen[self.ranks.clone()].iter().rev().map(|&at| self.sky.index[at])
    }

    /// The index `back` readings before the latest.
    pub(super) fn index(&self, back: usize) -> f64 {
        self.indices().nth(back).unwrap_or(f64::NAN)
    }

    /// The light of the last `count` readings over that of a clear day.
    pub(super) fn mean(&self, count: usize) -> f64 {
        let from = self.ranks.end - count.min(self.ranks.len());
        self.sum(from, 0) / self.sum(from, 1)
    }

    /// The mean size of the index's last `count` changes.
    pub(super) fn roughness(&self, count: usize) -> f64 {
        let count = count.min(self.ranks.len().saturating_sub(1));
        self.sum(self.ranks.end - count, 2) / count as f64
    }

    fn sum(&self, from: usize, column: usize) -> f64 {
        self.sky.sums[self.ranks.end][column] - self.sky.sums[from][column]
    }
}
