//! Decides the order of day and month from all the dates of a file.

use std::ops::RangeInclusive;

use jiff::civil::Date;

use super::Readings;
use crate::DateOrder;
use crate::error::{ReadError, ReadResult, quoted};
use crate::time::{DAY, Evidence, Written, day_number, is_dotted, wall_clock};

/// The first cell of each kind, with its line.
#[derive(Default)]
pub(super) struct DateEvidence {
    /// Plainly day first, plainly month first, and either.
    orders: [Example; 3],
    short_year: Example,
}

type Example = Option<(u32, String)>;

impl DateEvidence {
    pub(super) fn add(&mut self, time: &Written, line: u32, text: &str) {
        let kinds = [
            time.order == Evidence::Shows(DateOrder::DayFirst),
            time.order == Evidence::Shows(DateOrder::MonthFirst),
            time.order == Evidence::Either,
            time.has_short_year,
        ];
        for (first, _) in self.all().zip(kinds).filter(|(_, is_kind)| *is_kind) {
            first.get_or_insert_with(|| (line, text.into()));
        }
    }

    pub(super) fn append(&mut self, mut later: Self) {
        self.all()
            .zip(later.all())
            .for_each(|(first, later)| *first = first.take().or(later.take()));
    }

    fn all(&mut self) -> impl Iterator<Item = &mut Example> {
        self.orders.iter_mut().chain([&mut self.short_year])
    }

    /// The order that the file shows, with the rows that were read the other way put right.
    pub(super) fn settle(
        &self,
        series: &mut [(String, Readings)],
    ) -> ReadResult<Option<DateOrder>> {
        let order = self.order(series)?;
        if let Some(cell) = &self.short_year {
            // If `24-03-15` starts with its year, neighbouring days were read a year apart.
            let (days, years) = (count_leaps(series, 1..=7), count_leaps(series, 365..=366));
            if years > days || (years == days && !is_dotted(&cell.1)) {
                return Err(self.ambiguous(cell));
            }
        }
        Ok(order)
    }

    fn ambiguous(&self, (line, text): &(u32, String)) -> ReadError {
        let problem = format!("the date in {} can be read in more than one way", quoted(text));
        let choices = match self.short_year {
            Some(_) => "to day-first, month-first or year-first",
            None => "to day-first or month-first",
        };
        ReadError::at(*line, problem).set("dates", choices)
    }

    fn order(&self, series: &mut [(String, Readings)]) -> ReadResult<Option<DateOrder>> {
        match &self.orders {
            [Some(day_first), Some(month_first), ..] => {
                let ((first_line, first), (line, second)) =
                    (day_first.min(month_first), day_first.max(month_first));
                let (first, second) = (quoted(first), quoted(second));
                Err(ReadError::at(
                    *line,
                    format!(
                        "{second} has day and month in another order than {first} on line {first_line}"
                    ),
                ))
            }
            [Some(_), ..] => Ok(Some(DateOrder::DayFirst)),
            [_, Some(_), ..] => {
                let rows = series.iter_mut().flat_map(|(_, readings)| &mut readings.rows);
                rows.filter(|row| row.could_swap).for_each(|row| row.day = swapped(row.day));
                Ok(Some(DateOrder::MonthFirst))
            }
            [_, _, Some((_, text))] if is_dotted(text) => Ok(Some(DateOrder::DayFirst)),
            [_, _, Some(cell)] => Err(self.ambiguous(cell)),
            _ => Ok(None),
        }
    }
}

fn swapped(day: i32) -> i32 {
    let date = wall_clock(i64::from(day) * DAY).date();
    Date::new(date.year(), date.day(), date.month()).map_or(day, day_number)
}

/// How often the date moves by so many days from one row to the next.
fn count_leaps(series: &[(String, Readings)], days: RangeInclusive<u32>) -> usize {
    let pairs = series.iter().flat_map(|(_, readings)| readings.rows.windows(2));
    pairs.filter(|pair| days.contains(&pair[0].day.abs_diff(pair[1].day))).count()
}
