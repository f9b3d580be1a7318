use std::fmt::Display;
use std::str::FromStr;

use ensemble_fusion::RuleSelection;
use forecast_core::{Error, Forecaster, Result, Span};

use super::WindVote;
use crate::ModelSpec;
use crate::catalogue::{Entry, Setting};

pub(crate) const ENTRIES: &[Entry] = &[Entry {
    name: "wind-vote",
    summary: "Published for wind speed: four learners, fused by the rule that does best on held-out data",
    settings: &[&[
        Setting::new("windows", "3,12,24,41", "the numbers of latest values to try")
            .tune_integer(2, 41),
        Setting::new("sizes", "8,20,41", "the hidden units and numbers of neighbours to try")
            .tune_integer(2, 41),
        Setting::new("rules", "mean,median,subset-mean,cluster", "the rules that compete"),
        Setting::new("pools", "best,general", "the pools that they combine"),
        Setting::new("holdout", "0.25", "the share of the data on which they are ranked"),
    ]],
    build,
}];

fn build(spec: &ModelSpec) -> Result<Box<dyn Forecaster>> {
    let selection = apply_list(spec, RuleSelection::published(), "rules", RuleSelection::rules)?;
    let selection = apply_list(spec, selection, "pools", RuleSelection::pools)?;
    let model = WindVote::new().selection(selection);
    let model = apply_list::<_, Span>(spec, model, "windows", WindVote::windows)?;
    let model = apply_list(spec, model, "sizes", WindVote::sizes)?;
    Ok(Box::new(spec.apply(model, "holdout", WindVote::holdout)?))
}

/// [`ModelSpec::apply`] for values that commas separate.
fn apply_list<M, T: FromStr<Err: Display>>(
    spec: &ModelSpec,
    model: M,
    key: &str,
    change: impl FnOnce(M, Vec<T>) -> M,
) -> Result<M> {
    let Some(text) = spec.get::<String>(key)? else { return Ok(model) };
    let parse = |item: &str| {
        item.trim()
            .parse()
            .map_err(|error| Error::parameter(key, format!("cannot hold `{item}`: {error}")))
    };
    Ok(change(model, text.split(',').map(parse).collect::<Result<_>>()?))
}
