//! Features as one byte per value, which is all that growing a tree reads.

use forecast_core::{MatrixView, derive_seed};
use rayon::prelude::*;

/// The most rows from which the edges of the bins are estimated.
const EDGE_ROWS: usize = 30_000;

/// A table of bin numbers. Bin 0 holds the missing values, and the others rise with the value.
pub(crate) struct Bins {
    columns: Vec<Column>,
}

struct Column {
    /// Bin `b` holds the values above `edges[b - 1]`, up to `edges[b]`.
    edges: Vec<f64>,
    bins: Vec<u8>,
}

impl Bins {
    /// Sorts `rows` of each column of `x` into at most `count` bins of about equal size.
    pub(crate) fn new(x: MatrixView<'_>, rows: &[usize], count: usize) -> Self {
        // One row at random from each run: a fixed stride could fall in step with a cycle.
        let runs = rows.chunks(rows.len().div_ceil(EDGE_ROWS)).zip(0..);
        let sampled: Vec<usize> =
            runs.map(|(run, index)| run[derive_seed(0, index) as usize % run.len()]).collect();
        let column = |feature: usize| {
            let value = |&row: &usize| x.values()[row * x.columns() + feature];
            let edges = edges(sampled.iter().map(value), count);
            let mut padded = [f64::INFINITY; 256];
            padded[..edges.len()].copy_from_slice(&edges);
            Column { edges, bins: rows.iter().map(|row| bin(&padded, value(row))).collect() }
        };
        Self { columns: (0..x.columns()).into_par_iter().map(column).collect() }
    }

    pub(crate) fn features(&self) -> usize {
        self.columns.len()
    }

    /// One more than the highest bin of any feature.
    pub(crate) fn height(&self) -> usize {
        self.columns.iter().map(|column| column.edges.len() + 1).max().unwrap_or(1)
    }

    pub(crate) fn column(&self, feature: usize) -> &[u8] {
        &self.columns[feature].bins
    }

    /// The value that parts `bin` from the next.
    pub(crate) fn edge(&self, feature: usize, bin: u8) -> f64 {
        self.columns[feature].edges.get(usize::from(bin)).copied().unwrap_or(f64::MAX)
    }

    /// The whole table, row by row.
    pub(crate) fn to_rows(&self) -> Vec<u8> {
        let rows = self.column(0).len();
        let mut table = Vec::with_capacity(rows * self.features());
        for row in 0..rows {
            table.extend(self.columns.iter().map(|column| column.bins[row]));
        }
        table
    }
}

/// The lower edges of up to `count` bins. A frequent value gets a bin of its own.
fn edges(values: impl Iterator<Item = f64>, count: usize) -> Vec<f64> {
    let mut sorted: Vec<i64> = values
        .filter(|value| !value.is_nan())
        .map(|value| flip((value + 0.0).to_bits() as i64))
        .collect();
    sorted.sort_unstable();
    let value = |key: i64| f64::from_bits(flip(key) as u64);
    let runs: Vec<&[i64]> = sorted.chunk_by(|a, b| a == b).collect();
    let is_frequent = |run: &[i64]| run.len() * count >= sorted.len();
    let frequent = || runs.iter().filter(|run| is_frequent(run));
    let mut rare_rows = sorted.len() - frequent().map(|run| run.len()).sum::<usize>();
    let mut frequent_left = frequent().count();

    let (mut edges, mut filled) = (vec![f64::MIN], 0);
    for (index, pair) in runs.windows(2).enumerate() {
        let bins_left = count + 1 - edges.len();
        if is_frequent(pair[0]) {
            frequent_left -= 1;
        } else {
            filled += pair[0].len();
        }
        let is_full = filled * bins_left.saturating_sub(frequent_left) >= rare_rows;
        let all_fit = runs.len() - index <= bins_left;
        if bins_left > 1 && (is_full || all_fit || is_frequent(pair[0]) || is_frequent(pair[1])) {
            edges.push(between(value(pair[0][0]), value(pair[1][0])));
            rare_rows -= std::mem::take(&mut filled);
        }
    }
    edges
}

/// Turns the bits of a float into an integer of the same order, which sorts faster, and back.
fn flip(bits: i64) -> i64 {
    bits ^ ((bits >> 63) & i64::MAX)
}

/// A value from `low` up to just below `high`; one that an `f32` holds, if possible, saves shorter.
fn between(low: f64, high: f64) -> f64 {
    let middle = low.midpoint(high);
    let short = f64::from(middle as f32);
    [short, middle].into_iter().find(|&edge| low < edge && edge < high).unwrap_or(low)
}

/// The number of `edges` below `value`, by a binary search without branches; 0 for NaN.
fn bin(edges: &[f64; 256], value: f64) -> u8 {
    let step =
        |bin: u8, half: u8| bin + half * u8::from(edges[usize::from(bin + half - 1)] < value);
    [128, 64, 32, 16, 8, 4, 2, 1].into_iter().fold(0, step)
}
