use forecast_core::internal::{boxed_fit, casts};
use forecast_core::{
    Error, FitOptions, FittedRegressor, Matrix, MatrixView, Result, SavedRegressor,
    SavedRegressorSettings,
};
use serde::{Deserialize, Serialize};

use crate::memory::{Found, Memory};
use crate::neighbourhood::{Neighbourhood, builders, getters};
use crate::statistics::Sample;
use crate::validation::choose_neighbours;
use crate::{NeighbourAverage, NeighbourExplanation};

/// k-nearest-neighbour regression: the mean or median target of the K nearest training rows.
///
/// Its quantiles are those of the same targets, so K must be large enough to reach the levels asked
/// for. A row's weight sets how much it counts as a neighbour; a row of weight zero is never one.
///
/// | setting | default | range |
/// |---|---|---|
/// | `neighbours` | the square root of the rows | 1 to the rows |
/// | `distance` | Euclidean | see [`Distance`](crate::Distance) |
/// | `weighting` | uniform | see [`NeighbourWeighting`](crate::NeighbourWeighting) |
/// | `average` | mean | see [`NeighbourAverage`] |
/// | `standardise` | `true` | |
/// | `folds` | 5 | 2 to 1,000 |
/// | `validation_rows` | 2,000 | 1 or more |
///
/// ```
/// use forecast_core::{FitOptions, FittedRegressor, Matrix, MatrixView};
/// use knn_local::Knn;
///
/// let x = Matrix::from_rows([[1.0], [2.0], [8.0]])?;
/// let model = Knn::new().neighbours(2).fit(x.view(), &[10.0, 20.0, 80.0], &FitOptions::new())?;
/// assert_eq!(model.predict(MatrixView::from_row(&[0.0]))?, [15.0]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Knn {
    neighbourhood: Neighbourhood,
    average: NeighbourAverage,
}

impl Knn {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    builders!();

    /// Sets what is made of the neighbours' targets.
    pub fn average(self, average: NeighbourAverage) -> Self {
        Self { average, ..self }
    }

    /// Keeps the rows, and chooses K if there is a choice.
    ///
    /// Fails on a setting out of range, data that does not pass [`FitOptions::check`], or fewer
    /// rows than K.
    pub fn fit(&self, x: MatrixView<'_>, y: &[f64], options: &FitOptions<'_>) -> Result<FittedKnn> {
        let Self { neighbourhood, average } = self;
        let mut memory = Memory::new(neighbourhood, x, y, options)?;
        choose_neighbours(
            &mut memory,
            neighbourhood,
            1,
            options.progress_monitor(),
            |found, _| average.of(found),
        )?;
        Ok(FittedKnn { memory, average: *average, levels: options.levels().to_vec() })
    }
}

impl NeighbourAverage {
    fn of(self, found: Found<'_>) -> Result<f64> {
        let value = match self {
            Self::Median => Sample::new(found.targets()).quantile(0.5),
            Self::Mean => {
                let add = |(sum, total), (target, weight)| (sum + weight * target, total + weight);
                let (sum, total): (f64, f64) = found.targets().fold((0.0, 0.0), add);
                sum / total
            }
        };
        let overflow = || Error::numerical("the targets or weights overflow; rescale them");
        value.is_finite().then_some(value).ok_or_else(overflow)
    }
}

boxed_fit!(Regressor for Knn);

#[typetag::serde(name = "knn")]
impl SavedRegressorSettings for Knn {
    fn validate(&self) -> Result<()> {
        self.neighbourhood.check()
    }
}

/// A fitted [`Knn`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FittedKnn {
    memory: Memory,
    average: NeighbourAverage,
    levels: Vec<f64>,
}

impl FittedKnn {
    getters!();

    /// The prediction for one row, with what it rests on.
    ///
    /// Fails on the wrong number of features, or a value that is not finite.
    pub fn explain(&self, row: &[f64]) -> Result<NeighbourExplanation> {
        self.memory.map_one(row, |found| NeighbourExplanation::new(found, self.average.of(found)?))
    }
}

impl FittedRegressor for FittedKnn {
    fn predict(&self, x: MatrixView<'_>) -> Result<Vec<f64>> {
        self.memory.map(x, |found| self.average.of(found))
    }

    fn predict_quantiles(&self, x: MatrixView<'_>) -> Result<Matrix> {
        let rows = self.memory.map(x, |found| {
            let sample = Sample::new(found.targets());
            Ok(self.levels.iter().map(|&level| sample.quantile(level)).collect::<Vec<_>>())
        })?;
        Matrix::new(x.rows(), self.levels.len(), rows.concat())
    }

    casts!(SavedRegressor);
}

#[typetag::serde(name = "knn")]
impl SavedRegressor for FittedKnn {
    fn validate(&self) -> Result<()> {
        self.memory.validate()
    }
}
