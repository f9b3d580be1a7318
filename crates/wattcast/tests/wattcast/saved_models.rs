//! Every kind of model, saved in format version 1, still opens and gives the forecast it gave then.
//!
//! A kind without a fixture gets one, and the test fails once so that it is committed. No fixture
//! is ever rewritten.

use std::path::{Path, PathBuf};

use ciborium::Value;
use wattcast::model_file;
use wattcast::models::catalogue;
use wattcast::physics::CloudinessIndex;
use wattcast::prelude::*;
use wattcast::preprocess::{Cyclic, Embedding};

use crate::samples::{data, small_model};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1")
}

fn kinds() -> Result<Vec<(&'static str, Box<dyn Forecaster>)>> {
    let mut kinds = composed()?;
    for entry in catalogue::entries() {
        kinds.push((entry.name(), Box::new(small_model(entry.name())?)));
    }
    Ok(kinds)
}

/// The parts that no model of the catalogue holds.
fn composed() -> Result<Vec<(&'static str, Box<dyn Forecaster>)>> {
    fn lagged(regressor: impl Regressor + 'static) -> Lagged {
        Lagged::new(regressor).lags(1..=3).strategy(LagStrategy::Recursive).max_rows(60)
    }
    fn calibrated(model: impl Forecaster + 'static) -> Box<dyn Forecaster> {
        Box::new(Conformal::new(model).max_origins(10))
    }
    let penalties = || SearchSpace::new().log("penalty", 0.1..=10.0);
    let ridge = |params: &Params| Ok(Ridge::new().penalty(params.real("penalty")?));
    let features = lagged(QuantileRegression::new())
        .feature(Embedding::new(2, 3)?)
        .feature(Cyclic::daily())
        .feature(Holidays::dates(["2013-03-19".parse()?]));
    let local_kinds: [Box<dyn Regressor>; 9] = [
        Box::new(ElasticNet::new()),
        Box::new(QuantileRegression::new()),
        Box::new(SvrSearch::new(Svr::rbf()).c([1.0]).folds(2)),
        Box::new(Knn::new().neighbours(3)),
        Box::new(Local::new(Ridge::new()).neighbours(10)),
        Box::new(Boosting::new().trees(2).min_leaf_rows(3)),
        Box::new(Forest::new().trees(2)),
        Box::new(Mlp::new().hidden(1).epochs(2)),
        Box::new(SequenceNet::gru().hidden(2).epochs(1)),
    ];
    let locals =
        (0..).zip(local_kinds).fold(Fusion::median(), |fusion, (index, regressor): (u8, _)| {
            fusion.member(index.to_string(), lagged(Local::new(regressor).neighbours(30)))
        });
    let adaptive = Fusion::least_squares()
        .adapt(24)
        .member("last", Naive::new())
        .member("day", SeasonalNaive::new());
    let changed =
        Transformed::new(Scaler::min_max(), Transformed::new(Difference::new(), Naive::new()));
    let cycles = Decomposed::new(Ssa::window(48).rank(4).periods([24]), Naive::new());
    let trends = Decomposed::new(
        SplineTrend::period(100),
        Decomposed::new(PolynomialTrend::degree(1), cycles),
    );
    Ok(vec![
        ("features", calibrated(features)),
        ("locals", calibrated(locals)),
        ("adaptive-fusion", calibrated(adaptive)),
        ("transforms", calibrated(Transformed::new(Log::new(), changed))),
        (
            "cloudiness",
            calibrated(Transformed::new(
                CloudinessIndex::clear_day(None).hold_at_night(true),
                Naive::new(),
            )),
        ),
        ("decomposers", calibrated(trends)),
        ("fallback", calibrated(Fallback::new(SeasonalNaive::new().period(9999)).or(Naive::new()))),
        ("tuned", calibrated(Tuned::new(penalties(), move |it| Ok(lagged(ridge(it)?))).trials(2))),
        ("tuned-regressor", calibrated(lagged(TunedRegressor::new(penalties(), ridge).trials(2)))),
        ("sequence-net", calibrated(lagged(SequenceNet::lstm().hidden(2).epochs(1)))),
        ("sequence-forecaster", Box::new(SequenceForecaster::new(SequenceNet::cnn().epochs(1)))),
    ])
}

/// The points, then each quantile's curve.
fn numbers(forecast: &Forecast) -> Vec<f64> {
    forecast
        .values()
        .iter()
        .chain(forecast.quantiles().flat_map(|(_, curve)| curve))
        .copied()
        .collect()
}

#[test]
fn every_kind_of_version_1_opens_and_forecasts_as_it_did() -> Result<(), Box<dyn std::error::Error>>
{
    let mut written = Vec::new();
    for (name, kind) in kinds()? {
        let [model, expected] =
            ["wcm", "txt"].map(|ending| folder().join(format!("{name}.{ending}")));
        let (data, named) = (data(name)?, |error| format!("{name}: {error}"));
        if !model.exists() {
            let fitted =
                kind.fit(&data, &Task::new(2).gap(1).quantiles([0.1, 0.9])).map_err(named)?;
            let lines: String =
                numbers(&fitted.predict(&data)?).iter().map(|it| format!("{it}\n")).collect();
            std::fs::write(&expected, lines)?;
            fitted.save(&model)?;
            written.push(name);
        }
        let found =
            numbers(&wattcast::load(model).and_then(|it| it.predict(&data)).map_err(named)?);
        let expected: Vec<f64> =
            std::fs::read_to_string(expected)?.lines().map(str::parse).collect::<Result<_, _>>()?;
        // Another processor rounds differently, and a solver that runs for each forecast may then
        // stop elsewhere within its own tolerance.
        let share = if ["local-svr", "locals"].contains(&name) { 2e-3 } else { 1e-4 };
        let tolerance = share * expected.iter().fold(0.0, |size, value| value.abs().max(size));
        let agree = found.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= tolerance);
        assert!(agree && found.len() == expected.len(), "{name}: {found:?}, not {expected:?}");
    }
    assert!(written.is_empty(), "commit the new fixtures of {written:?}");
    Ok(())
}

/// The horizon of every model within `value`, the outermost first.
fn horizons(value: &mut Value) -> Vec<&mut Value> {
    fn field<'a>(value: &'a mut Value, name: &str) -> Option<&'a mut Value> {
        let mut entries = value.as_map_mut()?.iter_mut();
        entries.find(|(key, _)| key.as_text() == Some(name)).map(|(_, value)| value)
    }
    fn within((key, value): &mut (Value, Value)) -> Vec<&mut Value> {
        if key.as_text() != Some("info") {
            return horizons(value);
        }
        field(value, "task").and_then(|task| field(task, "horizon")).into_iter().collect()
    }
    match value {
        Value::Array(items) => items.iter_mut().flat_map(horizons).collect(),
        Value::Map(entries) => entries.iter_mut().flat_map(within).collect(),
        _ => Vec::new(),
    }
}

#[test]
fn a_part_that_reaches_past_its_whole_does_not_load() -> Result<(), Box<dyn std::error::Error>> {
    let mut refused = 0;
    for (name, _) in kinds()? {
        let bytes = std::fs::read(folder().join(format!("{name}.wcm")))?;
        let mut content: Value = model_file::from_bytes(&bytes)?;
        for part in 1..horizons(&mut content).len() {
            let mut altered = content.clone();
            *horizons(&mut altered)[part] = 100_000.into();
            let loaded: Result<Box<dyn FittedForecaster>> =
                model_file::from_bytes(&model_file::to_bytes(&altered)?);
            assert!(loaded.is_err(), "part {part} of {name}");
            refused += 1;
        }
    }
    assert!(refused > 50, "only {refused} parts were found");
    Ok(())
}
