//! Which members a fusion reads, and under which rule.

use forecast_core::{Dataset, Error, FittedForecaster, Result};
use ts_backtest::Holdout;

use super::Fusion;
use crate::blend::Blend;
use crate::members::{HeldOut, Member, Team, hold_out};
use crate::weights::{ErrorProducts, Weighting};
use crate::{MemberForecasts, Ranking, RuleSelection};

/// A lead's own weights count as much as those of all leads once it has this many errors.
const LEAD_INERTIA: f64 = 50.0;

/// How to combine which members.
pub(super) struct Plan {
    pub(super) name: String,
    pub(super) members: Vec<usize>,
    /// One for all leads, or one for each.
    pub(super) blends: Vec<Blend>,
    pub(super) weighting: Option<Weighting>,
    pub(super) ranking: Option<Ranking>,
    /// The members as fitted for the held-out span, where those are kept.
    pub(super) early: Vec<(usize, Box<dyn FittedForecaster>)>,
}

impl Fusion {
    pub(super) fn fixed(&self, name: &str, blend: Blend) -> Result<Plan> {
        blend.check(self.members.len())?;
        if self.by_lead {
            return Err(Error::parameter(
                "by_lead",
                format!("needs learnt weights, which the {name} lacks"),
            ));
        }
        if self.adapt.is_some() && !matches!(blend, Blend::Weighted(_)) {
            return Err(Error::parameter(
                "adapt",
                format!("needs weights, which the {name} lacks"),
            ));
        }
        let (members, blends) = ((0..self.members.len()).collect(), vec![blend]);
        Ok(Plan {
            name: name.into(),
            members,
            blends,
            weighting: None,
            ranking: None,
            early: Vec::new(),
        })
    }

    pub(super) fn learnt(
        &self,
        selection: &RuleSelection,
        team: &mut Team<'_>,
        data: &Dataset,
    ) -> Result<Plan> {
        let holdout = Holdout::new(self.share).max_origins(self.max_origins);
        let holdout = self.every.into_iter().fold(holdout, Holdout::every);
        let split = holdout.split(data, team.task)?;
        let everyone: Vec<usize> = (0..self.members.len()).collect();
        let trials = team.run("held-out members", &everyone, |model, task| {
            let (held_out, early) = hold_out(model, (&holdout, split), data, task)?;
            Ok((held_out, (!self.refit).then_some(early)))
        })?;
        let (mut indices, mut held_out, mut early) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (forecasts, model)) in trials {
            indices.push(index);
            held_out.push(forecasts);
            early.extend(model.map(|model| (index, model)));
        }

        let entries = indices.iter().zip(&held_out).map(|(&index, held_out)| {
            let Member { name, family, .. } = &self.members[index];
            MemberForecasts::new(name, &held_out.forecasts).family(family)
        });
        let ranking = selection.rank(&held_out[0].actual, &entries.collect::<Vec<_>>())?;
        let winner = ranking.winner().clone();
        let chosen: Vec<&HeldOut> = winner.members.iter().map(|&entry| &held_out[entry]).collect();
        let blends = match winner.weighting.filter(|_| self.by_lead) {
            Some(weighting) => by_lead(weighting, &winner.blend, &chosen, team.task.horizon()),
            None => vec![winner.blend],
        };
        let members = winner.members.iter().map(|&entry| indices[entry]).collect();
        Ok(Plan {
            name: winner.name,
            members,
            blends,
            weighting: winner.weighting,
            ranking: Some(ranking),
            early,
        })
    }
}

fn by_lead(
    weighting: Weighting,
    common: &Blend,
    members: &[&HeldOut],
    horizon: usize,
) -> Vec<Blend> {
    let (actual, common) = (&members[0].actual, common.shares(members.len()));
    let of_lead = |step: usize| {
        let mut products = ErrorProducts::new(members.len());
        for row in (step..actual.len()).step_by(horizon) {
            let forecasts: Vec<f64> = members.iter().map(|member| member.forecasts[row]).collect();
            products.add(actual[row], &forecasts);
        }
        Blend::Weighted(weighting.update(&common, &products, LEAD_INERTIA))
    };
    (0..horizon).map(of_lead).collect()
}
