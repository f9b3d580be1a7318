//! Marker traits that let trait objects be saved and loaded.

#![allow(missing_debug_implementations, reason = "`typetag` declares types of its own")]

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use crate::{
    Decomposer, Feature, FittedForecaster, FittedRegressor, FittedTransform, Regressor, Result,
};

macro_rules! saved {
    ($($saved:ident: $plain:ident, $what:literal;)*) => {$(
        #[doc = concat!("A [`", stringify!($plain), "`] that can be saved.")]
        ///
        /// Derive serde, implement this under `#[typetag::serde(name = "…")]` with a name that
        /// never changes, and return `Some(self)` from `as_saved`. The
        /// [`model_file`](crate::model_file) module has an example.
        #[typetag::serde]
        pub trait $saved: $plain {
            /// Fails if the fields contradict each other so that using them could panic or hang.
            /// It runs on loading, after the parts inside have passed their own.
            fn validate(&self) -> Result<()> {
                Ok(())
            }
        }

        impl Serialize for dyn $plain + '_ {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                match self.as_saved() {
                    Some(saved) => saved.serialize(serializer),
                    None => Err(ser::Error::custom(format_args!(
                        "the {} `{}` cannot be saved: implement `{}` and `as_saved` for it",
                        $what,
                        type_name(self),
                        stringify!($saved),
                    ))),
                }
            }
        }

        impl<'de> Deserialize<'de> for Box<dyn $plain> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let saved = Box::<dyn $saved>::deserialize(deserializer)?;
                saved.validate().map_err(de::Error::custom)?;
                Ok(saved)
            }
        }
    )*};
}

saved! {
    SavedForecaster: FittedForecaster, "model";
    SavedRegressor: FittedRegressor, "regressor";
    SavedRegressorSettings: Regressor, "regressor";
    SavedTransform: FittedTransform, "transform";
    SavedDecomposer: Decomposer, "decomposer";
    SavedFeature: Feature, "feature";
}

/// The first word of the debug output, which is the type's name when derived.
fn type_name(value: &(impl std::fmt::Debug + ?Sized)) -> String {
    format!("{value:?}").chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect()
}
