use forecast_core::{Dataset, Error, Grid, Result, Series, Step};

use crate::align::{aligned, aligned_angles};
use crate::error::{ReadError, ReadResult};
use crate::table::Column;
use crate::{Table, names};

/// Gives the columns of a [`Table`] their roles. [`Table::dataset`] makes one.
///
/// Columns take the names given here, however the file spells them.
///
/// ```
/// use ts_io::Reader;
///
/// let meter = Reader::new().parse("time,load\n2024-01-01T00:00Z,5\n2024-01-01T00:30Z,6")?;
/// let weather = Reader::new().parse("time,temp\n2024-01-01T00:00Z,3\n2024-01-01T01:00Z,4")?;
/// let data = meter.dataset("load").known(["temp"]).known_from(&weather).build()?;
/// assert_eq!(data.target().values(), [5.0, 6.0]);
/// assert_eq!(data.known("temp")?, [3.0, 3.0, 4.0, 4.0]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct DatasetBuilder<'a> {
    /// The target's table, then the further sources of known columns.
    tables: Vec<&'a Table>,
    target: String,
    known: Vec<String>,
    observed: Vec<String>,
}

impl<'a> DatasetBuilder<'a> {
    pub(crate) fn new(table: &'a Table, target: String) -> Self {
        Self { tables: vec![table], target, known: Vec::new(), observed: Vec::new() }
    }

    /// Adds columns that are known ahead, such as weather forecasts and holidays.
    pub fn known(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.known.extend(names.into_iter().map(|name| name.as_ref().into()));
        self
    }

    /// Adds columns that are measured, and so end at the origin.
    pub fn observed(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.observed.extend(names.into_iter().map(|name| name.as_ref().into()));
        self
    }

    /// Also looks for the known columns in `table`, which may have another step, zone and stamp.
    ///
    /// Each of the target's intervals gets the mean over that interval: values that stand for
    /// intervals are held, and instants are joined by straight lines. A column with `direction` in
    /// its name is averaged as an angle in degrees. Where several tables have a column, a later
    /// one fills the gaps of an earlier one and extends it.
    pub fn known_from(mut self, table: &'a Table) -> Self {
        self.tables.push(table);
        self
    }

    /// The dataset, with its origin just after the target's last value.
    ///
    /// A target that fills only every second or n-th row gives the dataset its own, longer step.
    ///
    /// Fails if a column is absent, unreadable or has two roles, if the target has no value, or if
    /// a known column has no value in or after the target's span.
    pub fn build(self) -> Result<Dataset> {
        let table = self.tables[0];
        let target = table.find(&self.target)?;
        let rows = Rows::filled_by(target.series()?)
            .ok_or_else(|| Error::data(format!("the target `{}` has no values", self.target)))?;
        // Spelt another way, the target could pass for a known column and give the future away.
        let mut taken = vec![target];
        let mut take = |name: &str, column: &'a Column| {
            if taken.iter().any(|&other| std::ptr::eq(other, column)) {
                let problem = "can be only one of target, observed and known";
                return Err(Error::data(format!("the column `{name}` {problem}")));
            }
            taken.push(column);
            Ok(())
        };
        let mut data = Dataset::new(&self.target, rows.of(target.series()?)?);
        for name in &self.observed {
            let column = table.find(name)?;
            take(name, column)?;
            data = data.with_observed(name, rows.of(column.series()?)?)?;
        }
        for name in &self.known {
            let sources = self.sources(name)?;
            sources.iter().try_for_each(|&(_, column)| take(name, column))?;
            let series = joined(name, &sources, data.grid())?;
            data = data.with_known(name, series)?;
        }
        Ok(data)
    }

    /// Every table's column of that name.
    fn sources(&self, name: &str) -> ReadResult<Vec<(&'a Table, &'a Column)>> {
        let found = self.tables.iter().filter_map(|&table| Some((table, table.find(name).ok()?)));
        let found: Vec<_> = found.collect();
        if found.is_empty() {
            let columns = self.tables.iter().flat_map(|table| &table.columns);
            names::find("column", name, &columns.map(|column| &*column.name).collect::<Vec<_>>())?;
            return Err(ReadError::new(format!("`{name}` fits several columns")));
        }
        Ok(found)
    }
}

/// The sources of one known column on `grid`, the first taking precedence.
fn joined(name: &str, sources: &[(&Table, &Column)], grid: &Grid) -> Result<Series> {
    let align = if names::folded(name).contains("direction") { aligned_angles } else { aligned };
    let mut values: Vec<f64> = Vec::new();
    for (table, column) in sources {
        let mut series = column.series()?.clone();
        if table.is_zone_assumed && series.step().is_calendar() {
            // Plain dates, such as holidays, are the target's local days.
            let start = grid.zone().to_timestamp(table.grid.zone().to_datetime(series.time(0)))?;
            let days = Grid::new(start, series.step())?.with_zone(grid.zone().clone());
            series = Series::new(days, series.values())?;
        }
        let more = align(&series, grid)?;
        values.resize(values.len().max(more.len()), f64::NAN);
        values
            .iter_mut()
            .zip(more)
            .filter(|(old, _)| old.is_nan())
            .for_each(|(old, new)| *old = new);
    }
    if values.iter().all(|value| value.is_nan()) {
        let start = grid.format(grid.start());
        return Err(Error::data(format!("the known column `{name}` has no value from {start} on")));
    }
    Series::new(grid.clone(), values)
}

/// The rows of a table that make the target's history.
struct Rows {
    start: usize,
    stride: usize,
    end: usize,
}

impl Rows {
    /// Fewer values than this could lie on a longer step by chance.
    const ENOUGH: usize = 24;

    fn filled_by(target: &Series) -> Option<Self> {
        let values = target.values();
        let present: Vec<usize> = (0..values.len()).filter(|&row| !values[row].is_nan()).collect();
        let (first, last) = (*present.first()?, *present.last()?);
        let shortest = present.windows(2).map(|pair| pair[1] - pair[0]).min().unwrap_or(1);
        let is_thin = shortest > 1
            && present.len() >= Self::ENOUGH
            && present.iter().all(|row| (row - first) % shortest == 0);
        let stride = if is_thin { shortest } else { 1 };
        Some(Self { start: first % stride, stride, end: last + 1 })
    }

    fn of(&self, series: &Series) -> Result<Series> {
        let series = series.slice(self.start..self.end);
        if self.stride == 1 {
            return Ok(series);
        }
        let (grid, seconds) = (series.grid(), series.step().as_seconds() * self.stride as i64);
        let count = |unit: i64| u32::try_from(seconds / unit).unwrap_or(u32::MAX);
        let is_calendar = grid.step().is_calendar();
        let step = if is_calendar { Step::days(count(86_400)) } else { Step::seconds(count(1)) };
        let thin = Grid::new(grid.start(), step)?.with_zone(grid.zone().clone());
        let values: Vec<f64> = series.values().iter().copied().step_by(self.stride).collect();
        Series::new(thin.with_stamp(grid.stamp()), values)
    }
}
