use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// A value for each parameter of a [`SearchSpace`](super::SearchSpace).
///
/// It prints as `name=value` pairs, with reals rounded to six digits.
///
/// ```
/// use forecast_core::search::Params;
///
/// let params = Params::new().with("c", 2.5).with("lags", 24).with("kernel", "rbf");
/// assert_eq!((params.real("c")?, params.count("lags")?), (2.5, 24));
/// assert_eq!(params.to_string(), "c=2.5 lags=24 kernel=rbf");
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Params(Vec<(String, ParamValue)>);

/// The value of one parameter. It prints in full, so that the text parses back to it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ParamValue {
    /// A real number.
    Real(f64),
    /// A whole number.
    Integer(i64),
    /// One of a list of names.
    Choice(String),
}

impl Params {
    /// No values yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the value of `name`.
    pub fn with(mut self, name: impl Into<String>, value: impl Into<ParamValue>) -> Self {
        let (name, value) = (name.into(), value.into());
        match self.0.iter_mut().find(|(held, _)| *held == name) {
            Some((_, held)) => *held = value,
            None => self.0.push((name, value)),
        }
        self
    }

    /// The value of `name`. Fails if there is none.
    pub fn value(&self, name: &str) -> Result<&ParamValue> {
        self.iter().find(|(held, _)| *held == name).map(|(_, value)| value).ok_or_else(|| {
            let names: Vec<_> = self.iter().map(|(name, _)| name).collect();
            Error::parameter(name, format!("is not among the parameters: {}", names.join(", ")))
        })
    }

    /// A number of either kind. Fails if `name` is absent or a choice.
    pub fn real(&self, name: &str) -> Result<f64> {
        self.read(name, "a number", ParamValue::number)
    }

    /// A whole number. Fails if `name` is absent or of another kind.
    pub fn integer(&self, name: &str) -> Result<i64> {
        self.read(name, "a whole number", |value| match value {
            ParamValue::Integer(integer) => Some(*integer),
            _ => None,
        })
    }

    /// A whole number as a size. Fails if `name` is absent, of another kind or negative.
    pub fn count(&self, name: &str) -> Result<usize> {
        let integer = self.integer(name)?;
        usize::try_from(integer)
            .map_err(|_| Error::parameter(name, format!("is {integer}, not a count")))
    }

    /// A chosen name. Fails if `name` is absent or a number.
    pub fn choice(&self, name: &str) -> Result<&str> {
        self.read(name, "a choice", |value| match value {
            ParamValue::Choice(choice) => Some(choice.as_str()),
            _ => None,
        })
    }

    /// The names with their values, in the order of the space.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &ParamValue)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }

    fn read<'a, T>(
        &'a self,
        name: &str,
        kind: &str,
        convert: impl FnOnce(&'a ParamValue) -> Option<T>,
    ) -> Result<T> {
        let value = self.value(name)?;
        convert(value).ok_or_else(|| Error::parameter(name, format!("is {value}, not {kind}")))
    }
}

impl ParamValue {
    pub(super) fn number(&self) -> Option<f64> {
        match *self {
            Self::Real(real) => Some(real),
            Self::Integer(integer) => Some(integer as f64),
            Self::Choice(_) => None,
        }
    }
}

impl From<f64> for ParamValue {
    fn from(real: f64) -> Self {
        Self::Real(real)
    }
}

impl From<i64> for ParamValue {
    fn from(integer: i64) -> Self {
        Self::Integer(integer)
    }
}

impl From<&str> for ParamValue {
    fn from(choice: &str) -> Self {
        Self::Choice(choice.into())
    }
}

impl fmt::Display for ParamValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Real(real) => real.fmt(f),
            Self::Integer(integer) => integer.fmt(f),
            Self::Choice(choice) => choice.fmt(f),
        }
    }
}

impl fmt::Display for Params {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().enumerate().try_for_each(|(index, (name, value))| {
            let space = if index == 0 { "" } else { " " };
            match value {
                ParamValue::Real(real) => write!(f, "{space}{name}={}", six_digits(*real)),
                _ => write!(f, "{space}{name}={value}"),
            }
        })
    }
}

pub(super) fn six_digits(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}
