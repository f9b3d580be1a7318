use std::collections::BTreeMap;
use std::f64::consts::TAU;

use forecast_core::{Decomposer, Span, model_file};
use ts_preprocess::*;

use crate::{NAN, assert_close, hourly};

fn fixture(name: &str) -> Vec<f64> {
    let all = serde_json::from_str::<BTreeMap<&str, _>>(include_str!("../fixtures/reference.json"));
    all.ok().and_then(|mut all| all.remove(name)).expect("the fixture has it")
}

fn gappy() -> Vec<f64> {
    let rows = fixture("values").into_iter().zip(fixture("kept"));
    rows.map(|(value, kept)| if kept == 1.0 { value } else { NAN }).collect()
}

#[test]
fn smoothers_match_scipy() {
    let values = fixture("values");
    assert_close(&savitzky_golay(&values, 11, 3).unwrap(), &fixture("savitzky_golay"), 1e-9);
    assert_close(&spline_trend(&values, 0.9).unwrap(), &fixture("supple_spline"), 1e-9);
    assert_close(&spline_trend(&values, 1e-4).unwrap(), &fixture("stiff_spline"), 1e-8);
    assert_close(&spline_trend(&gappy(), 0.05).unwrap(), &fixture("gappy_spline"), 1e-9);
    assert_close(&polynomial_trend(&gappy(), 7).unwrap(), &fixture("gappy_polynomial"), 1e-9);
}

#[test]
fn statistics_match_scipy_and_statsmodels() {
    let values = fixture("values");
    assert_close(&autocorrelation(&values, 12).unwrap(), &fixture("autocorrelation"), 1e-9);
    let partial = partial_autocorrelation(&values, 12).unwrap();
    assert_close(&partial, &fixture("partial_autocorrelation"), 1e-9);
    let s = Summary::new(&values).unwrap();
    assert_close(&[s.mean, s.deviation, s.skewness, s.excess_kurtosis], &fixture("moments"), 1e-9);
    let quartiles = [s.min, s.lower_quartile, s.median, s.upper_quartile, s.max];
    assert_close(&quartiles, &fixture("quartiles"), 1e-9);
}

#[test]
fn the_spline_runs_from_a_line_to_interpolation() {
    let line = polynomial_trend(&gappy(), 1).unwrap();
    assert_close(&spline_trend(&gappy(), 0.0).unwrap(), &line, 1e-9);
    assert_close(&spline_trend(&fixture("values"), 1.0).unwrap(), &fixture("values"), 1e-5);
    let ends = spline_trend(&[NAN, NAN, 2.0, 3.0, NAN], 0.5).unwrap();
    assert_close(&ends, &[0.0, 1.0, 2.0, 3.0, 4.0], 1e-12);
}

#[test]
fn a_very_stiff_spline_still_halves_its_period() {
    const PERIOD: usize = 40_000;
    let wave = (0..10 * PERIOD).map(|i| 1e6 + (TAU * i as f64 / PERIOD as f64).cos());
    let trend = SplineTrend::period(PERIOD).trend(&hourly(wave.collect::<Vec<_>>())).unwrap();
    assert_close(&[trend[5 * PERIOD] - 1e6], &[0.5], 1e-6);
}

#[test]
fn smoothing_keeps_polynomials_and_never_crosses_a_gap() {
    let value = |i: usize| match i {
        20 | 22 | 26 => NAN,
        0..20 => (i * i) as f64,
        _ => 1e4 - 3.0 * i as f64,
    };
    let values: Vec<f64> = (0..3000).map(value).collect();
    assert_close(&savitzky_golay(&values, 7, 2).unwrap(), &values, 1e-9);
    assert_close(&savitzky_golay(&values, 1_000_000_001, 2).unwrap(), &values, 1e-8);
}

#[test]
fn decomposers_add_up_and_save() {
    let history = hourly(gappy());
    let all: [&dyn Decomposer; 2] =
        [&SplineTrend::period(Span::days(1)), &PolynomialTrend::degree(3)];
    for decomposer in all {
        let parts = decomposer.decompose(&history).unwrap();
        let (trend, residual) = (parts[0].series.values(), parts[1].series.values());
        let sum: Vec<f64> = trend.iter().zip(residual).map(|(a, b)| a + b).collect();
        assert_close(&sum, history.values(), 1e-12);
        let bytes = model_file::to_bytes(decomposer).unwrap();
        let loaded: Box<dyn Decomposer> = model_file::from_bytes(&bytes).unwrap();
        assert_eq!(loaded.decompose(&history).unwrap(), parts);
    }
}

#[test]
fn constants_stay_and_bad_input_is_refused() {
    let flat = [0.1; 9];
    assert_eq!(spline_trend(&flat, 0.3).unwrap(), flat);
    assert_eq!(polynomial_trend(&flat, 4).unwrap(), flat);
    assert_eq!(partial_autocorrelation(&flat, 2).unwrap(), [1.0, 0.0, 0.0]);
    assert_eq!(Summary::new(&flat).unwrap().skewness, 0.0);
    let results = [
        spline_trend(&flat, NAN),
        spline_trend(&[NAN], 0.5),
        spline_trend(&[1e308, -1e308, 1e308], 0.5),
        polynomial_trend(&flat, 9),
        polynomial_trend(&flat, usize::MAX),
        savitzky_golay(&flat, 4, 2),
        savitzky_golay(&[f64::INFINITY], 5, 2),
        autocorrelation(&flat, usize::MAX),
    ];
    assert!(results.iter().all(Result::is_err), "{results:?}");
}
