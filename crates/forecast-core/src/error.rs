use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use jiff::Timestamp;

/// The result of anything that can fail in wattcast.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. The text names the cause and, where there is one, the remedy.
///
/// Match on the variants with `..`, and make them with the constructors.
///
/// ```
/// use forecast_core::Error;
///
/// let error = Error::too_short("a weekly lag", 168, 24);
/// assert!(matches!(error, Error::TooShort { needed: 168, .. }));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range, or contradicts another.
    #[error("`{name}` {problem}")]
    #[non_exhaustive]
    Parameter {
        /// The setting.
        name: String,
        /// The rest of the sentence, such as "must be positive, but is 0".
        problem: String,
    },
    /// The data cannot be used as it is.
    #[error("{problem}")]
    #[non_exhaustive]
    Data {
        /// What is wrong, and where.
        problem: String,
    },
    /// There are too few values.
    #[error("{what} needs at least {needed} values, but has {given}")]
    #[non_exhaustive]
    TooShort {
        /// What needs them.
        what: String,
        /// The fewest values that will do.
        needed: usize,
        /// The values at hand.
        given: usize,
    },
    /// A column is not in the data.
    #[error("there is no column `{name}`; {}", list_columns(available))]
    #[non_exhaustive]
    MissingColumn {
        /// The column asked for.
        name: String,
        /// The columns that could have been meant.
        available: Vec<String>,
    },
    /// A known covariate ends before the forecast does.
    #[error(
        "the known column `{name}` is needed until {needed_until}, but {}; \
         extend it or shorten the horizon",
        given_until.map_or("has no values".into(), |end| format!("ends at {end}"))
    )]
    #[non_exhaustive]
    KnownEndsEarly {
        /// The column.
        name: String,
        /// The last stamp of the forecast.
        needed_until: Timestamp,
        /// The stamp of the column's last value.
        given_until: Option<Timestamp>,
    },
    /// The model has seen the values that it is asked to forecast.
    #[error(
        "the origin {origin} lies inside the training span, which ends at {trained_until}; \
         fit on the data before the origin, or ask for `Dataset::in_sample` values"
    )]
    #[non_exhaustive]
    InSample {
        /// The origin asked for.
        origin: Timestamp,
        /// The earliest origin that the model accepts.
        trained_until: Timestamp,
    },
    /// The model gives point forecasts only.
    #[error("{model} gives no quantiles of its own; wrap it in `Conformal`")]
    #[non_exhaustive]
    NoQuantiles {
        /// The model's name.
        model: String,
    },
    /// A computation diverged or broke down.
    #[error("{problem}")]
    #[non_exhaustive]
    Numerical {
        /// What happened, and the remedy.
        problem: String,
    },
    /// The [`Monitor`](crate::Monitor) cancelled the work.
    #[error("cancelled")]
    Cancelled,
    /// A model cannot be saved, or a saved one cannot be loaded.
    #[error("model file: {problem}")]
    #[non_exhaustive]
    ModelFile {
        /// Why not.
        problem: String,
    },
    /// A file cannot be read or written.
    #[error("{}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// The system's error.
        source: std::io::Error,
    },
    /// A user's or a reader's own error, which can be downcast.
    #[error(transparent)]
    Other(Box<dyn std::error::Error + Send + Sync>),
}

impl Error {
    /// A bad setting; `problem` continues the sentence that `name` starts.
    pub fn parameter(name: impl Into<String>, problem: impl Display) -> Self {
        Self::Parameter { name: name.into(), problem: problem.to_string() }
    }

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

    /// Data that cannot be used.
    pub fn data(problem: impl Display) -> Self {
        Self::Data { problem: problem.to_string() }
    }

    /// `what` needs more values than it was given.
    pub fn too_short(what: impl Into<String>, needed: usize, given: usize) -> Self {
        Self::TooShort { what: what.into(), needed, given }
    }

    /// `name` is not among the `available` columns.
    pub fn missing_column(
        name: impl Into<String>,
        available: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let available = available.into_iter().map(Into::into).collect();
        Self::MissingColumn { name: name.into(), available }
    }

    /// `model` was asked for quantiles that it cannot give.
    pub fn no_quantiles(model: impl Into<String>) -> Self {
        Self::NoQuantiles { model: model.into() }
    }

    /// A computation that diverged or broke down.
    pub fn numerical(problem: impl Display) -> Self {
        Self::Numerical { problem: problem.to_string() }
    }

    /// A model that cannot be saved or loaded.
    pub fn model_file(problem: impl Display) -> Self {
        Self::ModelFile { problem: problem.to_string() }
    }

    /// A failed read or write of `path`.
    pub fn io(path: impl Into<PathBuf>, source: std::io::Error) -> Self {
        Self::Io { path: path.into(), source }
    }

    /// Any other error.
    pub fn other(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Other(error.into())
    }
}

impl From<jiff::Error> for Error {
    fn from(error: jiff::Error) -> Self {
        Self::other(error)
    }
}

fn list_columns(names: &[String]) -> String {
    match names {
        [] => "none was given".into(),
        _ => format!("choose from `{}`", names.join("`, `")),
    }
}
