//! Scoring combinations on held-out forecasts.

use std::ops::Range;

use forecast_core::{Error, Matrix, Result};
use rayon::prelude::*;
use wattcast_metrics::Metric;

use crate::blend::Blend;
use crate::weights::{ErrorProducts, MAX_WEIGHED, Weighting};
use crate::{Combination, FusionRule, MemberForecasts};

const REACHES: [f64; 10] = [1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 10.0, 15.0, 25.0, 50.0];
const TRIMMED_SHARES: [f64; 4] = [0.1, 0.2, 0.25, 0.3];
/// Up to this many members, every subset is tried: 57 of them.
const MAX_EXHAUSTIVE: usize = 6;
/// Beyond that, subsets grow from this many members, up to this size.
const GREEDY_POOL: usize = 32;
const GREEDY_SIZE: usize = 12;

/// The complete rows of held-out forecasts.
pub(crate) struct Contest<'a> {
    names: Vec<&'a str>,
    metric: Metric,
    /// A column per member.
    forecasts: Matrix,
    pub(crate) actual: Vec<f64>,
    pub(crate) losses: Vec<f64>,
}

impl<'a> Contest<'a> {
    pub(crate) fn new(
        actual: &[f64],
        members: &[MemberForecasts<'a>],
        metric: Metric,
    ) -> Result<Self> {
        Blend::MEDIAN.check(members.len())?;
        if let Some(odd) = members.iter().find(|member| member.values.len() != actual.len()) {
            let (name, given, len) = (odd.name, odd.values.len(), actual.len());
            return Err(Error::data(format!("`{name}` has {given} forecasts for {len} actuals")));
        }
        let is_complete = |&row: &usize| {
            !actual[row].is_nan() && members.iter().all(|member| !member.values[row].is_nan())
        };
        let rows: Vec<usize> = (0..actual.len()).filter(is_complete).collect();
        let pick = |values: &[f64]| rows.iter().map(|&row| values[row]).collect::<Vec<_>>();
        let actual = pick(actual);
        let losses = members.iter().map(|member| metric.loss(&actual, &pick(member.values)));
        Ok(Self {
            names: members.iter().map(|member| member.name).collect(),
            metric,
            forecasts: Matrix::from_fn(rows.len(), members.len(), |row, at| {
                members[at].values[rows[row]]
            }),
            losses: losses.collect::<Result<_>>()?,
            actual,
        })
    }

    /// What `rule` gives on the named `pools`. They and the `best` pool start with their best member.
    pub(crate) fn try_rule(
        &self,
        rule: FusionRule,
        pools: &[(String, &[usize])],
        best: &[usize],
    ) -> Result<Vec<Combination>> {
        let on_pool = |(label, pool): &(String, &[usize])| {
            let name = format!("{rule} of {label}");
            let search = |settings: &[f64], blend: fn(f64) -> Blend, setting: &str| {
                let score =
                    |&value| self.score(format!("{name}, {setting} {value}"), pool, blend(value));
                least(settings.par_iter().map(score).collect())
            };
            match (rule, rule.weighting()) {
                (_, Some(weighting)) => {
                    self.learn(name, &pool[..pool.len().min(MAX_WEIGHED)], weighting)
                }
                (FusionRule::Cluster, _) => search(&REACHES, Blend::Cluster, "reach"),
                (FusionRule::TrimmedMean, _) => search(&TRIMMED_SHARES, Blend::Trimmed, "share"),
                (FusionRule::Median, _) => self.score(name, pool, Blend::MEDIAN),
                _ => self.score(name, pool, Blend::equal(pool.len())),
            }
        };
        match rule {
            FusionRule::SubsetMean if best.len() <= MAX_EXHAUSTIVE => self.all_subsets(best),
            FusionRule::SubsetMean => self.growing_subsets(&best[..best.len().min(GREEDY_POOL)]),
            FusionRule::BestMember => {
                let name = format!("{} alone", self.names[best[0]]);
                Ok(vec![self.score(name, &best[..1], Blend::equal(1))?])
            }
            _ => pools.iter().map(on_pool).collect(),
        }
    }

    fn all_subsets(&self, pool: &[usize]) -> Result<Vec<Combination>> {
        let masks: Vec<u32> =
            (0..1u32 << pool.len()).filter(|mask| mask.count_ones() >= 2).collect();
        let chosen = |mask: u32| {
            (0..pool.len()).filter(move |bit| mask >> bit & 1 == 1).map(|bit| pool[bit])
        };
        let scored: Vec<_> =
            masks.par_iter().map(|&mask| self.mean_of(chosen(mask).collect())).collect();
        scored.into_iter().collect()
    }

    /// Starts from the best member, and adds whichever helps most.
    fn growing_subsets(&self, pool: &[usize]) -> Result<Vec<Combination>> {
        let (mut subset, mut grown) = (vec![pool[0]], Vec::new());
        while subset.len() < pool.len().min(GREEDY_SIZE) {
            let others = pool.par_iter().filter(|member| !subset.contains(member));
            let best = least(
                others.map(|&other| self.mean_of([&subset[..], &[other]].concat())).collect(),
            )?;
            subset.clone_from(&best.members);
            grown.push(best);
        }
        Ok(grown)
    }

    fn mean_of(&self, mut members: Vec<usize>) -> Result<Combination> {
        members.sort_unstable();
        let names: Vec<_> = members.iter().map(|&member| self.names[member]).collect();
        self.score(format!("mean of {}", names.join(", ")), &members, Blend::equal(members.len()))
    }

    fn score(&self, name: String, pool: &[usize], blend: Blend) -> Result<Combination> {
        let blended = self.blended(pool, &blend, 0..self.actual.len());
        let loss = self.metric.loss(&self.actual, &blended)?;
        Ok(Combination { name, loss, members: pool.into(), blend, weighting: None })
    }

    /// Scored on the rows that gave them, weights would always beat the plain rules. So each half of
    /// the rows is scored with the weights of the other.
    fn learn(&self, name: String, pool: &[usize], weighting: Weighting) -> Result<Combination> {
        let mut members = pool.to_vec();
        members.sort_unstable();
        let weights = |rows: Range<usize>| {
            let mut products = ErrorProducts::new(members.len());
            self.each_row(&members, rows, |row, forecasts| {
                products.add(self.actual[row], forecasts)
            });
            Blend::Weighted(weighting.weights(&products))
        };
        let (half, len) = (self.actual.len() / 2, self.actual.len());
        let mut blended = self.blended(&members, &weights(half..len), 0..half);
        blended.extend(self.blended(&members, &weights(0..half), half..len));
        let (loss, blend) = (self.metric.loss(&self.actual, &blended)?, weights(0..len));
        Ok(Combination { name, loss, members, blend, weighting: Some(weighting) })
    }

    fn blended(&self, members: &[usize], blend: &Blend, rows: Range<usize>) -> Vec<f64> {
        let mut blended = Vec::with_capacity(rows.len());
        self.each_row(members, rows, |_, forecasts| blended.push(blend.apply(forecasts)));
        blended
    }

    fn each_row(
        &self,
        members: &[usize],
        rows: Range<usize>,
        mut visit: impl FnMut(usize, &mut Vec<f64>),
    ) {
        let mut forecasts = Vec::with_capacity(members.len());
        for row in rows {
            forecasts.clear();
            forecasts.extend(members.iter().map(|&member| self.forecasts.row(row)[member]));
            visit(row, &mut forecasts);
        }
    }
}

/// The first of those with the least loss.
fn least(tried: Vec<Result<Combination>>) -> Result<Combination> {
    let tried = tried.into_iter().collect::<Result<Vec<_>>>()?;
    let best = tried.into_iter().min_by(|a, b| a.loss.total_cmp(&b.loss));
    best.ok_or_else(|| Error::data("there is no combination to try"))
}
