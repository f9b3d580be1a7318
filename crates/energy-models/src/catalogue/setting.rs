use std::ops::RangeInclusive;

use forecast_core::search::SearchSpace;

/// One setting of a model in the catalogue.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    key: &'static str,
    default: &'static str,
    help: &'static str,
    range: Option<Range>,
}

/// The values that tuning tries.
#[derive(Clone, Copy, Debug)]
enum Range {
    Real(f64, f64),
    Log(f64, f64),
    Integer(i64, i64),
    Choice(&'static [&'static str]),
}

impl Setting {
    /// `default` only describes: a setting that is not given leaves the model as it is built.
    pub(crate) const fn new(key: &'static str, default: &'static str, help: &'static str) -> Self {
        Self { key, default, help, range: None }
    }

    pub(crate) const fn tune_real(self, range: RangeInclusive<f64>) -> Self {
        Self { range: Some(Range::Real(*range.start(), *range.end())), ..self }
    }

    pub(crate) const fn tune_log(self, range: RangeInclusive<f64>) -> Self {
        Self { range: Some(Range::Log(*range.start(), *range.end())), ..self }
    }

    pub(crate) const fn tune_integer(self, range: RangeInclusive<i64>) -> Self {
        Self { range: Some(Range::Integer(*range.start(), *range.end())), ..self }
    }

    pub(crate) const fn tune_choice(self, choices: &'static [&'static str]) -> Self {
        Self { range: Some(Range::Choice(choices)), ..self }
    }

    /// `space` with this setting, if tuning searches over it.
    pub(super) fn add_to(&self, space: SearchSpace) -> SearchSpace {
        match self.range {
            Some(Range::Real(low, high)) => space.real(self.key, low..=high),
            Some(Range::Log(low, high)) => space.log(self.key, low..=high),
            Some(Range::Integer(low, high)) => space.integer(self.key, low..=high),
            Some(Range::Choice(choices)) => space.choice(self.key, choices.iter().copied()),
            None => space,
        }
    }

    /// Its name.
    pub fn key(&self) -> &'static str {
        self.key
    }

    /// Its default, as a value or in words.
    pub fn default(&self) -> &'static str {
        self.default
    }

    /// What it means, in one line.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// Whether tuning searches over it.
    pub fn is_tuned(&self) -> bool {
        self.range.is_some()
    }
}
