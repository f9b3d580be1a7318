use std::fmt;
use std::str::FromStr;

use forecast_core::{Error, Result};

use crate::weights::Weighting;

/// A kind of combination that a [`RuleSelection`](crate::RuleSelection) tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FusionRule {
    /// The mean of a pool.
    Mean,
    /// The median of a pool.
    Median,
    /// The mean of each subset of two or more of the best pool. With over six in it, subsets grow
    /// greedily from the best 32, up to twelve members.
    SubsetMean,
    /// The [`cluster_mean`](crate::cluster_mean) of a pool, with the best reach from 1 to 50.
    Cluster,
    /// The [`trimmed_mean`](crate::trimmed_mean) of a pool, with the best share from 0.1 to 0.3.
    TrimmedMean,
    /// [`inverse_error_weights`](crate::inverse_error_weights) on a pool, or on its best 256.
    InverseError,
    /// [`least_squares_weights`](crate::least_squares_weights) on a pool, or on its best 256.
    LeastSquares,
    /// The best member alone.
    BestMember,
}

impl FusionRule {
    /// Every rule, the plainer ones first.
    pub const ALL: &[Self] = &[
        Self::Mean,
        Self::Median,
        Self::SubsetMean,
        Self::Cluster,
        Self::TrimmedMean,
        Self::InverseError,
        Self::LeastSquares,
        Self::BestMember,
    ];

    pub(crate) fn weighting(self) -> Option<Weighting> {
        match self {
            Self::InverseError => Some(Weighting::InverseError),
            Self::LeastSquares => Some(Weighting::LeastSquares),
            _ => None,
        }
    }
}

/// The members that a rule combines. The two are the same unless some members share a family.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pool {
    /// The best member of each family.
    Best,
    /// Every member.
    General,
}

impl fmt::Display for FusionRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Mean => "mean",
            Self::Median => "median",
            Self::SubsetMean => "subset-mean",
            Self::Cluster => "cluster",
            Self::TrimmedMean => "trimmed-mean",
            Self::InverseError => "inverse-error",
            Self::LeastSquares => "least-squares",
            Self::BestMember => "best-member",
        })
    }
}

impl fmt::Display for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Best => "best",
            Self::General => "general",
        })
    }
}

impl FromStr for FusionRule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        named(text, "rule", Self::ALL)
    }
}

impl FromStr for Pool {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        named(text, "pool", &[Self::Best, Self::General])
    }
}

fn named<T: Copy + fmt::Display>(text: &str, kind: &str, all: &[T]) -> Result<T> {
    all.iter().copied().find(|one| one.to_string() == text).ok_or_else(|| {
        let names: Vec<_> = all.iter().map(T::to_string).collect();
        Error::parameter(text, format!("is not a {kind}; choose from {}", names.join(", ")))
    })
}
