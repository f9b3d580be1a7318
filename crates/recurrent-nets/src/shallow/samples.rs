//! The rows that a network learns from, scaled and split.

use forecast_core::MatrixView;
use rand::Rng;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

/// Maps a column's training range to the interval from −1 to 1, and a constant column to 0.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Scale {
    pub(super) centre: f64,
    pub(super) half_range: f64,
}

/// The scales of a table's columns and of its target.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Scales {
    pub(super) inputs: Vec<Scale>,
    pub(super) target: Scale,
}

/// Unscaled rows, in stretches of consecutive steps. Independent rows are stretches of one.
#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub(super) x: MatrixView<'a>,
    pub(super) y: &'a [f64],
    pub(super) weights: &'a [f64],
    pub(super) stretch: usize,
}

/// Scaled rows, each ending in a 1.
#[derive(Default)]
pub(super) struct Samples {
    x: Vec<f64>,
    y: Vec<f64>,
    weights: Vec<f64>,
}

/// Some or all of the [`Samples`].
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    pub(super) x: &'a [f64],
    pub(super) y: &'a [f64],
    pub(super) weights: &'a [f64],
}

impl Scale {
    pub(super) fn factor(self) -> f64 {
        if self.half_range < f64::MIN_POSITIVE { 0.0 } else { self.half_range.recip() }
    }

    pub(super) fn apply(self, value: f64) -> f64 {
        (value - self.centre) * self.factor()
    }

    pub(super) fn undo(self, scaled: f64) -> f64 {
        self.centre + scaled * self.half_range
    }
}

impl Scales {
    /// From the rows that have any weight.
    pub(super) fn of(table: Table<'_>) -> Self {
        let empty = (f64::INFINITY, f64::NEG_INFINITY);
        let (mut inputs, mut target) = (vec![empty; table.x.columns()], empty);
        let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        for row in (0..table.y.len()).filter(|&row| table.weights[row] > 0.0) {
            let values = table.x.row(row);
            inputs.iter_mut().zip(values).for_each(|(range, &x)| *range = widen(*range, x));
            target = widen(target, table.y[row]);
        }
        let scale = |(low, high): (f64, f64)| Scale {
            centre: low / 2.0 + high / 2.0,
            half_range: high / 2.0 - low / 2.0,
        };
        Self { inputs: inputs.into_iter().map(scale).collect(), target: scale(target) }
    }

    /// Appends the rows of `x` to `scaled`, each with its 1.
    pub(super) fn extend(&self, scaled: &mut Vec<f64>, x: MatrixView<'_>) {
        for row in x.iter_rows() {
            scaled.extend(row.iter().zip(&self.inputs).map(|(&value, scale)| scale.apply(value)));
            scaled.push(1.0);
        }
    }
}

impl Samples {
    /// The training, validation and test rows, where the last two get the `held_out` shares.
    ///
    /// Neighbours in time resemble each other, so rows are held out in blocks. Stretches stay whole,
    /// but come in random order, which makes any run of them a fair mini-batch.
    pub(super) fn split(
        table: Table<'_>,
        scales: &Scales,
        held_out: [f64; 2],
        random: &mut impl Rng,
    ) -> [Self; 3] {
        const BLOCKS: usize = 100;
        let rows = |start: usize| start..start + table.stretch;
        let starts: Vec<usize> = (0..table.y.len())
            .step_by(table.stretch)
            .filter(|&start| table.weights[rows(start)].iter().any(|&weight| weight > 0.0))
            .collect();
        let mut blocks: Vec<&[usize]> = starts.chunks((starts.len() / BLOCKS).max(1)).collect();
        blocks.shuffle(random);
        let counts = held_out.map(|share| (share * blocks.len() as f64) as usize);
        let (validation, rest) = blocks.split_at(counts[0]);
        let (test, training) = rest.split_at(counts[1]);
        [training, validation, test].map(|blocks| {
            let (mut starts, mut samples) = (blocks.concat(), Self::default());
            starts.shuffle(random);
            for start in starts {
                scales.extend(&mut samples.x, table.x.slice_rows(rows(start)));
                samples.y.extend(table.y[rows(start)].iter().map(|&y| scales.target.apply(y)));
                samples.weights.extend(&table.weights[rows(start)]);
            }
            samples
        })
    }

    pub(super) fn rows(&self) -> Rows<'_> {
        Rows { x: &self.x, y: &self.y, weights: &self.weights }
    }
}

impl Rows<'_> {
    pub(super) fn len(self) -> usize {
        self.y.len()
    }

    pub(super) fn total_weight(self) -> f64 {
        self.weights.iter().sum()
    }

    /// Runs of `size` rows; the last may be shorter.
    pub(super) fn batches(self, size: usize) -> Vec<Self> {
        let x = self.x.chunks(size * (self.x.len() / self.len().max(1)).max(1));
        let rest = self.y.chunks(size).zip(self.weights.chunks(size));
        x.zip(rest).map(|(x, (y, weights))| Self { x, y, weights }).collect()
    }
}
