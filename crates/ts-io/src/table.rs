use std::path::Path;

use energy_physics::Site;
use forecast_core::{Error, Grid, Result, Series};

use crate::error::{ReadError, ReadResult, quoted};
use crate::{DatasetBuilder, FileLayout, Reader, names};

/// Named columns of numbers on one regular time axis. NaN means missing.
///
/// A column that cannot be read as numbers is an error only when it is asked for.
///
/// ```
/// use ts_io::Reader;
///
/// let table = Reader::new().parse(
///     "time,load,remark\n\
///      2024-01-01T00:00Z,310,fine\n\
///      2024-01-01T01:00Z,290,fine\n\
///      2024-01-01T03:00Z,305,late",
/// )?;
/// assert_eq!(table.names().collect::<Vec<_>>(), ["load"]);
/// assert_eq!(table.column("Load")?.missing(), 1);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table {
    pub(crate) grid: Grid,
    pub(crate) len: usize,
    pub(crate) columns: Vec<Column>,
    pub(crate) site: Option<Site>,
    pub(crate) notes: Vec<String>,
    pub(crate) layout: Option<FileLayout>,
    /// Whether UTC stands in for a zone that nobody stated.
    pub(crate) is_zone_assumed: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) unit: Option<String>,
    pub(crate) content: Content,
}

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Numbers(Series),
    /// Numbers, of which at least one cannot be read.
    Faulty(ReadError),
    /// Mostly words.
    Text(ReadError),
}

impl Table {
    /// Reads a file with the default [`Reader`], and fails as [`Reader::read`] does.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Reader::new().read(path)
    }

    /// A table of series that are already in memory.
    ///
    /// Fails if there is none, a name repeats, or they differ in start, step or length.
    pub fn new(columns: impl IntoIterator<Item = (impl Into<String>, Series)>) -> Result<Self> {
        let mut columns = columns.into_iter().peekable();
        let (_, first) = columns.peek().ok_or_else(|| Error::data("a table needs a column"))?;
        let mut table = Self::empty(first.grid().clone(), first.len());
        let shape = (first.grid().start(), first.step(), first.len());
        for (name, series) in columns {
            let name: String = name.into();
            if (series.grid().start(), series.step(), series.len()) != shape {
                let problem = "differs from the first in its start, step or length";
                return Err(Error::data(format!("the column {} {problem}", quoted(&name))));
            }
            if table.names().any(|other| other == name) {
                return Err(Error::data(format!("two columns are named {}", quoted(&name))));
            }
            table.columns.push(Column { name, unit: None, content: Content::Numbers(series) });
        }
        Ok(table)
    }

    /// The time axis.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The number of stamps, those without a row included.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no stamps.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The names of the columns that were read as numbers.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.iter().map(|(name, _)| name)
    }

    /// The columns that were read as numbers, with their names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Series)> {
        self.columns.iter().filter_map(|column| Some((&*column.name, column.series().ok()?)))
    }

    /// The column of that name. Letter case, spaces, punctuation and a unit in brackets may differ.
    ///
    /// Fails if there is none, naming the nearest; or if a cell is not a number, naming its line.
    pub fn column(&self, name: &str) -> Result<Series> {
        Ok(self.find(name)?.series()?.clone())
    }

    /// The unit of a column, if the file gives it in a row of units or in the cells.
    pub fn unit(&self, name: &str) -> Option<&str> {
        self.find(name).ok()?.unit.as_deref()
    }

    /// Starts a dataset with the column `target` as its target.
    pub fn dataset(&self, target: impl Into<String>) -> DatasetBuilder<'_> {
        DatasetBuilder::new(self, target.into())
    }

    /// The place that the file is about, if it states one.
    pub fn site(&self) -> Option<Site> {
        self.site
    }

    /// What a user should know: what was assumed, merged or left out.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn empty(grid: Grid, len: usize) -> Self {
        let (columns, site, notes, layout, is_zone_assumed) = Default::default();
        Self { grid, len, columns, site, notes, layout, is_zone_assumed }
    }

    pub(crate) fn find(&self, name: &str) -> ReadResult<&Column> {
        let names: Vec<&str> = self.columns.iter().map(|column| &*column.name).collect();
        Ok(&self.columns[names::find("column", name, &names)?])
    }
}

impl Column {
    pub(crate) fn series(&self) -> ReadResult<&Series> {
        match &self.content {
            Content::Numbers(series) => Ok(series),
            Content::Faulty(error) | Content::Text(error) => Err(error.clone()),
        }
    }
}
