//! What the workspace's crates share among themselves. It is no part of the public API.

use rayon::prelude::*;

use crate::{Error, Result};

/// The length of `values` without the missing ones at the end.
pub fn present_len(values: &[f64]) -> usize {
    values.iter().rposition(|value| !value.is_nan()).map_or(0, |last| last + 1)
}

/// Maps in parallel, and fails with the earliest item's error whichever thread met one first.
pub fn map_in_parallel<T: Send, U: Send>(
    items: impl IntoIterator<Item = T>,
    map: impl Fn(T) -> Result<U> + Send + Sync,
) -> Result<Vec<U>> {
    let results: Vec<_> = Vec::from_iter(items).into_par_iter().map(map).collect();
    results.into_iter().collect()
}

/// The error for a `text` that is not `what` it should be, such as "a kernel".
pub fn not_a_choice(text: &str, what: &str, choices: &[&str]) -> Error {
    Error::parameter(text, format!("is not {what}; choose from {}", choices.join(", ")))
}

/// Implements `Display` and `FromStr` for an enum, from the name of each variant.
#[doc(hidden)]
#[macro_export]
macro_rules! __names {
    ($type:ty, $what:literal { $($variant:ident = $name:literal),+ $(,)? }) => {
        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self { $(Self::$variant => $name,)+ })
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(text: &str) -> $crate::Result<Self> {
                match text {
                    $($name => Ok(Self::$variant),)+
                    _ => Err($crate::internal::not_a_choice(text, $what, &[$($name),+])),
                }
            }
        }
    };
}
pub use __names as names;

/// Implements a trait for settings by boxing what their own `fit` returns.
#[doc(hidden)]
#[macro_export]
macro_rules! __boxed_fit {
    (Forecaster for $($settings:ty),+) => {$(
        impl $crate::Forecaster for $settings {
            fn fit(
                &self,
                data: &$crate::Dataset,
                task: &$crate::Task,
            ) -> $crate::Result<Box<dyn $crate::FittedForecaster>> {
                Ok(Box::new(Self::fit(self, data, task)?))
            }
        }
    )+};
    (Transform for $settings:ty) => {
        impl $crate::Transform for $settings {
            fn fit(&self, data: &$crate::Dataset) -> $crate::Result<Box<dyn $crate::FittedTransform>> {
                Ok(Box::new(Self::fit(self, data)?))
            }
        }
    };
    (Regressor for $settings:ty) => {
        impl $crate::Regressor for $settings {
            fn fit(
                &self,
                x: $crate::MatrixView<'_>,
                y: &[f64],
                options: &$crate::FitOptions<'_>,
            ) -> $crate::Result<Box<dyn $crate::FittedRegressor>> {
                Ok(Box::new(Self::fit(self, x, y, options)?))
            }

            fn as_saved(&self) -> Option<&dyn $crate::SavedRegressorSettings> {
                Some(self)
            }

        }
    };
}
pub use __boxed_fit as boxed_fit;

/// Writes `as_any` and `as_saved` for a fitted model that implements the given saving trait.
#[doc(hidden)]
#[macro_export]
macro_rules! __casts {
    ($saved:ident) => {
        fn as_any(&self) -> &dyn std::any::Any {
            self
        }

        fn as_saved(&self) -> Option<&dyn $crate::$saved> {
            Some(self)
        }
    };
}
pub use __casts as casts;
