use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::{Error, Result};

impl Error {
    /// Fails with [`Error::Parameter`] unless the setting `name` lies in `range`. NaN lies in none.
    pub fn check_range<T: PartialOrd + Display>(
        name: &str,
        value: T,
        range: RangeInclusive<T>,
    ) -> Result<()> {
        let bound = match range.into_inner() {
            (low, high) if low <= value && value <= high => return Ok(()),
            (low, _) if value < low => format!("at least {low}"),
            (low, high) => format!("from {low} to {high}"),
        };
        Err(Self::parameter(name, format!("must be {bound}, but is {value}")))
    }
}
