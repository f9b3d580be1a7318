use forecast_core::{Error, FitOptions, Matrix, MatrixView, Result};
use serde::{Deserialize, Serialize};
use ts_preprocess::{ColumnScaler, Scaler};

use crate::index::check_count;
use crate::neighbourhood::Neighbourhood;
use crate::{Neighbour, NeighbourIndex, NeighbourWeighting};

/// The training rows of positive weight, scaled and ready to search.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Memory {
    pub(crate) scaler: Option<ColumnScaler>,
    pub(crate) index: NeighbourIndex,
    pub(crate) targets: Vec<f64>,
    pub(crate) weights: Vec<f64>,
    /// The rows that were left out for a weight of zero, in the caller's numbering.
    skipped: Vec<usize>,
    weighting: NeighbourWeighting,
    pub(crate) neighbours: usize,
    pub(crate) scores: Vec<(usize, f64)>,
}

/// A query after scaling, and its neighbours, nearest first.
#[derive(Clone, Copy)]
pub(crate) struct Found<'a> {
    pub(crate) memory: &'a Memory,
    pub(crate) query: &'a [f64],
    pub(crate) neighbours: &'a [Neighbour],
}

impl Memory {
    /// K is the first candidate, which must still be checked or chosen.
    pub(crate) fn new(
        settings: &Neighbourhood,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<Self> {
        settings.check()?;
        options.check(x, y)?;
        let weight = |row: usize| options.row_weights().map_or(1.0, |weights| weights[row]);
        let (kept, skipped): (Vec<_>, Vec<_>) = (0..y.len()).partition(|&row| weight(row) > 0.0);
        let mut rows = x.select_rows(&kept)?;
        let scaler = settings.standardise.then(|| Scaler::standard().fit_columns(rows.view()));
        let scaler = scaler.transpose()?;
        if let Some(scaler) = &scaler {
            rows = scaler.scale(rows.view())?;
        }
        Ok(Self {
            scaler,
            index: NeighbourIndex::from_matrix(rows, settings.distance)?,
            targets: kept.iter().map(|&row| y[row]).collect(),
            weights: kept.iter().map(|&row| weight(row)).collect(),
            skipped,
            weighting: settings.weighting,
            neighbours: settings.neighbours.as_ref().map_or(kept.len().isqrt(), |all| all[0]),
            scores: Vec::new(),
        })
    }

    pub(crate) fn len(&self) -> usize {
        self.targets.len()
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let rows = self.index.rows();
        let columns = self.scaler.as_ref().map_or(rows.columns(), |scaler| scaler.columns().len());
        if [self.len(), self.weights.len(), columns] != [rows.rows(), rows.rows(), rows.columns()] {
            return Err(Error::model_file("the rows, targets and weights do not fit each other"));
        }
        check_count(self.neighbours, self.len())
    }

    pub(crate) fn add_rows(&mut self, x: MatrixView<'_>, y: &[f64]) -> Result<()> {
        if x.rows() == 0 && y.is_empty() {
            return Ok(());
        }
        FitOptions::new().check(x, y)?;
        self.index.add_rows(self.scaled(x)?.as_ref().map_or(x, Matrix::view))?;
        self.targets.extend(y);
        self.weights.resize(self.len(), 1.0);
        Ok(())
    }

    /// What `estimate` makes of each row of `x` and its neighbours.
    pub(crate) fn map<T: Send>(
        &self,
        x: MatrixView<'_>,
        estimate: impl Fn(Found<'_>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let scaled = self.scaled(x)?;
        self.index.map(scaled.as_ref().map_or(x, Matrix::view), self.neighbours, |query, found| {
            estimate(Found { memory: self, query, neighbours: &found })
        })
    }

    /// [`Self::map`] for one row.
    pub(crate) fn map_one<T: Send>(
        &self,
        row: &[f64],
        estimate: impl Fn(Found<'_>) -> Result<T> + Sync,
    ) -> Result<T> {
        Ok(self.map(MatrixView::from_row(row), estimate)?.swap_remove(0))
    }

    /// The caller's number for the row at `position`.
    pub(crate) fn given_row(&self, position: usize) -> usize {
        self.skipped.iter().fold(position, |row, &skipped| row + usize::from(skipped <= row))
    }

    fn scaled(&self, x: MatrixView<'_>) -> Result<Option<Matrix>> {
        self.scaler.as_ref().map(|scaler| scaler.scale(x)).transpose()
    }
}

impl Found<'_> {
    /// The position of each neighbour, with its weight.
    pub(crate) fn weighted(&self) -> impl Iterator<Item = (usize, f64)> {
        let closeness = self.memory.weighting.weights(self.neighbours);
        let rows = self.neighbours.iter().map(|neighbour| neighbour.row);
        rows.zip(closeness).map(|(row, closeness)| (row, closeness * self.memory.weights[row]))
    }

    /// The target of each neighbour, with its weight.
    pub(crate) fn targets(&self) -> impl Iterator<Item = (f64, f64)> {
        self.weighted().map(|(row, weight)| (self.memory.targets[row], weight))
    }
}
