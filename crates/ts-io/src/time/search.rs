//! Finds the columns that hold the time, by their content and their names.

use std::collections::HashSet;

use csv::StringRecord;
use forecast_core::Stamp;

use super::DAY;
use super::columns::{Clock, Day, TimeColumns, time_of_day, whole_number};
use super::written::{Style, Written};
use crate::error::{ReadError, ReadResult, quoted};
use crate::names::{self, has_word};
use crate::source::cell;
use crate::{DateOrder, Reader, number};

// The words in column names, in the languages of the month names and a few more.
const TIME: &str = "time timestamp datetime date dates stamp ts dt ds t epoch unix unixtime utc \
    day datum zeit zeitstempel zeitpunkt fecha hora heure horodate data ora tijd index start";
const START: &str = "start starts begin beginning from von beginn ab debut inicio inizio valid";
const END: &str = "end ends ending to until bis ende fin fine he hourending";
const ISSUED: &str = "issue issued created updated modified publish published publication run";
const YEAR: &str = "year yr yy yyyy jahr annee ano anno jaar";
const MONTH: &str = "month mo mon mm monat mois mes mese maand";
const DAY_OF_MONTH: &str = "day dy dd tag jour dia giorno dag";
const DAY_OF_YEAR: &str = "doy dayofyear jday julianday";
const HOUR: &str = "hour hours hr hh he hourending stunde std heure heures hora ora uur godzina";
const MINUTE: &str = "minute minutes min mi mn mm minuto";
const SECOND: &str = "second seconds sec ss sekunde";
const CLOCK: &str = "time hhmm hrmn zeit uhrzeit";
const PERIOD: &str = "period periodo periode sp ptu interval";

/// The first rows of a file, and the columns that may be used.
struct Sample<'a> {
    names: &'a [String],
    rows: &'a [&'a StringRecord],
    columns: Vec<usize>,
    /// Whether the user named the columns.
    are_given: bool,
    style: Style,
}

impl TimeColumns {
    /// Fails if the columns that `options` name, or else all of them, hold no date.
    pub(crate) fn find(
        names: &[String],
        rows: &[&StringRecord],
        first_line: u32,
        options: &Reader,
    ) -> ReadResult<Self> {
        let all: Vec<&str> = names.iter().map(|name| &**name).collect();
        let find = |name| names::find("column", name, &all);
        let columns = match options.time.as_deref() {
            Some(given) => find(given)
                .map(|column| vec![column])
                .or_else(|_| given.split(',').map(|name| find(name.trim())).collect())?,
            None => (0..names.len()).collect(),
        };
        let (are_given, style) =
            (options.time.is_some(), Style { order: options.dates, dash_is_range: false });
        let mut sample = Sample { names, rows, columns, are_given, style };
        let Some(day) = sample.day() else {
            let named = sample.columns.iter().find(|&&column| Self::is_time_name(&names[column]));
            let column = *named.unwrap_or(&sample.columns[0]);
            let (example, name) = (quoted(cell(rows[0], column)), quoted(&names[column]));
            let problem = format!("no date was found: {name} holds {example}");
            return Err(match options.dates {
                Some(order) => {
                    ReadError::at(first_line, format!("{problem}, which is not {order}"))
                }
                None => {
                    ReadError::at(first_line, problem).set("time", "to the column with the time")
                }
            });
        };
        if let Day::Cell(column) = day {
            sample.style = sample.style_of(column);
        }
        let used = Self { day, clock: Clock::WithDay, style: sample.style }.columns();
        // A date column that is named alone still needs the clock beside it.
        if sample.columns.len() == used.len() {
            (sample.columns, sample.are_given) = ((0..names.len()).collect(), false);
        }
        sample.columns.retain(|column| !used.contains(column));
        let mut found = Self { day, clock: Clock::WithDay, style: sample.style };
        let times: Vec<Written> = rows.iter().filter_map(|row| found.read(row)).collect();
        if times.iter().all(|time| time.second.unwrap_or(0) == 0) {
            let dates: HashSet<_> = times.iter().map(|time| time.date).collect();
            // In a file of one row a day, "hours" is a reading.
            let is_subdaily = sample.are_given || dates.len() < times.len();
            let fits = |clock: &Clock| {
                is_subdaily || matches!(clock, Clock::Cell(_) | Clock::Across { .. })
            };
            found.clock = sample.clock().filter(fits).unwrap_or(Clock::WithDay);
        }
        Ok(found)
    }

    /// Whether `name` names a time, and is unlikely to be a unit or a quantity.
    pub(crate) fn is_time_name(name: &str) -> bool {
        (has_word(name, TIME) || has_word(name, YEAR))
            && !names::is_one_of(name, "t ts dt utc index")
    }

    /// What the names of the columns say that the times stand for.
    pub(crate) fn stamp(&self, names: &[String]) -> Option<Stamp> {
        let says = |words| self.columns().iter().any(|&column| has_word(&names[column], words));
        if says(START) { Some(Stamp::Start) } else { says(END).then_some(Stamp::End) }
    }
}

impl Sample<'_> {
    fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| cell(row, column)).filter(|text| !text.is_empty())
    }

    /// Whether `test` holds for most rows.
    fn mostly(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        2 * self.cells(column).filter(|text| test(text)).count() > self.rows.len()
    }

    fn mostly_within(&self, column: usize, low: f64, high: f64) -> bool {
        self.mostly(column, |text| number::parse(text).is_some_and(|(x, _)| low <= x && x <= high))
    }

    /// The first column after `after` that is named one of `words` and holds numbers up to `most`.
    fn part(&self, words: &str, most: i64, after: Option<usize>) -> Option<usize> {
        let fits = |&column: &usize| {
            Some(column) > after
                && names::is_one_of(&self.names[column], words)
                && self.mostly(column, |text| whole_number(text).is_some_and(|n| n <= most))
        };
        self.columns.iter().copied().find(fits)
    }

    /// Ranks columns of times: UTC before local, starts before ends, and when it was issued last.
    fn merit(&self, column: usize) -> impl Ord + use<> {
        let name: &str = &self.names[column];
        let times = self.cells(column).filter_map(|text| Written::parse(text, self.style));
        let times: Vec<Written> = times.collect();
        let varies = times.windows(2).any(|pair| pair[0] != pair[1]);
        let has_clock = times.iter().any(|time| time.second.unwrap_or(0) > 0);
        let is_absolute =
            has_word(name, "utc gmt") || times.iter().any(|time| time.offset.is_some());
        let is_start = has_word(name, START) || !has_word(name, END);
        (
            !has_word(name, ISSUED),
            varies,
            has_clock,
            is_absolute,
            is_start,
            std::cmp::Reverse(column),
        )
    }

    fn best(&self, test: impl Fn(usize) -> bool) -> Option<usize> {
        self.columns
            .iter()
            .copied()
            .filter(|&column| test(column))
            .max_by_key(|&column| self.merit(column))
    }

    fn day(&self) -> Option<Day> {
        let ranges = Style { dash_is_range: true, ..self.style };
        let is_date =
            |text: &str| Written::parse(text, ranges).is_some_and(|time| time.date.is_some());
        let written =
            |column| self.mostly(column, |text| number::parse(text).is_none() && is_date(text));
        let year = self.part(YEAR, 2999, None);
        let parts =
            || Some([year?, self.part(MONTH, 12, None)?, self.part(DAY_OF_MONTH, 31, None)?]);
        let could_be_time = |&column: &usize| {
            self.are_given
                || column == 0
                || has_word(&self.names[column], TIME)
                || has_word(&self.names[column], "yyyymmdd")
        };
        let numbered = |column: usize| {
            let is_named = self.are_given || Self::is_plainly_time(&self.names[column]);
            if self.mostly(column, is_date)
                && self.cells(column).take(200).filter(|text| !is_date(text)).count() <= 3
            {
                return Some(Day::Cell(column));
            }
            if is_named && self.mostly_within(column, 20_000.0, 80_000.0) {
                return Some(Day::Serial(column));
            }
            let (low, high) = if is_named { (1e8, 1e10) } else { (9e8, 2.5e9) };
            let fits = |scale: &f64| self.mostly_within(column, low * scale, high * scale);
            [1.0, 1e3, 1e6, 1e9]
                .into_iter()
                .find(fits)
                .map(|per_second| Day::Unix { column, per_second })
        };
        let mut candidates: Vec<usize> =
            self.columns.iter().copied().filter(could_be_time).collect();
        candidates.sort_by_key(|&column| !Self::is_plainly_time(&self.names[column]));
        (self.best(written).map(Day::Cell))
            .or_else(|| parts().map(Day::Parts))
            .or_else(|| Some(Day::Ordinal([year?, self.part(DAY_OF_YEAR, 366, None)?])))
            .or_else(|| candidates.into_iter().find_map(numbered))
    }

    fn is_plainly_time(name: &str) -> bool {
        has_word(name, TIME) && !has_word(name, "index t data")
    }

    fn style_of(&self, column: usize) -> Style {
        // An offset has two values at most, and the end of a range has many.
        let ends = self
            .cells(column)
            .filter(|text| text.contains(':'))
            .filter_map(|text| text.rsplit_once('-'));
        let mut ends: Vec<&str> =
            ends.filter(|(start, _)| start.contains(':')).map(|(_, end)| end).collect();
        ends.sort_unstable();
        ends.dedup();
        let name = names::folded(&self.names[column]);
        let hints = [
            ("ddmmyy", DateOrder::DayFirst),
            ("mmddyy", DateOrder::MonthFirst),
            ("yymmdd", DateOrder::YearFirst),
        ];
        let hint = hints.iter().find(|(pattern, _)| name.contains(pattern)).map(|hint| hint.1);
        Style { order: self.style.order.or(hint), dash_is_range: ends.len() > 2 }
    }

    fn clock(&self) -> Option<Clock> {
        let is_clock = |column: usize| {
            let is_named = self.are_given
                || [CLOCK, HOUR].iter().any(|words| names::is_one_of(&self.names[column], words));
            self.mostly(column, |text| {
                (is_named || text.contains(':')) && time_of_day(text).is_some()
            })
        };
        let parts = || {
            let hour = self.part(HOUR, 25, None)?;
            let minute = self.part(MINUTE, 60, Some(hour)).or(self.part("minute", 60, None));
            let second = minute.and(self.part(SECOND, 60, None));
            Some(Clock::Parts([Some(hour), minute, second].into_iter().flatten().collect()))
        };
        let named = |words: &str, most: f64| {
            let fits = |&column: &usize| {
                has_word(&self.names[column], words) && self.mostly_within(column, 0.0, most)
            };
            self.columns.iter().copied().find(fits)
        };
        let are_whole = |column| {
            self.cells(column)
                .all(|text| whole_number(text).is_some() || number::parse(text).is_none())
        };
        let numbered = |column: usize| match self.cells(column).filter_map(whole_number).max()? {
            _ if !are_whole(column) => {
                self.mostly_within(column, 0.0, 1.0).then_some(Clock::Fraction(column))
            }
            0..=25 => Some(Clock::Parts(vec![column])),
            301.. => Some(Clock::Packed(column)),
            _ => Some(Clock::Period(column)),
        };
        let is_counted = |&column: &usize| self.are_given || self.is_clocklike(column);
        (self.across())
            .or_else(|| {
                self.best(|column| is_clock(column) && is_counted(&column)).map(Clock::Cell)
            })
            .or_else(parts)
            .or_else(|| named(PERIOD, 300.0).filter(is_counted).map(Clock::Period))
            .or_else(|| {
                named(HOUR, 2400.0).or(named(CLOCK, 2400.0)).filter(is_counted).and_then(numbered)
            })
            .or_else(|| {
                self.columns.first().filter(|_| self.are_given).and_then(|&column| numbered(column))
            })
    }

    /// Whether a column is named as a clock, or moves through the day in even steps as one does.
    fn is_clocklike(&self, column: usize) -> bool {
        let name: &str = &self.names[column];
        let seconds = |text| time_of_day(text)?.second.map(f64::from);
        let value = |text| seconds(text).or(number::parse(text).map(|number| number.0));
        let mut values: Vec<f64> = self.cells(column).filter_map(value).collect();
        values.dedup();
        let is_even = |three: &&[f64]| (three[0] - 2.0 * three[1] + three[2]).abs() < 1e-4;
        // Sunrise drifts evenly too, but within a few hours.
        let highest = values.iter().copied().fold(0.0, f64::max);
        let is_wide = values.iter().any(|&value| value < highest / 2.0);
        [CLOCK, HOUR, PERIOD].iter().any(|words| names::is_one_of(name, words))
            || has_word(name, "start end ending local utc settlement")
            || (is_wide && 2 * values.windows(3).filter(is_even).count() + 2 >= values.len())
    }

    fn across(&self) -> Option<Clock> {
        let labelled = |label: &dyn Fn(&str) -> Option<i32>| {
            let columns = self
                .columns
                .iter()
                .filter_map(|&column| Some((column, label(&self.names[column])?)));
            Some(columns.collect::<Vec<_>>()).filter(|columns| columns.len() >= 23)
        };
        let clock = |name: &str| name.contains(':').then(|| time_of_day(name)?.second)?;
        if let Some(mut columns) = labelled(&clock) {
            // Midnight in the last column ends the day.
            if let Some((_, last @ 0)) = columns.last_mut() {
                *last = DAY as i32;
            }
            return Some(Clock::Across { columns, are_periods: false });
        }
        let count = |name: &str| {
            let name = names::folded(name);
            let (word, count) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
            let is_label = ["", "h"].contains(&word)
                || [HOUR, PERIOD].iter().any(|words| names::is_one_of(word, words));
            count.parse().ok().filter(|_| is_label)
        };
        let columns = labelled(&count)?;
        let is_a_day = [24, 25, 48, 50, 96, 100, 144, 288].contains(&columns.len())
            && columns[0].1 <= 1
            && columns.windows(2).all(|pair| pair[1].1 - 1 == pair[0].1);
        is_a_day.then_some(Clock::Across { columns, are_periods: true })
    }
}
