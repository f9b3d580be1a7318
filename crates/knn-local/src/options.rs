//! The choices that settings offer, each with its name as text.

use std::fmt;
use std::str::FromStr;

use forecast_core::{Error, Result};
use serde::{Deserialize, Serialize};

macro_rules! options {
    ($($(#[$doc:meta])* $name:ident, $what:literal { $($(#[$about:meta])* $variant:ident = $text:literal,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$about])* #[serde(rename = $text)] $variant,)*
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $(Self::$variant => $text,)* })
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                match text {
                    $($text => Ok(Self::$variant),)*
                    _ => {
                        let choices = [$($text),*].join(", ");
                        let problem = format!("is not {}; choose from {choices}", $what);
                        Err(Error::parameter(text, problem))
                    }
                }
            }
        }
    )*};
}

options! {
    /// How far apart two rows are.
    Distance, "a distance" {
        /// The root of the sum of squared differences. It is the fastest to search.
        #[default]
        Euclidean = "euclidean",
        /// The sum of absolute differences.
        Manhattan = "manhattan",
        /// The largest absolute difference.
        Chebyshev = "chebyshev",
        /// The Euclidean distance after undoing the sample covariance of the training rows.
        /// Directions in which they do not vary are ignored.
        Mahalanobis = "mahalanobis",
    }

    /// How much a neighbour counts, besides its row's own weight.
    NeighbourWeighting, "a weighting" {
        /// All count alike.
        #[default]
        Uniform = "uniform",
        /// In proportion to 1 / distance. If some are at distance zero, only those count.
        Distance = "distance",
        /// (1 − (distance / largest distance)³)³, so the furthest does not count. If all are
        /// equally far, all count alike.
        Tricube = "tricube",
    }

    /// What [`Knn`](crate::Knn) makes of the neighbours' targets.
    NeighbourAverage, "an average" {
        /// Their weighted mean.
        #[default]
        Mean = "mean",
        /// Their weighted median.
        Median = "median",
    }

    /// Where [`Local::among`](crate::Local::among) chooses its regressor.
    LocalValidation, "a validation" {
        /// Once, by validating each as a global model.
        #[default]
        Global = "global",
        /// Once, together with K, by validating each as a local model. That takes a local fit for
        /// every regressor, K and validation row.
        Joint = "joint",
        /// Anew for each query, by validating on its neighbours.
        PerNeighbourhood = "per-neighbourhood",
    }
}
