//! The checks of settings and inputs that both models share.

use std::ops::RangeInclusive;

use forecast_core::{Error, MatrixView, Result};

pub(crate) const TREES: RangeInclusive<usize> = 1..=100_000;
pub(crate) const BINS: RangeInclusive<usize> = 2..=255;
pub(crate) const POSITIVE: RangeInclusive<usize> = 1..=usize::MAX;

pub(crate) fn share(name: &str, value: f64, most: f64) -> Result<()> {
    if value > 0.0 && value <= most {
        return Ok(());
    }
    Err(Error::parameter(name, format!("must be above 0 and at most {most}, but is {value}")))
}

/// Fails unless `x` has `features` columns of finite or missing values.
pub(crate) fn queries(x: MatrixView<'_>, features: usize) -> Result<()> {
    x.check_columns(features)?;
    let Some(at) = x.values().iter().position(|value| value.is_infinite()) else { return Ok(()) };
    let (row, column) = (at / features, at % features);
    Err(Error::data(format!("row {row}, column {column} is infinite; use NaN for a missing value")))
}

/// Fails on values that only a damaged model can give.
pub(crate) fn predictions(values: &[f64]) -> Result<()> {
    if values.iter().all(|value| value.is_finite()) {
        return Ok(());
    }
    Err(Error::numerical("the trees give a value that is not finite; fit the model again"))
}

/// Fails with `problem` unless a loaded model `is_sound`.
pub(crate) fn loaded(is_sound: bool, problem: &str) -> Result<()> {
    if is_sound { Ok(()) } else { Err(Error::model_file(problem)) }
}
