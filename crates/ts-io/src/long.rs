use forecast_core::Result;

use crate::{Reader, Table};

/// The series of a long file.
#[derive(Debug)]
pub struct LongTable {
    pub(crate) reader: Reader,
    pub(crate) header: csv::StringRecord,
    pub(crate) series: std::collections::BTreeMap<String, Vec<csv::StringRecord>>,
}

impl LongTable {
    /// The ids.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = &str> {
        self.series.keys().map(|id| &**id)
    }

    /// Puts one series on its grid.
    pub fn table(&self, id: &str) -> Result<Table> {
        self.reader.tidy(&self.header, self.series.get(id).map_or(&[], |rows| rows))
    }

    /// Each id with its table.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, Result<Table>)> {
        self.ids().map(|id| (id, self.table(id)))
    }
}
