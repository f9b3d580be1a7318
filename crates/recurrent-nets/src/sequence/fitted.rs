use forecast_core::internal::casts;
use forecast_core::{Error, FittedRegressor, Matrix, MatrixView, Result, SavedRegressor};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::NetArchitecture;
use super::architecture::{Dimensions, Layout};
use super::examples::{Examples, Rows, Scales};
use super::network::{Network, Workspace};
use super::trainer::SHARD;
use crate::LossHistory;

/// A trained [`SequenceNet`](crate::SequenceNet), which has an example.
///
/// If it has several outputs, the methods of [`FittedRegressor`] give the first.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FittedSequenceNet {
    pub(super) layout: Layout,
    pub(super) dimensions: Dimensions,
    pub(super) levels: Vec<f64>,
    pub(super) scales: Scales,
    pub(super) weights: Vec<f32>,
    pub(super) history: LossHistory,
}

impl FittedSequenceNet {
    /// The kind of network.
    pub fn architecture(&self) -> NetArchitecture {
        self.layout.architecture
    }

    /// The number of weights, biases included.
    pub fn weight_count(&self) -> usize {
        self.weights.len()
    }

    /// The losses of the last training, and the epoch that was kept.
    pub fn losses(&self) -> &LossHistory {
        &self.history
    }

    /// Whether the validation loss had stopped falling when training ended.
    pub fn converged(&self) -> bool {
        self.history.best_epoch() < self.history.epochs()
    }

    /// The outputs for one window.
    ///
    /// Fails if it has the wrong length, or a value that is not finite.
    pub fn predict_window(&self, window: &[f64]) -> Result<Vec<f64>> {
        Ok(self.predict_outputs(MatrixView::from_row(window))?.into_values())
    }

    /// A row for each window of `x`, with a column for each output.
    ///
    /// Fails on the wrong number of columns, or a value that is not finite.
    pub fn predict_outputs(&self, x: MatrixView<'_>) -> Result<Matrix> {
        let points = self.run_table(x)?.into_iter().step_by(1 + self.levels.len());
        Matrix::new(x.rows(), self.dimensions.leads, points.collect::<Vec<_>>())
    }

    /// The quantiles of one `output`: a row for each window of `x`, and a column for each level.
    ///
    /// Fails as [`predict_outputs`](Self::predict_outputs) does, or if there is no such output.
    pub fn predict_output_quantiles(&self, x: MatrixView<'_>, output: usize) -> Result<Matrix> {
        let (values, levels) = (self.run_table(x)?, self.levels.len());
        Error::check_range("output", output, 0..=self.dimensions.leads - 1)?;
        let leads = values.chunks(1 + levels).skip(output).step_by(self.dimensions.leads);
        Matrix::new(
            x.rows(),
            levels,
            leads.flat_map(|lead| &lead[1..]).copied().collect::<Vec<_>>(),
        )
    }

    fn run_table(&self, x: MatrixView<'_>) -> Result<Vec<f64>> {
        let Dimensions { steps, channels, known, .. } = self.dimensions;
        if known > 0 {
            return Err(Error::data("this network reads known columns; use its forecaster"));
        }
        x.check_columns(steps.saturating_mul(channels))?;
        x.check_finite()?;
        self.run(x.into(), Rows::default(), x.rows())
    }

    /// For each of `count` windows and each lead: the point, then the quantiles in order.
    pub(super) fn run(&self, windows: Rows<'_>, ahead: Rows<'_>, count: usize) -> Result<Vec<f64>> {
        let (network, dimensions) = (self.network()?, self.dimensions);
        let examples =
            Examples { dimensions, windows, ahead, targets: Rows::default(), weights: None };
        let (per_lead, per_row) = (1 + self.levels.len(), network.output().len());
        let mut values = vec![0.0; count * per_row];
        let start = || Workspace::new(&network, count.min(SHARD));
        let run_shard = |workspace: &mut Workspace<'_, f32>,
                         (shard, values): (usize, &mut [f64])| {
            let batch = values.len() / per_row;
            let rows: [usize; SHARD] = std::array::from_fn(|column| shard * SHARD + column);
            self.scales.load(&examples, &rows[..batch], workspace);
            let (outputs, _) = workspace.forward(&self.weights, None);
            for (index, value) in values.iter_mut().enumerate() {
                let (column, output) = (index / per_row, index % per_row);
                let scale = self.scales.targets[output / per_lead];
                *value = scale.invert(outputs[output * batch + column].into());
            }
            values.chunks_mut(per_lead).for_each(|lead| lead[1..].sort_by(f64::total_cmp));
        };
        match count {
            0 => {}
            1..=SHARD => run_shard(&mut start(), (0, &mut values)),
            _ => values.par_chunks_mut(SHARD * per_row).enumerate().for_each_init(start, run_shard),
        }
        match values.iter().position(|value| !value.is_finite()) {
            None => Ok(values),
            Some(index) => Err(Error::numerical(format!(
                "the network overflowed on row {}; look for absurd input values",
                index / per_row
            ))),
        }
    }

    /// Fails if the fields contradict each other, as those of an altered file may.
    pub(super) fn network(&self) -> Result<Network<f32>> {
        let network = self.layout.build(self.dimensions, self.levels.len())?;
        if network.weight_count() != self.weights.len() || !self.scales.suit(self.dimensions) {
            return Err(Error::model_file("the network's weights or scales do not suit its sizes"));
        }
        Ok(network)
    }

    /// Fails unless the network can go on training with data of this shape.
    pub(super) fn check_same(&self, dimensions: Dimensions, levels: &[f64]) -> Result<()> {
        self.network()?;
        if dimensions == self.dimensions && levels == self.levels {
            return Ok(());
        }
        let describe = |Dimensions { steps, channels, leads, .. }, levels: &[f64]| {
            format!(
                "{steps} steps of {channels} channels, {leads} outputs and quantiles {levels:?}"
            )
        };
        let (fitted, given) =
            (describe(self.dimensions, &self.levels), describe(dimensions, levels));
        Err(Error::data(format!("the network has {fitted}, and cannot go on with {given}")))
    }
}

impl FittedRegressor for FittedSequenceNet {
    fn predict(&self, x: MatrixView<'_>) -> Result<Vec<f64>> {
        Ok(self.predict_outputs(x)?.column(0).collect())
    }

    fn predict_quantiles(&self, x: MatrixView<'_>) -> Result<Matrix> {
        self.predict_output_quantiles(x, 0)
    }

    casts!(SavedRegressor);
}

#[typetag::serde(name = "sequence-net")]
impl SavedRegressor for FittedSequenceNet {
    fn validate(&self) -> Result<()> {
        self.network().map(drop)
    }
}
