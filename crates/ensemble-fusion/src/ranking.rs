use std::fmt;

use forecast_core::{Error, Result};
use serde::{Deserialize, Serialize};
use wattcast_metrics::Metric;

use crate::blend::Blend;
use crate::weights::Weighting;

/// Every member and every combination that a [`RuleSelection`](crate::RuleSelection) tried, with its
/// held-out loss. It prints as a table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ranking {
    pub(crate) metric: Metric,
    pub(crate) count: usize,
    pub(crate) members: Vec<(String, f64)>,
    pub(crate) winner: Combination,
    pub(crate) others: Vec<Combination>,
}

/// A rule on some of the members, with its settings or weights.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Combination {
    pub(crate) name: String,
    pub(crate) loss: f64,
    pub(crate) members: Vec<usize>,
    pub(crate) blend: Blend,
    /// How the weights were learnt, if they were.
    pub(crate) weighting: Option<Weighting>,
}

impl Ranking {
    /// The combination with the least loss. A tie goes to the rule that was listed first.
    pub fn winner(&self) -> &Combination {
        &self.winner
    }

    /// All combinations, best first.
    pub fn combinations(&self) -> impl Iterator<Item = &Combination> {
        std::iter::once(&self.winner).chain(&self.others)
    }

    /// The name and loss of each member, in the order given.
    pub fn members(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        self.members.iter().map(|(name, loss)| (name.as_str(), *loss))
    }

    /// What the losses measure.
    pub fn metric(&self) -> Metric {
        self.metric
    }

    /// The number of values scored.
    pub fn count(&self) -> usize {
        self.count
    }
}

impl Combination {
    /// The rule and its members, in words.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its held-out loss. Learnt weights are scored on the half of the rows that they did not see.
    pub fn loss(&self) -> f64 {
        self.loss
    }

    /// The members that it reads, as indices into [`Ranking::members`].
    pub fn members(&self) -> &[usize] {
        &self.members
    }

    /// Combines new forecasts of one value, given for all the members of the ranking.
    ///
    /// Fails if there are too few, one that it reads is infinite, or all of those are missing.
    pub fn combine(&self, forecasts: &[f64]) -> Result<f64> {
        let pick = |&member: &usize| {
            let needed =
                || Error::too_short("the combination", member.saturating_add(1), forecasts.len());
            forecasts.get(member).copied().ok_or_else(needed)
        };
        self.blend.checked(&self.members.iter().map(pick).collect::<Result<Vec<_>>>()?)
    }
}

impl fmt::Display for Ranking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut members: Vec<_> = self.members().collect();
        members.sort_by(|a, b| a.1.total_cmp(&b.1));
        let rules: Vec<_> = self.combinations().map(|rule| (rule.name(), rule.loss)).collect();
        let names = members.iter().chain(&rules).map(|row| row.0.chars().count());
        let width = names.fold(6, usize::max).min(100);
        let best = members.first().map_or(0.0, |member| member.1);
        // Five digits of the best loss, whatever its unit.
        let decimals = (4.0 - self.winner.loss.log10().floor()).clamp(0.0, 12.0) as usize;
        write!(f, "on {} held-out values", self.count)?;
        for (title, rows) in [("member", members), ("rule", rules)] {
            write!(f, "\n\n{title:width$} {:>14}  against the best member", self.metric)?;
            for (name, loss) in rows {
                let change = if best > 0.0 { 100.0 * (loss / best - 1.0) } else { 0.0 };
                write!(f, "\n{name:width$} {loss:14.decimals$}  {change:+6.1} %")?;
            }
        }
        Ok(())
    }
}
