use std::any::Any;

use approx::assert_abs_diff_eq;
use ensemble_fusion::Fusion;
use forecast_core::testing::{ForecasterSuite, daily_cycle};
use forecast_core::{
    Dataset, Error, FittedForecaster, Forecast, Forecaster, Matrix, ModelInfo, Result, Series,
    Span, Step, Task,
};
use ts_compose::{Naive, SeasonalNaive};

/// A user's own model, which forecasts `self.0(origin, step, training length)`.
#[derive(Clone, Copy, Debug)]
struct Scripted(fn(usize, usize, usize) -> f64);

#[derive(Debug)]
struct FittedScripted(Scripted, usize, ModelInfo);

impl Forecaster for Scripted {
    fn fit(&self, data: &Dataset, task: &Task) -> Result<Box<dyn FittedForecaster>> {
        Ok(Box::new(FittedScripted(*self, data.len(), ModelInfo::new("scripted", data, task)?)))
    }
}

impl FittedForecaster for FittedScripted {
    fn predict(&self, data: &Dataset) -> Result<Forecast> {
        let Self(Scripted(script), trained, info) = self;
        info.check(data)?;
        let (horizon, levels) = (info.task.horizon(), info.task.levels());
        let points: Vec<f64> =
            (0..horizon).map(|step| script(data.len(), step, *trained)).collect();
        let quantiles =
            Matrix::from_fn(horizon, levels.len(), |step, at| points[step] * 2.0 * levels[at]);
        info.forecast(data, points)?.with_quantiles(levels, quantiles)
    }

    fn info(&self) -> &ModelInfo {
        &self.2
    }

    fn as_any(&self) -> &dyn Any {
        self
    }
}

fn zeros(len: usize) -> Dataset {
    let grid = daily_cycle(1, Step::hours(1)).map(|data| data.grid().clone());
    Dataset::new(
        "x",
        grid.and_then(|grid| Series::new(grid, vec![0.0; len])).expect("a valid series"),
    )
}

fn with_baselines(fusion: Fusion) -> Fusion {
    fusion.member("last", Naive::new()).member("seasonal", SeasonalNaive::new())
}

#[test]
fn fusions_conform() {
    let learnt = Fusion::least_squares().by_lead(true).adapt(Span::days(2));
    for fusion in [Fusion::median(), Fusion::auto().refit(false), learnt] {
        ForecasterSuite::new().run(&with_baselines(fusion.max_origins(40))).unwrap();
    }
}

#[test]
fn members_are_judged_on_what_they_did_not_see() {
    let memoriser = Scripted(|origin, _, trained| if origin < trained { 0.0 } else { 5.0 });
    let fusion =
        Fusion::auto().member("memoriser", memoriser).member("honest", Scripted(|_, _, _| 1.0));
    let model = fusion.fit(&zeros(200), &Task::new(1)).unwrap();
    assert_eq!(model.members().map(|(name, _)| name).collect::<Vec<_>>(), ["honest"]);
    let losses: Vec<_> = model.ranking().unwrap().members().collect();
    assert_eq!(losses, [("memoriser", 25.0), ("honest", 1.0)]);
}

#[test]
fn weights_differ_by_lead() {
    let (near, far) =
        (Scripted(|_, step, _| step as f64), Scripted(|_, step, _| 1.0 - step as f64));
    let fusion = Fusion::inverse_error().member("near", near).member("far", far).by_lead(true);
    let model = fusion.fit(&zeros(4000), &Task::new(2)).unwrap();
    assert!(model.weights(0).unwrap()[0] > 0.95 && model.weights(1).unwrap()[0] < 0.05);
    assert!(model.predict(&zeros(4000)).unwrap().values().iter().all(|&value| value < 0.05));
    assert_eq!(model.weights(2), None);
}

#[test]
fn weights_adapt_to_errors_after_the_training_span_only() {
    let fusion = Fusion::mean()
        .member("right", Scripted(|_, _, _| 0.0))
        .member("wrong", Scripted(|_, _, _| 4.0));
    let model = fusion.adapt(20).fit(&zeros(100), &Task::new(2)).unwrap();
    let forecast = |len| model.predict(&zeros(len)).unwrap().values()[0];
    assert_eq!((forecast(100), forecast(120), forecast(500)), (2.0, 1.0, 1.0));
    assert_abs_diff_eq!(forecast(110), 4.0 / 3.0, epsilon = 1e-12);
}

#[test]
fn quantiles_fuse_level_by_level() {
    let fusion = Fusion::weighted([3.0, 1.0]).member("a", Scripted(|_, _, _| 2.0));
    let task = Task::new(1).quantiles([0.25, 0.75]);
    let model = fusion.clone().member("b", Scripted(|_, _, _| 10.0)).fit(&zeros(9), &task).unwrap();
    let forecast = model.predict(&zeros(9)).unwrap();
    assert_eq!(
        (forecast.quantile(0.25), forecast.quantile(0.75)),
        (Some(&[2.0][..]), Some(&[6.0][..]))
    );
    let refused = fusion.member("b", Naive::new()).fit(&zeros(9), &task);
    assert!(matches!(refused, Err(Error::NoQuantiles { .. })));
}

#[test]
fn a_failing_member_is_an_error_or_a_note() {
    let fragile = Scripted(|origin, _, _| if origin == 11 { f64::NAN } else { 3.0 });
    let fusion =
        Fusion::mean().member("steady", Scripted(|_, _, _| 1.0)).member("fragile", fragile);
    let (task, cuts) = (Task::new(1), [zeros(10), zeros(11)]);
    let error = fusion.fit(&cuts[0], &task).unwrap().predict_many(&cuts).unwrap_err();
    assert!(error.to_string().contains("`fragile`"), "{error}");

    let fusion = fusion.member("greedy", SeasonalNaive::new());
    assert!(matches!(fusion.fit(&cuts[0], &task), Err(Error::TooShort { .. })));
    let model = fusion.drop_failed(true).fit(&cuts[0], &task).unwrap();
    let forecasts = model.predict_many(&cuts).unwrap();
    let found: Vec<_> = forecasts.iter().map(|one| (one.values()[0], one.notes().len())).collect();
    assert_eq!(found, [(2.0, 1), (1.0, 2)]);
    let alone = Fusion::mean().member("greedy", SeasonalNaive::new()).drop_failed(true);
    assert!(matches!(alone.fit(&cuts[0], &task), Err(Error::TooShort { .. })));
}

#[test]
fn contradictory_settings_are_refused() {
    let bad = [
        Fusion::weighted([1.0]),
        Fusion::median().adapt(48),
        Fusion::mean().by_lead(true),
        Fusion::mean().adapt(1_000_000_000),
        Fusion::auto().holdout(1.0),
        Fusion::mean().member("last", Naive::new()),
    ];
    for fusion in bad.map(with_baselines).into_iter().chain([Fusion::mean()]) {
        let result = fusion.fit(&zeros(900), &Task::new(1));
        assert!(matches!(result, Err(Error::Parameter { .. })), "{fusion:?}");
    }
}
