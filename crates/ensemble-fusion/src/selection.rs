use std::collections::BTreeSet;

use forecast_core::{Error, Result};
use wattcast_metrics::Metric;

use crate::contest::Contest;
use crate::{FusionRule, MemberPool, Ranking};

/// Tries rules on forecasts that the members made without seeing the actual values, and ranks them.
///
/// | setting | default |
/// |---|---|
/// | [`rules`](Self::rules) | every [`FusionRule`] |
/// | [`pools`](Self::pools) | both |
/// | [`metric`](Self::metric) | MSE |
///
/// ```
/// use ensemble_fusion::{MemberForecasts, RuleSelection};
///
/// let members = [
///     MemberForecasts::new("high", &[2.0, 3.0, 4.0]),
///     MemberForecasts::new("low", &[0.0, 1.0, 2.0]),
///     MemberForecasts::new("wild", &[9.0, -5.0, 7.0]),
/// ];
/// let ranking = RuleSelection::published().rank(&[1.0, 2.0, 3.0], &members)?;
/// assert_eq!(ranking.winner().name(), "mean of high, low");
/// assert_eq!(ranking.winner().combine(&[6.0, 4.0, 70.0])?, 5.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct RuleSelection {
    rules: Vec<FusionRule>,
    pools: Vec<MemberPool>,
    metric: Metric,
}

/// The held-out forecasts of one member, for a [`RuleSelection`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MemberForecasts<'a> {
    pub(crate) name: &'a str,
    family: &'a str,
    pub(crate) values: &'a [f64],
}

impl<'a> MemberForecasts<'a> {
    /// A member that is a family of its own.
    pub fn new(name: &'a str, values: &'a [f64]) -> Self {
        Self { name, family: name, values }
    }

    /// Makes it one configuration of `family`, of which only the best joins [`MemberPool::Best`].
    pub fn family(self, family: &'a str) -> Self {
        Self { family, ..self }
    }
}

impl Default for RuleSelection {
    fn default() -> Self {
        let pools = vec![MemberPool::Best, MemberPool::General];
        Self { rules: FusionRule::ALL.into(), pools, metric: Metric::Mse }
    }
}

impl RuleSelection {
    /// Every rule on both pools.
    pub fn new() -> Self {
        Self::default()
    }

    /// The wind-speed study's rules: mean, median, subset means and the cluster rule.
    pub fn published() -> Self {
        use FusionRule::{Cluster, Mean, Median, SubsetMean};
        Self::new().rules([Mean, Median, SubsetMean, Cluster])
    }

    /// The rules to try.
    pub fn rules(self, rules: impl IntoIterator<Item = FusionRule>) -> Self {
        Self { rules: rules.into_iter().collect(), ..self }
    }

    /// The pools to try them on.
    pub fn pools(self, pools: impl IntoIterator<Item = MemberPool>) -> Self {
        Self { pools: pools.into_iter().collect(), ..self }
    }

    /// The loss to rank by. Learnt weights minimise squared errors whatever it is.
    pub fn metric(self, metric: Metric) -> Self {
        Self { metric, ..self }
    }

    /// Rows where the actual or any forecast is missing are left out.
    ///
    /// Fails without a rule, pool or member, or if the metric does: on different lengths, an
    /// infinite value, or no complete row.
    pub fn rank(&self, actual: &[f64], members: &[MemberForecasts<'_>]) -> Result<Ranking> {
        let contest = Contest::new(actual, members, self.metric)?;
        let mut general: Vec<usize> = (0..members.len()).collect();
        general.sort_by(|&a, &b| contest.losses[a].total_cmp(&contest.losses[b]));
        let mut families = BTreeSet::new();
        let mut best = general.clone();
        best.retain(|&member| families.insert(members[member].family));

        let mut pools: Vec<(String, &[usize])> = Vec::new();
        for pool in &self.pools {
            pools.push(match pool {
                _ if best.len() == general.len() => ("all".into(), &general),
                MemberPool::Best => ("the best pool".into(), &best),
                MemberPool::General => ("the general pool".into(), &general),
            });
        }
        pools.dedup();
        let mut tried = Vec::new();
        for &rule in &self.rules {
            tried.extend(contest.try_rule(rule, &pools, &best)?);
        }
        tried.sort_by(|a, b| a.loss.total_cmp(&b.loss));
        let mut tried = tried.into_iter();
        let nothing = || Error::parameter("rules", "and pools must give a combination to try");
        Ok(Ranking {
            metric: self.metric,
            count: contest.actual.len(),
            members: members.iter().map(|member| member.name.into()).zip(contest.losses).collect(),
            winner: tried.next().ok_or_else(nothing)?,
            others: tried.collect(),
        })
    }
}
