use std::collections::HashMap;

use forecast_core::{FitOptions, Matrix};

/// A table with the lines that scikit-learn fits to it.
#[derive(serde::Deserialize)]
pub(crate) struct Case {
    x: Vec<Vec<f64>>,
    pub(crate) y: Vec<f64>,
    pub(crate) weights: Vec<f64>,
    lines: HashMap<String, Vec<f64>>,
}

/// A tall table and a wide one.
pub(crate) fn cases() -> [Case; 2] {
    serde_json::from_str(include_str!("../fixtures/scikit_learn.json")).expect("a valid fixture")
}

impl Case {
    pub(crate) fn x(&self) -> Matrix {
        Matrix::from_rows(&self.x).expect("rows of one length")
    }

    pub(crate) fn options(&self) -> FitOptions<'_> {
        FitOptions::new().weights(&self.weights)
    }

    #[track_caller]
    pub(crate) fn assert_line(&self, name: &str, intercept: f64, slopes: &[f64], tolerance: f64) {
        assert_close(&[&[intercept], slopes].concat(), &self.lines[name], tolerance);
    }
}

#[track_caller]
pub(crate) fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    approx::assert_abs_diff_eq!(found, expected, epsilon = tolerance);
}

/// `x` in wildly different units, one of them with a large offset.
pub(crate) fn in_other_units(x: &Matrix) -> Matrix {
    let units = [(1e-9, 0.0), (1e12, 0.0), (1.0, 1e6), (-3.0, 2.0)];
    Matrix::from_fn(x.rows(), 4, |row, j| units[j].0 * x.row(row)[j] + units[j].1)
}
