//! Decides the order of day and month from all the dates of a file.

use jiff::civil::Date;

use super::{Readings, Row};
use crate::DateOrder;
use crate::error::{ReadError, ReadResult, quoted};
use crate::time::{DAY, Evidence, Written, day_number, wall_clock};

/// The first cell of each kind, with its line.
#[derive(Default)]
pub(super) struct DateEvidence([Option<(u32, String)>; 4]);

impl DateEvidence {
    pub(super) fn add(&mut self, time: &Written, line: u32, text: &str) {
        let kinds = [
            time.order == Evidence::Shows(DateOrder::DayFirst),
            time.order == Evidence::Shows(DateOrder::MonthFirst),
            time.order == Evidence::Either,
            time.has_short_year,
        ];
        for (first, _) in self.0.iter_mut().zip(kinds).filter(|(_, is_kind)| *is_kind) {
            first.get_or_insert_with(|| (line, text.into()));
        }
    }

    pub(super) fn append(&mut self, later: Self) {
        self.0.iter_mut().zip(later.0).for_each(|(first, later)| *first = first.take().or(later));
    }

    /// The order that the file shows, with the rows that were read the other way put right.
    pub(super) fn settle(
        &self,
        series: &mut [(String, Readings)],
    ) -> ReadResult<Option<DateOrder>> {
        let ambiguous = |(line, text): &(u32, String), choices: &str| {
            let problem = format!("the date in {} can be read in more than one way", quoted(text));
            Err(ReadError::at(*line, problem).set("dates", format!("to {choices}")))
        };
        // Nobody writes the month or a short year first between dots.
        let is_dotted = |text: &str| {
            text.trim_start_matches(|c: char| !c.is_ascii_punctuation()).starts_with('.')
        };
        if let Some(cell) = self.0[3].as_ref().filter(|(_, text)| !is_dotted(text))
            && !series.iter().any(|(_, readings)| has_adjacent_days(&readings.rows))
        {
            return ambiguous(cell, "day-first, month-first or year-first");
        }
        match &self.0 {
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
            [_, _, Some((_, text)), _] if is_dotted(text) => Ok(Some(DateOrder::DayFirst)),
            [_, _, Some(cell), _] => ambiguous(cell, "day-first or month-first"),
            _ => Ok(None),
        }
    }
}

fn swapped(day: i32) -> i32 {
    let date = wall_clock(i64::from(day) * DAY).date();
    Date::new(date.year(), date.day(), date.month()).map_or(day, day_number)
}

/// If `24-03-15` starts with its year, reading it day first puts neighbouring days a year apart.
fn has_adjacent_days(rows: &[Row]) -> bool {
    let mut days: Vec<i32> = rows.chunk_by(|a, b| a.day == b.day).map(|run| run[0].day).collect();
    days.sort_unstable();
    days.windows(2).any(|pair| (1..=7).contains(&(pair[1] - pair[0])))
}
