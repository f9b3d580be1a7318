use forecast_core::internal::names;
use forecast_core::{Dataset, Feature, Result, SavedFeature};
use jiff::civil::{DateTime, Weekday};
use serde::{Deserialize, Serialize};

use crate::Cyclic;
use crate::cyclic::{fill, hour};

/// Columns that tell the local time of the value forecast. They follow the wall clock, so 08:00 is
/// the same hour before and after a clock change.
///
/// [`Calendar::new`] suits linear models and trees alike, at any step. On less than a year of
/// history, build one without the yearly wave, which would act as a trend.
///
/// ```
/// use forecast_core::{Dataset, Feature, Grid, Series, Step};
/// use ts_preprocess::{Calendar, CalendarField};
///
/// let grid = Grid::new("2024-01-06T00:00Z".parse()?, Step::minutes(30))?;
/// let cut = Dataset::new("load", Series::new(grid, [4.0, 5.0])?);
/// let calendar = Calendar::empty().field(CalendarField::Hour).field(CalendarField::Weekend);
/// let mut row = [0.0; 2];
/// calendar.write(&cut, 1, &mut row)?;
/// assert_eq!(row, [1.5, 1.0]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Calendar {
    fields: Vec<CalendarField>,
    cycles: Vec<Cyclic>,
}

/// A reading of the local clock or calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CalendarField {
    /// The hours since midnight, with their fraction.
    Hour,
    /// 0 on Monday to 6 on Sunday.
    Weekday,
    /// Seven columns, of which that of the weekday is 1.
    WeekdayFlags,
    /// 1 on Saturday and Sunday.
    Weekend,
    /// 1 to 31.
    DayOfMonth,
    /// 1 to 366.
    DayOfYear,
    /// 1 to 12.
    Month,
}

names!(CalendarField, "a calendar field" {
    Hour = "hour",
    Weekday = "weekday",
    WeekdayFlags = "weekday-flags",
    Weekend = "weekend",
    DayOfMonth = "day-of-month",
    DayOfYear = "day-of-year",
    Month = "month",
});

impl Calendar {
    /// A flag for each weekday, three daily waves and one yearly wave: 15 columns.
    pub fn new() -> Self {
        let weekdays = Self::empty().field(CalendarField::WeekdayFlags);
        weekdays.cycle(Cyclic::daily().harmonics(3)).cycle(Cyclic::yearly())
    }

    /// No column yet.
    pub fn empty() -> Self {
        Self { fields: Vec::new(), cycles: Vec::new() }
    }

    /// Adds a field. Fields come before cycles.
    pub fn field(mut self, field: CalendarField) -> Self {
        self.fields.push(field);
        self
    }

    /// Adds the waves of a cycle.
    pub fn cycle(mut self, cycle: Cyclic) -> Self {
        self.cycles.push(cycle);
        self
    }
}

impl Default for Calendar {
    fn default() -> Self {
        Self::new()
    }
}

impl CalendarField {
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Hour => &["hour"],
            Self::Weekday => &["weekday"],
            Self::WeekdayFlags => {
                &["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
            }
            Self::Weekend => &["weekend"],
            Self::DayOfMonth => &["day_of_month"],
            Self::DayOfYear => &["day_of_year"],
            Self::Month => &["month"],
        }
    }

    fn write_at<'a>(self, clock: DateTime, cells: &mut impl Iterator<Item = &'a mut f64>) {
        let weekday = clock.weekday().to_monday_zero_offset();
        let value = match self {
            Self::Hour => hour(clock),
            Self::Weekday => weekday.into(),
            Self::WeekdayFlags => return fill(cells, (0..7).map(|day| f64::from(day == weekday))),
            Self::Weekend => is_weekend(clock.weekday()).into(),
            Self::DayOfMonth => clock.day().into(),
            Self::DayOfYear => clock.day_of_year().into(),
            Self::Month => clock.month().into(),
        };
        fill(cells, [value]);
    }
}

pub(crate) fn is_weekend(day: Weekday) -> bool {
    matches!(day, Weekday::Saturday | Weekday::Sunday)
}

impl Feature for Calendar {
    fn names(&self) -> Vec<String> {
        let fields = self.fields.iter().flat_map(|field| field.names()).map(|&name| name.into());
        fields.chain(self.cycles.iter().flat_map(Cyclic::names)).collect()
    }

    fn write(&self, cut: &Dataset, lead: usize, row: &mut [f64]) -> Result<()> {
        let clock = cut.grid().clock(cut.len().saturating_add(lead));
        let cells = &mut row.iter_mut();
        self.fields.iter().for_each(|field| field.write_at(clock, cells));
        self.cycles.iter().try_for_each(|cycle| cycle.write_at(clock, cut.step(), cells))
    }

    fn as_saved(&self) -> Option<&dyn SavedFeature> {
        Some(self)
    }
}

#[typetag::serde(name = "calendar")]
impl SavedFeature for Calendar {}
