use forecast_core::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::{Distance, Neighbour, NeighbourWeighting};

pub(crate) const MAX_CANDIDATES: usize = 1000;

/// Which rows count for a query, and how much: the settings that `Knn` and `Local` share.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Neighbourhood {
    /// The candidates for K; `None` derives it from the number of rows.
    pub(crate) neighbours: Option<Vec<usize>>,
    pub(crate) distance: Distance,
    pub(crate) weighting: NeighbourWeighting,
    pub(crate) standardise: bool,
    pub(crate) folds: usize,
    pub(crate) validation_rows: usize,
}

impl Default for Neighbourhood {
    fn default() -> Self {
        Self {
            neighbours: None,
            distance: Distance::default(),
            weighting: NeighbourWeighting::default(),
            standardise: true,
            folds: 5,
            validation_rows: 2000,
        }
    }
}

impl Neighbourhood {
    pub(crate) fn check(&self) -> Result<()> {
        let neighbours = self.neighbours.as_deref().unwrap_or(&[1]);
        if !(1..=MAX_CANDIDATES).contains(&neighbours.len()) {
            return Err(Error::parameter("neighbours_among", "must have 1 to 1000 candidates"));
        }
        neighbours.iter().try_for_each(|&k| Error::check_range("neighbours", k, 1..=usize::MAX))?;
        Error::check_range("folds", self.folds, 2..=1000)?;
        Error::check_range("validation_rows", self.validation_rows, 1..=usize::MAX)
    }
}

impl NeighbourWeighting {
    /// A weight from 0 to 1 for each of `neighbours`, which come nearest first. The first is
    /// positive.
    pub(crate) fn weights(self, neighbours: &[Neighbour]) -> impl Iterator<Item = f64> {
        let distance = |end: Option<&Neighbour>| end.map_or(0.0, |neighbour| neighbour.distance);
        let (nearest, furthest) = (distance(neighbours.first()), distance(neighbours.last()));
        neighbours.iter().map(move |&Neighbour { distance, .. }| match self {
            Self::Distance if distance > 0.0 => nearest / distance,
            Self::Tricube if nearest < furthest => (1.0 - (distance / furthest).powi(3)).powi(3),
            _ => 1.0,
        })
    }
}

/// The builder methods of a type with a `neighbourhood` field.
macro_rules! builders {
    () => {
        /// Sets K, the number of neighbours.
        #[doc(alias("k", "neighbors"))]
        pub fn neighbours(self, k: usize) -> Self {
            self.neighbours_among([k])
        }

        /// Chooses K among `candidates`, by the mean absolute error in cross-validation. Those that
        /// exceed the training rows of a fold are left out.
        pub fn neighbours_among(mut self, candidates: impl IntoIterator<Item = usize>) -> Self {
            let most = $crate::neighbourhood::MAX_CANDIDATES + 1;
            self.neighbourhood.neighbours = Some(candidates.into_iter().take(most).collect());
            self
        }

        /// Sets how distances are measured.
        pub fn distance(mut self, distance: $crate::Distance) -> Self {
            self.neighbourhood.distance = distance;
            self
        }

        /// Sets how much each neighbour counts.
        pub fn weighting(mut self, weighting: $crate::NeighbourWeighting) -> Self {
            self.neighbourhood.weighting = weighting;
            self
        }

        /// Sets whether the features are standardised by the training rows.
        #[doc(alias = "standardize")]
        pub fn standardise(mut self, standardise: bool) -> Self {
            self.neighbourhood.standardise = standardise;
            self
        }

        /// Sets into how many contiguous blocks cross-validation cuts the rows.
        pub fn folds(mut self, folds: usize) -> Self {
            self.neighbourhood.folds = folds;
            self
        }

        /// Caps the rows, evenly spaced, on which the candidates for K are scored.
        pub fn validation_rows(mut self, validation_rows: usize) -> Self {
            self.neighbourhood.validation_rows = validation_rows;
            self
        }
    };
}
pub(crate) use builders;

/// The methods of a fitted type with a `memory` field.
macro_rules! getters {
    () => {
        /// K, as it was set or chosen.
        pub fn neighbours(&self) -> usize {
            self.memory.neighbours
        }

        /// Each candidate for K with its mean absolute error; empty if there was no choice.
        pub fn neighbour_scores(&self) -> &[(usize, f64)] {
            &self.memory.scores
        }

        /// Adds training rows of weight 1, numbered after those before. Nothing is refitted: the
        /// scaling and every choice stay as they are.
        ///
        /// Fails, and changes nothing, on a wrong shape or a value that is not finite.
        pub fn add_rows(&mut self, x: MatrixView<'_>, y: &[f64]) -> Result<()> {
            self.memory.add_rows(x, y)
        }
    };
}
pub(crate) use getters;
