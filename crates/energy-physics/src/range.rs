use forecast_core::{Error, Result};

/// `value`, or an error about the setting `name` if it lies outside `low..=high`.
pub(crate) fn within(name: &str, value: f64, low: f64, high: f64) -> Result<f64> {
    Error::check_range(name, value, low..=high).map(|()| value)
}
