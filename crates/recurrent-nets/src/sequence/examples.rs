//! The windows that a network reads, and their scaling.

use forecast_core::MatrixView;
use serde::{Deserialize, Serialize};

use super::architecture::Dimensions;
use super::network::Workspace;
use super::scaling::{NetScaling, Scale};

/// Rows that start `stride` values apart. They may overlap, as the windows of a series do.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rows<'a> {
    pub(super) values: &'a [f64],
    pub(super) stride: usize,
}

impl<'a> From<MatrixView<'a>> for Rows<'a> {
    fn from(matrix: MatrixView<'a>) -> Self {
        Self { values: matrix.values(), stride: matrix.columns() }
    }
}

/// Windows, the values known at their leads, and their targets, in the data's own units.
#[derive(Clone, Copy, Debug)]
pub(super) struct Examples<'a> {
    pub(super) dimensions: Dimensions,
    pub(super) windows: Rows<'a>,
    pub(super) ahead: Rows<'a>,
    /// NaN is left out of the loss. Empty when predicting.
    pub(super) targets: Rows<'a>,
    pub(super) weights: Option<&'a [f64]>,
}

impl<'a> Examples<'a> {
    pub(super) fn window(&self, row: usize) -> &'a [f64] {
        let Dimensions { steps, channels, .. } = self.dimensions;
        &self.windows.values[row * self.windows.stride..][..steps * channels]
    }

    pub(super) fn ahead(&self, row: usize) -> &'a [f64] {
        let Dimensions { leads, known, .. } = self.dimensions;
        &self.ahead.values[row * self.ahead.stride..][..leads * known]
    }

    pub(super) fn targets(&self, row: usize) -> &'a [f64] {
        &self.targets.values[row * self.targets.stride..][..self.dimensions.leads]
    }

    pub(super) fn weight(&self, row: usize) -> f64 {
        self.weights.map_or(1.0, |weights| weights[row])
    }

    /// How much a row counts in the loss: its weight for each target that is present.
    pub(super) fn mass(&self, row: usize) -> f64 {
        self.weight(row) * self.targets(row).iter().filter(|target| !target.is_nan()).count() as f64
    }
}

/// The scale of each channel, of each column that is known ahead, and of each lead's target.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Scales {
    channels: Vec<Scale>,
    known: Vec<Scale>,
    pub(super) targets: Vec<Scale>,
}

impl Scales {
    pub(super) fn of<'a>(examples: &Examples<'a>, rows: &[usize], scaling: NetScaling) -> Self {
        let columns = |count: usize, part: fn(&Examples<'a>, usize) -> &'a [f64]| {
            let column = |column: usize| {
                rows.iter()
                    .flat_map(move |&row| part(examples, row)[column..].iter().step_by(count))
            };
            (0..count).map(|index| Scale::of(column(index).copied(), scaling)).collect()
        };
        let Dimensions { channels, known, leads, .. } = examples.dimensions;
        Self {
            channels: columns(channels, Examples::window),
            known: columns(known, Examples::ahead),
            targets: columns(leads, Examples::targets),
        }
    }

    pub(super) fn suit(&self, dimensions: Dimensions) -> bool {
        let Dimensions { channels, known, leads, .. } = dimensions;
        [&self.channels, &self.known, &self.targets].map(Vec::len) == [channels, known, leads]
    }

    /// Scales the inputs of `rows` into `workspace`, as its next batch.
    pub(super) fn load(
        &self,
        examples: &Examples<'_>,
        rows: &[usize],
        workspace: &mut Workspace<'_, f32>,
    ) {
        let [windows, ahead] = workspace.inputs(rows.len());
        for (column, &row) in rows.iter().enumerate() {
            let fill = |matrix: &mut [f32], values: &[f64], scales: &[Scale]| {
                for (index, (&value, scale)) in values.iter().zip(scales.iter().cycle()).enumerate()
                {
                    matrix[index * rows.len() + column] = scale.apply(value) as f32;
                }
            };
            fill(windows, examples.window(row), &self.channels);
            fill(ahead, examples.ahead(row), &self.known);
        }
    }
}
