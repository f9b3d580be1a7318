#![doc = include_str!("../README.md")]

mod align;
mod dataset;
mod error;
mod long;
mod names;
mod options;
mod reader;
mod summary;
mod table;
mod time;
mod write;

pub use dataset::DatasetBuilder;
pub use error::ReadError;
pub use long::LongTable;
pub use options::{DateOrder, Decimal, Delimiter, Merge};
pub use reader::Reader;
pub use summary::{ColumnSummary, FileLayout, TableSummary};
pub use table::Table;
pub use time::{parse_time, parse_zone};
pub use write::ForecastWriter;
