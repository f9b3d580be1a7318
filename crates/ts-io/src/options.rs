//! The values of the reader's options.

use forecast_core::internal::names;
use serde::{Deserialize, Serialize};

/// The order of the numbers in a date such as `01/02/03`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    DayFirst,
    /// Month, day, year.
    MonthFirst,
    /// Year, month, day.
    YearFirst,
}

names!(DateOrder, "a date order" {
    DayFirst = "day-first",
    MonthFirst = "month-first",
    YearFirst = "year-first",
});

/// The mark before a number's fraction. The other one then separates thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

names!(Decimal, "a decimal mark" { Point = "point", Comma = "comma" });

/// What separates the cells of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Delimiter {
    /// `,`
    Comma,
    /// `;`
    Semicolon,
    /// A tab.
    Tab,
    /// `|`
    Pipe,
    /// One or more spaces.
    Space,
}

names!(Delimiter, "a delimiter" {
    Comma = "comma",
    Semicolon = "semicolon",
    Tab = "tab",
    Pipe = "pipe",
    Space = "space",
});

/// What becomes of several values for one stamp.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Merge {
    /// The first in the file is kept.
    First,
    /// The last in the file is kept.
    Last,
    /// They are averaged, as suits power.
    Mean,
    /// They are added, as suits energy.
    Sum,
}

names!(Merge, "a way to merge" { First = "first", Last = "last", Mean = "mean", Sum = "sum" });
