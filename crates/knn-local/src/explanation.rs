use forecast_core::{FittedRegressor, Matrix, MatrixView, Result};

use crate::Neighbour;
use crate::memory::Found;
use crate::statistics::{Sample, correlations};

/// What one prediction rests on. All but the distances are in the units of the data.
///
/// The tables have a column for each feature, and then one for the target.
///
/// ```
/// use forecast_core::{FitOptions, Matrix};
/// use knn_local::Knn;
///
/// let x = Matrix::from_rows([[1.0], [2.0], [3.0], [9.0]])?;
/// let model = Knn::new().neighbours(3).fit(x.view(), &[30.0, 20.0, 10.0, 0.0], &FitOptions::new())?;
/// let why = model.explain(&[1.9])?;
/// assert_eq!((why.prediction(), why.neighbours()[0].row), (20.0, 1));
/// assert_eq!(why.quartiles().row(1), [2.0, 20.0]); // The medians.
/// assert!(why.correlations().row(0)[1] < -0.99);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Debug)]
pub struct NeighbourExplanation {
    prediction: f64,
    neighbours: Vec<Neighbour>,
    weights: Vec<f64>,
    table: Matrix,
    local: Option<(Box<dyn FittedRegressor>, Vec<f64>)>,
}

impl NeighbourExplanation {
    pub(crate) fn new(found: Found<'_>, prediction: f64) -> Result<Self> {
        let Found { memory, neighbours, .. } = found;
        let (rows, weights): (Vec<usize>, Vec<f64>) = found.weighted().unzip();
        let mut x = memory.index.rows().select_rows(&rows)?;
        if let Some(scaler) = &memory.scaler {
            x = scaler.unscale(x.view())?;
        }
        let with_target =
            |(features, row): (&[f64], usize)| [features, &[memory.targets[row]]].concat();
        let table = Matrix::from_rows(x.iter_rows().zip(rows).map(with_target))?;
        let renumber = |near: &Neighbour| Neighbour { row: memory.given_row(near.row), ..*near };
        let neighbours = neighbours.iter().map(renumber).collect();
        Ok(Self { prediction, neighbours, weights, table, local: None })
    }

    /// Adds the `model` that was fitted on the neighbours, and its slopes at the query.
    pub(crate) fn with_model(
        self,
        found: Found<'_>,
        model: Box<dyn FittedRegressor>,
    ) -> Result<Self> {
        let (deviations, _) = correlations(self.table.view());
        let scaler = found.memory.scaler.as_ref();
        let slope = |(column, deviation): (usize, &f64)| {
            if *deviation == 0.0 {
                return Ok(0.0);
            }
            let unit = scaler.map_or(1.0, |scaler| scaler.columns()[column].unit());
            let mut ends = Matrix::from_rows([found.query; 2])?;
            ends.row_mut(0)[column] += 0.5 * deviation / unit;
            ends.row_mut(1)[column] -= 0.5 * deviation / unit;
            let values = model.predict(ends.view())?;
            Ok(values.iter().zip([1.0, -1.0]).map(|(value, sign)| sign * value).sum::<f64>()
                / deviation)
        };
        let features = deviations[..found.query.len()].iter().enumerate();
        let slopes = features.map(slope).collect::<Result<_>>()?;
        Ok(Self { local: Some((model, slopes)), ..self })
    }

    /// The value predicted.
    pub fn prediction(&self) -> f64 {
        self.prediction
    }

    /// The neighbours, nearest first, with their distances after any standardising.
    pub fn neighbours(&self) -> &[Neighbour] {
        &self.neighbours
    }

    /// How much each neighbour counts.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// A row for each neighbour.
    pub fn table(&self) -> MatrixView<'_> {
        self.table.view()
    }

    /// Three rows: the lower quartile, median and upper quartile among the neighbours, unweighted.
    pub fn quartiles(&self) -> Matrix {
        let sample = |column| Sample::new(self.table.column(column).map(|value| (value, 1.0)));
        let samples: Vec<Sample> = (0..self.table.columns()).map(sample).collect();
        Matrix::from_fn(3, samples.len(), |row, column| {
            samples[column].quantile(0.25 * (row + 1) as f64)
        })
    }

    /// The correlations among the neighbours, unweighted. A constant column has none with others.
    pub fn correlations(&self) -> Matrix {
        correlations(self.table.view()).1
    }

    /// How the local model changes per unit of each feature; `None` for [`Knn`](crate::Knn).
    ///
    /// For a linear model these are its coefficients. For any other, they are its slopes across
    /// one standard deviation of the neighbours, centred on the query.
    pub fn coefficients(&self) -> Option<&[f64]> {
        self.local.as_ref().map(|(_, slopes)| &slopes[..])
    }

    /// The local model, which takes features after any standardising; `None` for
    /// [`Knn`](crate::Knn).
    pub fn model(&self) -> Option<&dyn FittedRegressor> {
        self.local.as_ref().map(|(model, _)| &**model)
    }
}
