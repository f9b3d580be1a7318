use forecast_core::{Error, Matrix, Result, Series};
use jiff::civil::{Date, Time};

/// A series as a row per local day and a column per slot of the wall clock.
///
/// Where the clocks change, a repeated hour is averaged and a skipped one is missing. So are the
/// slots before the series' start and after its end.
///
/// ```
/// use forecast_core::{Grid, Series, Step};
/// use ts_preprocess::DayTable;
///
/// let grid = Grid::new("2024-01-01T12:00Z".parse()?, Step::hours(12))?;
/// let days = DayTable::new(&Series::new(grid, [1.0, 2.0, 3.0])?)?;
/// assert_eq!(days.dates()[1].to_string(), "2024-01-02");
/// assert_eq!(days.values().row(1), [2.0, 3.0]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DayTable {
    dates: Vec<Date>,
    values: Matrix,
}

impl DayTable {
    /// Folds `series` into days. Fails unless its step is from a minute to a day and divides a day.
    pub fn new(series: &Series) -> Result<Self> {
        let step = series.step();
        if step.as_seconds() < 60 || 86_400 % step.as_seconds() != 0 {
            return Err(Error::data(format!(
                "day profiles need a step of a minute or more that divides a day, not {step}; \
                 resample the series"
            )));
        }
        let slots = step.per_day() as usize;
        let (mut dates, mut cells) = (Vec::new(), Vec::new());
        for (index, &value) in series.values().iter().enumerate() {
            let clock = series.grid().clock(index);
            let seconds = clock.time().duration_since(Time::midnight()).as_secs();
            let (date, slot) = (clock.date(), (seconds / step.as_seconds()) as usize);
            if dates.last().is_none_or(|&last| last < date) {
                dates.push(date);
                cells.resize(dates.len() * slots, (0.0, 0.0));
            }
            if !value.is_nan() {
                let (sum, count) = &mut cells[(dates.len() - 1) * slots + slot];
                (*sum, *count) = (*sum + value, *count + 1.0);
            }
        }
        let means: Vec<f64> = cells.iter().map(|(sum, count)| sum / count).collect();
        Ok(Self { values: Matrix::new(dates.len(), slots, means)?, dates })
    }

    /// The date of each row.
    pub fn dates(&self) -> &[Date] {
        &self.dates
    }

    /// The values; NaN means missing.
    pub fn values(&self) -> &Matrix {
        &self.values
    }
}
