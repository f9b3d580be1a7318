use std::ops::RangeInclusive;

use super::domain::repeated;
use super::{Domain, Params};
use crate::{Error, Result};

/// The parameters to search, each with a name and a [`Domain`].
///
/// Optimizers work on *points*: one coordinate from 0 to 1 for each parameter.
///
/// ```
/// use forecast_core::search::SearchSpace;
///
/// let space = SearchSpace::new()
///     .log("c", 0.01..=100.0)
///     .integer("lags", 1..=4)
///     .choice("kernel", ["linear", "rbf"]);
/// let params = space.decode(&[0.5, 0.3, 0.9]);
/// assert_eq!(params.to_string(), "c=1 lags=2 kernel=rbf");
/// assert_eq!(space.encode(&params)?[1..], [0.375, 0.75]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SearchSpace(Vec<(String, Domain)>);

impl SearchSpace {
    /// No parameters yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a real parameter.
    pub fn real(self, name: impl Into<String>, range: RangeInclusive<f64>) -> Self {
        self.with(name, Domain::Real { low: *range.start(), high: *range.end(), log: false })
    }

    /// Adds a positive real parameter whose order of magnitude is what matters.
    pub fn log(self, name: impl Into<String>, range: RangeInclusive<f64>) -> Self {
        self.with(name, Domain::Real { low: *range.start(), high: *range.end(), log: true })
    }

    /// Adds a whole number.
    pub fn integer(self, name: impl Into<String>, range: RangeInclusive<i64>) -> Self {
        self.with(name, Domain::Integer { low: *range.start(), high: *range.end(), log: false })
    }

    /// Adds a positive whole number whose order of magnitude is what matters.
    pub fn log_integer(self, name: impl Into<String>, range: RangeInclusive<i64>) -> Self {
        self.with(name, Domain::Integer { low: *range.start(), high: *range.end(), log: true })
    }

    /// Adds a categorical parameter.
    pub fn choice(
        self,
        name: impl Into<String>,
        choices: impl IntoIterator<Item = impl ToString>,
    ) -> Self {
        self.with(name, Domain::Choice(choices.into_iter().map(|x| x.to_string()).collect()))
    }

    /// The number of parameters.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no parameters.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The names with their domains, in the order of a point's coordinates.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Domain)> {
        self.0.iter().map(|(name, domain)| (name.as_str(), domain))
    }

    /// The number of combinations, unless there are too many to count.
    pub fn size(&self) -> Option<u64> {
        self.iter().try_fold(1, |size, (_, domain)| domain.size()?.checked_mul(size))
    }

    /// The values at `point`. Coordinates are clamped, and absent ones count as 0.
    pub fn decode(&self, point: &[f64]) -> Params {
        let units = point.iter().copied().chain(std::iter::repeat(0.0));
        let values = self.iter().zip(units);
        values
            .fold(Params::new(), |all, ((name, domain), unit)| all.with(name, domain.decode(unit)))
    }

    /// The point of `params`. Fails if a value is absent or outside its domain.
    pub fn encode(&self, params: &Params) -> Result<Vec<f64>> {
        let encode = |(name, domain): (&str, &Domain)| {
            let value = params.value(name)?;
            let outside =
                || Error::parameter(name, format!("is {value}, outside the search space"));
            domain.encode(value).ok_or_else(outside)
        };
        self.iter().map(encode).collect()
    }

    /// Fails if there is no parameter, a name or choice repeats, or a range is empty, not finite,
    /// or not positive on a logarithmic scale.
    pub fn check(&self) -> Result<()> {
        if self.is_empty() {
            return Err(Error::parameter("space", "needs at least one parameter to search"));
        }
        if let Some(name) = repeated(self.0.iter().map(|(name, _)| name)) {
            return Err(Error::parameter(name, "is in the search space twice"));
        }
        self.iter().try_for_each(|(name, domain)| {
            domain.problem().map_or(Ok(()), |problem| Err(Error::parameter(name, problem)))
        })
    }

    fn with(mut self, name: impl Into<String>, domain: Domain) -> Self {
        self.0.push((name.into(), domain));
        self
    }
}
