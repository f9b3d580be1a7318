mod fitted;
mod grower;
mod quantiles;

use forecast_core::{
    Error, FitOptions, FittedRegressor, MatrixView, Regressor, Result, SavedRegressorSettings,
};
use serde::{Deserialize, Serialize};

pub use fitted::FittedForest;

use crate::check;
use crate::sample::Sample;

/// A random forest: the mean of deep trees, each grown on its own bootstrap sample.
///
/// Each node draws a share of the features, and takes the split among them that lowers the weighted
/// squared error most. Features may be NaN: each split learns which side missing values take.
///
/// | setting | default | range | scikit-learn's name |
/// |---|---|---|---|
/// | [`trees`](Self::trees) | 200 | 1 to 100,000 | `n_estimators` |
/// | [`min_leaf_rows`](Self::min_leaf_rows) | 5 | from 1 | `min_samples_leaf` |
/// | [`max_depth`](Self::max_depth) | none | from 1 | `max_depth` |
/// | [`column_share`](Self::column_share) | 1/3 | above 0, up to 1 | `max_features` |
/// | [`row_share`](Self::row_share) | 1 | above 0, up to 1 | `max_samples` |
/// | [`bins`](Self::bins) | 255 | 2 to 255 | |
///
/// Asked for quantiles, it keeps the out-of-bag rows of each leaf, and gives the quantiles of the
/// targets that share leaves with a new row. Any number of levels costs the same.
///
/// ```
/// use forecast_core::{FitOptions, FittedRegressor, Matrix, MatrixView};
/// use tree_models::Forest;
///
/// let x = Matrix::from_fn(300, 1, |row, _| row as f64);
/// let y: Vec<f64> = (0..300).map(|row| f64::from(row / 100 * 10 + row % 3)).collect();
/// let forest = Forest::new().fit(x.view(), &y, &FitOptions::new().quantiles([0.1, 0.9]))?;
///
/// let query = MatrixView::from_row(&[150.0]);
/// assert!((forest.predict(query)?[0] - 11.0).abs() < 0.5);
/// assert_eq!(forest.predict_quantiles(query)?.row(0), [10.0, 12.0]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[must_use]
pub struct Forest {
    trees: usize,
    min_leaf_rows: usize,
    max_depth: Option<usize>,
    column_share: f64,
    row_share: f64,
    bins: usize,
}

impl Default for Forest {
    fn default() -> Self {
        Self {
            trees: 200,
            min_leaf_rows: 5,
            max_depth: None,
            column_share: 1.0 / 3.0,
            row_share: 1.0,
            bins: 255,
        }
    }
}

impl Forest {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of trees. More never overfit.
    pub fn trees(self, trees: usize) -> Self {
        Self { trees, ..self }
    }

    /// The fewest distinct rows in a leaf, where a row counts by its weight and its draws, relative
    /// to the mean in the node that is split. The model's size falls in proportion.
    pub fn min_leaf_rows(self, min_leaf_rows: usize) -> Self {
        Self { min_leaf_rows, ..self }
    }

    /// The most splits between the root and a leaf.
    pub fn max_depth(self, max_depth: usize) -> Self {
        Self { max_depth: Some(max_depth), ..self }
    }

    /// The share of the features that each node draws.
    pub fn column_share(self, column_share: f64) -> Self {
        Self { column_share, ..self }
    }

    /// The draws for each tree, with replacement, as a share of the rows.
    pub fn row_share(self, row_share: f64) -> Self {
        Self { row_share, ..self }
    }

    /// The most intervals into which a feature is cut. Fewer are quicker.
    pub fn bins(self, bins: usize) -> Self {
        Self { bins, ..self }
    }

    /// Learns `y` from the rows of `x`.
    ///
    /// Fails on a setting out of range, data that does not pass [`FitOptions::check_with_missing`],
    /// or a target beyond ±10¹⁰⁰.
    pub fn fit(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<FittedForest> {
        self.validate()?;
        FittedForest::new(self, &Sample::new(x, &[y], options, self.bins)?, y, options)
    }
}

impl Regressor for Forest {
    fn fit(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<Box<dyn FittedRegressor>> {
        Ok(Box::new(self.fit(x, y, options)?))
    }

    fn accepts_missing(&self) -> bool {
        true
    }

    fn as_saved(&self) -> Option<&dyn SavedRegressorSettings> {
        Some(self)
    }
}

#[typetag::serde(name = "forest")]
impl SavedRegressorSettings for Forest {
    fn validate(&self) -> Result<()> {
        Error::check_range("trees", self.trees, check::TREES)?;
        Error::check_range("min_leaf_rows", self.min_leaf_rows, check::POSITIVE)?;
        Error::check_range("max_depth", self.max_depth.unwrap_or(1), check::POSITIVE)?;
        Error::check_range("bins", self.bins, check::BINS)?;
        check::share("column_share", self.column_share, 1.0)?;
        check::share("row_share", self.row_share, 1.0)
    }
}
