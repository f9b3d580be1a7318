use forecast_core::internal::names;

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

names!(FusionRule, "a rule" {
    Mean = "mean",
    Median = "median",
    SubsetMean = "subset-mean",
    Cluster = "cluster",
    TrimmedMean = "trimmed-mean",
    InverseError = "inverse-error",
    LeastSquares = "least-squares",
    BestMember = "best-member",
});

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
pub enum MemberPool {
    /// The best member of each family.
    Best,
    /// Every member.
    General,
}

names!(MemberPool, "a pool" { Best = "best", General = "general" });
