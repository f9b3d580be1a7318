mod plan;

use std::collections::BTreeSet;
use std::sync::Arc;

use forecast_core::internal::boxed_fit;
use forecast_core::{Dataset, Error, Forecaster, ModelInfo, Result, Span, Task};

use crate::adaptation::Adaptation;
use crate::blend::Blend;
use crate::members::{Member, Team};
use crate::weights::Weighting;
use crate::{FittedFusion, FusionRule, MemberPool, RuleSelection};

const MAX_MEMBERS: usize = 5000;

/// A forecaster that combines the forecasts of its members.
///
/// A fixed rule fits each member once. Any other first fits them without the end of the training
/// data, learns from their forecasts of it, and then fits again the members that it needs. Quantiles
/// are combined level by level under the same rule, so every member must give them; otherwise wrap
/// the fusion in `Conformal`. The crate's front page has an example.
///
/// | setting | default | range |
/// |---|---|---|
/// | [`member`](Self::member), [`variant`](Self::variant) | none | 1 to 5,000 in all |
/// | [`holdout`](Self::holdout) | 0.25 | between 0 and 1 |
/// | [`max_origins`](Self::max_origins) | 1,000 | 10 or more |
/// | [`every`](Self::every) | origins at all times of day | |
/// | [`refit`](Self::refit) | true | |
/// | [`by_lead`](Self::by_lead) | false | |
/// | [`adapt`](Self::adapt) | off | the task's reach to 200,000 steps |
/// | [`drop_failed`](Self::drop_failed) | false | |
#[derive(Clone, Debug)]
pub struct Fusion {
    method: Method,
    members: Vec<Member>,
    share: f64,
    max_origins: usize,
    every: Option<Span>,
    refit: bool,
    by_lead: bool,
    adapt: Option<Span>,
    drop_failed: bool,
}

#[derive(Clone, Debug)]
enum Method {
    Mean,
    Fixed(&'static str, Blend),
    Selected(RuleSelection),
}

impl Fusion {
    fn with_method(method: Method) -> Self {
        Self {
            method,
            members: Vec::new(),
            share: 0.25,
            max_origins: 1000,
            every: None,
            refit: true,
            by_lead: false,
            adapt: None,
            drop_failed: false,
        }
    }

    /// The mean of the members.
    pub fn mean() -> Self {
        Self::with_method(Method::Mean)
    }

    /// Their median.
    pub fn median() -> Self {
        Self::with_method(Method::Fixed("median", Blend::MEDIAN))
    }

    /// Their [`trimmed_mean`](crate::trimmed_mean).
    pub fn trimmed_mean(share: f64) -> Self {
        Self::with_method(Method::Fixed("trimmed mean", Blend::Trimmed(share)))
    }

    /// Their [`cluster_mean`](crate::cluster_mean).
    pub fn cluster(reach: f64) -> Self {
        Self::with_method(Method::Fixed("cluster", Blend::Cluster(reach)))
    }

    /// Their mean with one of `weights` for each, in the order that they are added.
    pub fn weighted(weights: impl Into<Vec<f64>>) -> Self {
        Self::with_method(Method::Fixed("weighted mean", Blend::Weighted(weights.into())))
    }

    /// Their mean with the [`inverse_error_weights`](crate::inverse_error_weights) of held-out forecasts.
    pub fn inverse_error() -> Self {
        Self::select(
            RuleSelection::new().rules([FusionRule::InverseError]).pools([MemberPool::General]),
        )
    }

    /// Their mean with the [`least_squares_weights`](crate::least_squares_weights) of held-out forecasts.
    pub fn least_squares() -> Self {
        Self::select(
            RuleSelection::new().rules([FusionRule::LeastSquares]).pools([MemberPool::General]),
        )
    }

    /// Whichever rule has the least squared error on held-out forecasts.
    pub fn auto() -> Self {
        Self::select(RuleSelection::new())
    }

    /// The winner of `selection` on held-out forecasts.
    pub fn select(selection: RuleSelection) -> Self {
        Self::with_method(Method::Selected(selection))
    }

    /// Adds a member. Names must differ.
    pub fn member(self, name: impl Into<String>, model: impl Forecaster + 'static) -> Self {
        let name = name.into();
        self.variant(name.clone(), name, model)
    }

    /// Adds a member as one configuration of `family`, of which only the best joins [`MemberPool::Best`].
    pub fn variant(
        mut self,
        family: impl Into<String>,
        name: impl Into<String>,
        model: impl Forecaster + 'static,
    ) -> Self {
        self.members.push(Member {
            name: name.into(),
            family: family.into(),
            model: Arc::new(model),
        });
        self
    }

    /// The share of the training data, at its end, that the members forecast to be judged.
    pub fn holdout(self, share: f64) -> Self {
        Self { share, ..self }
    }

    /// The most held-out forecasts that each member makes.
    pub fn max_origins(self, max_origins: usize) -> Self {
        Self { max_origins, ..self }
    }

    /// Holds out only origins that are a multiple of `span` before the end of the training data.
    pub fn every(self, span: impl Into<Span>) -> Self {
        Self { every: Some(span.into()), ..self }
    }

    /// Whether the members are fitted again on all the data once they have been judged.
    pub fn refit(self, refit: bool) -> Self {
        Self { refit, ..self }
    }

    /// Whether learnt weights differ by lead. With few held-out origins they stay near the common ones.
    pub fn by_lead(self, by_lead: bool) -> Self {
        Self { by_lead, ..self }
    }

    /// Moves the weights of a mean up to half of the way to those of the errors in the last `window`.
    ///
    /// No state is kept: every forecast repeats up to 32 earlier ones, and costs that much more.
    pub fn adapt(self, window: impl Into<Span>) -> Self {
        Self { adapt: Some(window.into()), ..self }
    }

    /// Whether a member that fails to fit or to forecast is left out with a note, instead of failing
    /// the whole.
    pub fn drop_failed(self, drop_failed: bool) -> Self {
        Self { drop_failed, ..self }
    }

    /// Fails on a setting out of range, too little data to hold some out, or if a member does.
    pub fn fit(&self, data: &Dataset, task: &Task) -> Result<FittedFusion> {
        let info = ModelInfo::new("fusion", data, task)?;
        let window = self.adapt.map(|window| window.to_steps(data.step()));
        let adaptation = |weighting| window.map(|window| Adaptation { window, weighting });
        adaptation(Weighting::InverseError).map_or(Ok(()), |adaptation| adaptation.check(task))?;
        self.check()?;

        let data = &data.for_fitting();
        let mut team =
            Team { members: &self.members, task, drop_failed: self.drop_failed, notes: Vec::new() };
        let mut plan = match &self.method {
            Method::Mean => self.fixed("mean", Blend::equal(self.members.len()))?,
            Method::Fixed(name, blend) => self.fixed(name, blend.clone())?,
            Method::Selected(selection) => self.learnt(selection, &mut team, data)?,
        };
        let shares = plan.blends[0].shares(plan.members.len());
        let is_static = plan.blends.len() == 1 && window.is_none();
        let needed =
            plan.members.iter().zip(shares).filter(|&(_, share)| share > 0.0 || !is_static);
        let needed: Vec<usize> = needed.map(|(&member, _)| member).collect();
        let fitted = if plan.early.is_empty() {
            team.run("members", &needed, |model, task| model.fit(data, task))?
        } else {
            plan.early.extract_if(.., |(member, _)| needed.contains(member)).collect()
        };

        let place =
            |(index, _): &(usize, _)| plan.members.iter().position(|member| member == index);
        let kept: Vec<usize> = fitted.iter().filter_map(place).collect();
        let blends: Vec<Blend> = plan.blends.iter().map(|blend| blend.among(&kept)).collect();
        let adaptation = adaptation(plan.weighting.unwrap_or(Weighting::InverseError))
            .filter(|_| matches!(blends[0], Blend::Weighted(_)));
        let named = |(index, model): (usize, _)| (self.members[index].name.clone(), model);
        let fusion = FittedFusion {
            info: info.with_choice("rule", plan.name),
            members: fitted.into_iter().map(named).collect(),
            blends,
            adaptation,
            drop_failed: self.drop_failed,
            notes: team.notes,
            ranking: plan.ranking,
        };
        fusion.described()
    }

    fn check(&self) -> Result<()> {
        Error::check_range("members", self.members.len(), 1..=MAX_MEMBERS)?;
        let mut names = BTreeSet::new();
        if let Some(Member { name, .. }) =
            self.members.iter().find(|member| !names.insert(&member.name))
        {
            return Err(Error::parameter(name, "names two members; give each its own name"));
        }
        Ok(())
    }
}

boxed_fit!(Forecaster for Fusion);
