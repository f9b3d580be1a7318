use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;

use energy_physics::Site;
use forecast_core::{Dataset, Error, FittedForecaster, Forecaster, Result, Task};

use super::{Entry, Setting};

/// A model of the catalogue with its settings as text, as a command line or a file gives them.
#[derive(Clone, Debug)]
pub struct ModelSpec {
    entry: &'static Entry,
    settings: BTreeMap<&'static str, String>,
    pub(crate) site: Option<Site>,
    pub(crate) capacity: Option<f64>,
    pub(crate) holiday: Option<String>,
}

impl ModelSpec {
    /// The model called `name`, with its defaults. Fails if there is none.
    pub fn new(name: &str) -> Result<Self> {
        let entry = super::entry(name)?;
        Ok(Self { entry, settings: BTreeMap::new(), site: None, capacity: None, holiday: None })
    }

    /// Changes a setting. Fails if the model has none called `key`.
    pub fn set(mut self, key: &str, value: impl Display) -> Result<Self> {
        let keys = || self.entry.settings().map(Setting::key);
        let Some(key) = keys().find(|&candidate| candidate == key) else {
            let (name, keys) = (self.entry.name, keys().collect::<Vec<_>>().join(", "));
            let choice = if keys.is_empty() { "it has none" } else { "choose from " };
            return Err(Error::parameter(
                key,
                format!("is not a setting of {name}; {choice}{keys}"),
            ));
        };
        self.settings.insert(key, value.to_string());
        Ok(self)
    }

    /// Where the plant or station is, for the models that follow the sun.
    pub fn site(self, site: Site) -> Self {
        Self { site: Some(site), ..self }
    }

    /// Keeps every forecast between zero and `capacity`.
    pub fn capacity(self, capacity: f64) -> Self {
        Self { capacity: Some(capacity), ..self }
    }

    /// Names the known column that is non-zero on holidays.
    pub fn holiday(self, column: impl Into<String>) -> Self {
        Self { holiday: Some(column.into()), ..self }
    }

    /// The model's entry in the catalogue.
    pub fn entry(&self) -> &'static Entry {
        self.entry
    }

    /// Fails if a setting's value cannot be read. Ranges are checked by the fit.
    pub fn check(&self) -> Result<()> {
        (self.entry.build)(self).map(drop)
    }

    /// The value of a setting, if it was given.
    pub(crate) fn get<T: FromStr<Err: Display>>(&self, key: &str) -> Result<Option<T>> {
        let parse = |text: &String| {
            text.parse()
                .map_err(|error| Error::parameter(key, format!("cannot be `{text}`: {error}")))
        };
        self.settings.get(key).map(parse).transpose()
    }

    /// Passes a setting to the builder method `change`, if it was given.
    pub(crate) fn apply<M, T: FromStr<Err: Display>>(
        &self,
        model: M,
        key: &str,
        change: impl FnOnce(M, T) -> M,
    ) -> Result<M> {
        Ok(match self.get(key)? {
            Some(value) => change(model, value),
            None => model,
        })
    }
}

impl Forecaster for ModelSpec {
    fn fit(&self, data: &Dataset, task: &Task) -> Result<Box<dyn FittedForecaster>> {
        (self.entry.build)(self)?.fit(data, task)
    }
}
