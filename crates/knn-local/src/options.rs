//! The choices that settings offer, each with its name as text.

use forecast_core::internal::names;
use serde::{Deserialize, Serialize};

/// How far apart two rows are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Distance {
    /// The root of the sum of squared differences. It is the fastest to search.
    #[default]
    Euclidean,
    /// The sum of absolute differences.
    Manhattan,
    /// The largest absolute difference.
    Chebyshev,
    /// The Euclidean distance after undoing the sample covariance of the training rows.
    /// Directions in which they do not vary are ignored.
    Mahalanobis,
}

names!(Distance, "a distance" {
    Euclidean = "euclidean",
    Manhattan = "manhattan",
    Chebyshev = "chebyshev",
    Mahalanobis = "mahalanobis",
});

/// How much a neighbour counts, besides its row's own weight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NeighbourWeighting {
    /// All count alike.
    #[default]
    Uniform,
    /// In proportion to 1 / distance. If some are at distance zero, only those count.
    Distance,
    /// (1 − (distance / largest distance)³)³, so the furthest does not count. If all are
    /// equally far, all count alike.
    Tricube,
}

names!(NeighbourWeighting, "a weighting" {
    Uniform = "uniform",
    Distance = "distance",
    Tricube = "tricube",
});

/// What [`Knn`](crate::Knn) makes of the neighbours' targets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NeighbourAverage {
    /// Their weighted mean.
    #[default]
    Mean,
    /// Their weighted median.
    Median,
}

names!(NeighbourAverage, "an average" { Mean = "mean", Median = "median" });

/// Where [`Local::among`](crate::Local::among) chooses its regressor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LocalValidation {
    /// Once, by validating each as a global model.
    #[default]
    Global,
    /// Once, together with K, by validating each as a local model. That takes a local fit for
    /// every regressor, K and validation row.
    Joint,
    /// Anew for each query, by validating on its neighbours.
    PerNeighbourhood,
}

names!(LocalValidation, "a validation" {
    Global = "global",
    Joint = "joint",
    PerNeighbourhood = "per-neighbourhood",
});
