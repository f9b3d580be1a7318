//! The values of the reader's options.

/// Declares an enum that is parsed from, printed as and serialised as the given words.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* #[serde(rename = $word)] $variant,)+
        }

        impl std::str::FromStr for $name {
            type Err = forecast_core::Error;

            fn from_str(text: &str) -> forecast_core::Result<Self> {
                match text {
                    $($word => Ok(Self::$variant),)+
                    _ => {
                        let words = [$($word),+].join(", ");
                        Err(forecast_core::Error::parameter(text, format!("is not one of {words}")))
                    }
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(match self {
                    $(Self::$variant => $word,)+
                })
            }
        }
    };
}
pub(crate) use choice;

choice! {
    /// The order of the numbers in a date such as `01/02/03`.
    DateOrder {
        /// Day, month, year.
        DayFirst = "day-first",
        /// Month, day, year.
        MonthFirst = "month-first",
        /// Year, month, day.
        YearFirst = "year-first",
    }
}

choice! {
    /// The mark before a number's fraction. The other one then separates thousands.
    Decimal {
        /// `1,234.5`
        Point = "point",
        /// `1.234,5`
        Comma = "comma",
    }
}

choice! {
    /// What separates the cells of a line.
    Delimiter {
        /// `,`
        Comma = "comma",
        /// `;`
        Semicolon = "semicolon",
        /// A tab.
        Tab = "tab",
        /// `|`
        Pipe = "pipe",
        /// One or more spaces.
        Space = "space",
    }
}

choice! {
    /// What becomes of several values for one stamp.
    Merge {
        /// The first in the file is kept.
        First = "first",
        /// The last in the file is kept.
        Last = "last",
        /// They are averaged, as suits power.
        Mean = "mean",
        /// They are added, as suits energy.
        Sum = "sum",
    }
}
