use approx::assert_abs_diff_eq;
use forecast_core::testing::{RegressorSuite, table};
use forecast_core::{Error, FitOptions, FittedRegressor, Matrix, MatrixView};
use kernel_svr::{FittedSvc, Svc, Svr};

fn changed(x: &Matrix, change: impl Fn(f64) -> f64) -> Matrix {
    Matrix::from_fn(x.rows(), x.columns(), |row, column| change(x.row(row)[column]))
}

#[test]
fn every_variant_conforms() {
    let small_cache = Svr::rbf().cache_bytes(1 << 16);
    let others = [Svr::linear().nu(0.5), Svr::polynomial(2).coef0(1.0).least_squares()];
    for svr in [Svr::rbf(), small_cache, Svr::sigmoid().gamma(0.02)].into_iter().chain(others) {
        RegressorSuite::new().run(&svr).unwrap();
    }
}

#[test]
fn a_huge_c_on_unscaled_data_stops_at_the_cap_and_says_so() {
    let (x, y) = table(150, 1);
    let x = changed(&x, |value| 1e4 * value);
    for (svr, cap) in [(Svr::linear(), 1_000_000), (Svr::linear().nu(0.5).max_iterations(999), 999)]
    {
        let model = svr.c(1e9).fit(x.view(), &y, &FitOptions::new()).unwrap();
        assert!(!model.converged() && model.report().violation > 1e-3);
        assert_eq!(model.report().iterations, cap);
        assert!(model.notes()[0].contains("did not converge"));
        assert!(model.predict(x.view()).unwrap().iter().all(|value| value.is_finite()));
    }
}

#[test]
fn units_and_offsets_do_not_change_the_fit() {
    let (x, y) = table(150, 2);
    let predict = |unit: f64, offset: f64| {
        let x = changed(&x, |value| unit * value + offset);
        let y: Vec<f64> = y.iter().map(|value| unit * value + offset).collect();
        let svr = Svr::rbf().c(unit).epsilon(0.1 * unit).tolerance(1e-4 * unit);
        let predicted = svr.fit(x.view(), &y, &FitOptions::new()).unwrap().predict(x.view());
        predicted.unwrap().iter().map(|value| (value - offset) / unit).collect::<Vec<_>>()
    };
    for (unit, offset) in [(1e-9, 0.0), (1e12, 0.0), (1e-40, 0.0), (1e40, 0.0), (1.0, 1e9)] {
        assert_abs_diff_eq!(&predict(unit, offset)[..], &predict(1.0, 0.0)[..], epsilon = 1e-3);
    }
}

#[test]
fn absurd_values_give_an_error_or_a_sound_value() {
    let ((x, y), options) = (table(50, 3), FitOptions::new());
    let far = MatrixView::from_row(&[1e300, -1e300, 0.0, 1.0]);
    let model = Svr::rbf().fit(x.view(), &y, &options).unwrap();
    assert_eq!(model.predict(far).unwrap(), [model.intercept()]);
    assert!(Svr::polynomial(3).fit(x.view(), &y, &options).unwrap().predict(far).is_err());
    let huge = changed(&x, |value| 1e200 * value);
    for svr in [Svr::rbf(), Svr::linear(), Svr::polynomial(3)] {
        assert!(svr.fit(huge.view(), &y, &options).is_err(), "{svr:?}");
    }
}

#[test]
fn settings_out_of_range_are_named() {
    let ((x, y), svr) = (table(5, 1), Svr::new);
    for (bad, name) in [
        (svr().c(0.0), "c"),
        (svr().epsilon(-1.0), "epsilon"),
        (svr().nu(1.5), "nu"),
        (svr().gamma(f64::NAN), "gamma"),
        (svr().degree(1_000_000_000), "degree"),
        (svr().tolerance(0.0), "tolerance"),
        (svr().max_iterations(0), "max_iterations"),
        (svr().cache_bytes(10), "cache_bytes"),
    ] {
        let error = bad.fit(x.view(), &y, &FitOptions::new()).unwrap_err();
        assert!(matches!(error, Error::Parameter { name: named, .. } if named == name));
    }
}

#[test]
fn the_classifier_copes_with_one_class_and_refuses_a_damaged_file() {
    let (x, _) = table(4, 1);
    let options = FitOptions::new().weights(&[1.0, 1.0, 0.0, 1.0]);
    let lone = Svc::new().fit(x.view(), &[5, 5, 2, 5], &options).unwrap();
    assert_eq!(lone.predict(x.view()).unwrap(), [5; 4]);
    assert!(Svc::new().fit(x.view(), &[1, 2], &options).is_err());

    let text = serde_json::to_string(&Svc::new().fit(x.view(), &[5, 1, 2, 5], &options).unwrap());
    let text = text.unwrap();
    assert!(serde_json::from_str::<FittedSvc>(&text).is_ok());
    for (sound, damaged) in
        [("\"classes\":[", "\"classes\":[0,"), ("\"vectors\":[", "\"vectors\":[9")]
    {
        assert!(serde_json::from_str::<FittedSvc>(&text.replace(sound, damaged)).is_err());
    }
}
