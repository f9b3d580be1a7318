use std::collections::BTreeMap;

use approx::assert_abs_diff_eq;
use forecast_core::{FitOptions, FittedRegressor, Matrix, model_file};
use kernel_svr::{FittedSvc, Kernel, Svc, Svr};
use serde::Deserialize;

#[derive(Deserialize)]
struct Reference {
    x: Vec<Vec<f64>>,
    y: Vec<f64>,
    weights: Vec<f64>,
    labels: Vec<usize>,
    queries: Vec<Vec<f64>>,
    results: BTreeMap<String, BTreeMap<String, Expected>>,
}

#[derive(Deserialize)]
struct Expected {
    values: Vec<f64>,
    intercepts: Vec<f64>,
    #[serde(default)]
    labels: Vec<usize>,
}

/// The kernels with their γ and coef0.
const KERNELS: [(Kernel, f64, f64); 4] = [
    (Kernel::Linear, 1.0, 0.0),
    (Kernel::Polynomial, 0.3, 1.0),
    (Kernel::Rbf, 0.3, 0.0),
    (Kernel::Sigmoid, 0.02, -0.3),
];

/// The solver's tolerance, and the agreement that it must give. The loose one computes the RBF
/// kernel in single precision. LIBSVM's own rounding limits the tight one.
const TOLERANCES: [(f64, f64); 2] = [(1e-8, 2e-4), (1e-3, 1e-2)];

fn reference() -> (Reference, Matrix, Matrix) {
    let all: Reference = serde_json::from_str(include_str!("../fixtures/reference.json")).unwrap();
    let (x, queries) = (Matrix::from_rows(&all.x), Matrix::from_rows(&all.queries));
    (all, x.unwrap(), queries.unwrap())
}

#[test]
fn every_regression_agrees_with_its_reference() {
    let (all, x, queries) = reference();
    let options = FitOptions::new().weights(&all.weights);
    for (kernel, gamma, coef0) in KERNELS {
        for (tolerance, agreement) in TOLERANCES {
            let svr =
                || Svr::new().kernel(kernel).gamma(gamma).coef0(coef0).c(2.0).tolerance(tolerance);
            let variants = [
                ("epsilon", svr().epsilon(0.1)),
                ("nu", svr().nu(0.4)),
                ("least-squares", svr().least_squares()),
            ];
            for (name, svr) in variants {
                println!("{kernel}, {name}, {tolerance}");
                let expected = &all.results[&kernel.to_string()][name];
                let model = svr.fit(x.view(), &all.y, &options).unwrap();
                let values = model.predict(queries.view()).unwrap();
                assert!(model.converged());
                assert_abs_diff_eq!(&values[..], &expected.values[..], epsilon = agreement);
                assert_abs_diff_eq!(model.intercept(), expected.intercepts[0], epsilon = agreement);
            }
        }
    }
}

#[test]
fn the_classifier_agrees_with_its_reference_and_saves() {
    let (all, x, queries) = reference();
    let options = FitOptions::new().weights(&all.weights);
    for (kernel, gamma, coef0) in KERNELS {
        for (tolerance, agreement) in TOLERANCES {
            println!("{kernel}, {tolerance}");
            let svc =
                Svc::new().kernel(kernel).gamma(gamma).coef0(coef0).c(2.0).tolerance(tolerance);
            let bytes = model_file::to_bytes(&svc.fit(x.view(), &all.labels, &options).unwrap());
            let model: FittedSvc = model_file::from_bytes(&bytes.unwrap()).unwrap();
            let expected = &all.results[&kernel.to_string()]["classifier"];
            let values = model.decision_values(queries.view()).unwrap();
            assert!(model.converged());
            assert_abs_diff_eq!(values.values(), &expected.values[..], epsilon = agreement);
            assert_abs_diff_eq!(
                &model.intercepts()[..],
                &expected.intercepts[..],
                epsilon = agreement
            );
            assert_eq!(model.predict(queries.view()).unwrap(), expected.labels);
        }
    }
}
