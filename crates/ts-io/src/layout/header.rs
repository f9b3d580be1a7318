//! The names and units of the columns, from the lines above the first row.

use std::collections::{HashMap, HashSet};

use super::{Kind, Line};
use crate::error::{ReadError, ReadResult, quoted};
use crate::number;
use crate::time::TimeColumns;
use crate::write::FORMULA_STARTS;

/// How far above the first row the names may be.
const HEADER_LINES: usize = 6;

pub(crate) struct Header {
    /// Distinct and not empty.
    pub(crate) names: Vec<String>,
    pub(crate) units: Vec<Option<String>>,
    /// The number and the cells of the line with the names.
    pub(crate) line: Option<(u32, Vec<String>)>,
    pub(crate) note: Option<String>,
}

impl Header {
    pub(super) fn find(above: &[Line], body: &[Line], given: Option<usize>) -> ReadResult<Self> {
        let width = body.iter().map(|line| line.kinds.len()).max().unwrap_or(0);
        let is_filled = |column| {
            2 * body.iter().filter(|line| line.kind(column) != Kind::Empty).count() >= body.len()
        };
        let filled: Vec<usize> = (0..width).filter(|&column| is_filled(column)).collect();
        let position = match given {
            None => names_line(above, &filled),
            Some(0) => None,
            Some(number) => Some(
                above.iter().position(|line| line.number as usize == number).ok_or_else(|| {
                    ReadError::new(format!("line {number} is empty"))
                        .set("header", "to the line with the names")
                })?,
            ),
        };
        let Some(position) = position else {
            let (names, note) = distinct(vec![String::new(); width]);
            return Ok(Self { names, units: vec![None; width], line: None, note });
        };
        let line = &above[position];
        let mut names: Vec<String> = line.cells().map(name).collect();
        names[0] = name(names[0].trim_start_matches('#'));
        let (units, below): (Vec<&Line>, Vec<&Line>) =
            above[position + 1..].iter().partition(|line| is_units(line));
        let group = above[..position]
            .last()
            .filter(|group| group.kinds.len() == line.kinds.len() && !group.has(Kind::Number));
        qualify(&mut names, group, below.first().or(units.first()).copied());
        // R writes no name above its row names.
        let lacks_first = filled.last() == Some(&names.len())
            && (1..=names.len()).any(|at| {
                body[0].kind(at) == Kind::Date && TimeColumns::is_time_name(&names[at - 1])
            });
        if lacks_first {
            names.insert(0, String::new());
        }
        let unit = |column| {
            units.first().map(|line| bare(line.cell(column))).filter(|unit| !unit.is_empty())
        };
        let units = (0..names.len()).map(|column| unit(column).map(name)).collect();
        let (names, note) = distinct(names);
        Ok(Self {
            names,
            units,
            line: Some((line.number, line.cells().map(Into::into).collect())),
            note,
        })
    }
}

/// The line that names the most columns; of equals, the lowest.
fn names_line(above: &[Line], filled: &[usize]) -> Option<usize> {
    let is_time_name = |line: &Line| line.cells().any(TimeColumns::is_time_name);
    let score = |at: usize| {
        let line = &above[at];
        let cells = filled.iter().map(|&column| line.cell(column)).filter(|text| !text.is_empty());
        let names: HashSet<&str> = cells.clone().collect();
        let names_time = is_time_name(line);
        // `time,kWh` are names, but `dd.mm.yyyy,kWh` below other names are units.
        let is_below_names = above[..at].last().is_some_and(|names| {
            (is_time_name(names) || names.cell(0).is_empty()) && !names.has(Kind::Date)
        });
        let is_units = is_units(line) && (!names_time || is_below_names);
        let is_title = line.kinds.len() == 1 || 2 * cells.count() < filled.len();
        let has_figures = line.has(Kind::Number) || line.has(Kind::Date);
        let points = 4 * names.len() + 5 * usize::from(names_time) + 2 * usize::from(!has_figures);
        (!is_title).then_some((!is_units, points))
    };
    let candidates = above.len().saturating_sub(HEADER_LINES)..above.len();
    candidates.filter_map(|at| Some((score(at)?, at))).max().map(|(_, at)| at)
}

fn is_units(line: &Line) -> bool {
    let cells: Vec<&str> = line.cells().filter(|text| !text.is_empty()).collect();
    let is_unit = |text: &&&str| number::is_unit(text) || bare(text) != **text;
    3 * cells.iter().filter(is_unit).count() >= cells.len()
}

/// `text` without the brackets around it.
fn bare(text: &str) -> &str {
    let inner = text.strip_prefix(['[', '(']).and_then(|rest| rest.strip_suffix([']', ')']));
    inner.unwrap_or(text)
}

/// A cell as a name: on one line, and without the mark that keeps it from being a formula.
pub(crate) fn name(text: &str) -> String {
    let text =
        text.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS)).unwrap_or(text);
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// Completes the names that are empty or repeated from the header's other lines.
fn qualify(names: &mut [String], group: Option<&Line>, below: Option<&Line>) {
    let counts = counts(names);
    let mut heading = "";
    for (column, text) in names.iter_mut().enumerate() {
        let [over, under] = [group, below].map(|line| line.map_or("", |line| line.cell(column)));
        // A heading stands for the columns up to the next one.
        heading = if over.is_empty() { heading } else { over };
        if text.is_empty() {
            *text = name(if under.is_empty() { over } else { under });
        } else if counts[text] > 1 {
            *text = name(&format!("{heading:.200} {text} {under}"));
        }
    }
}

fn counts(names: &[String]) -> HashMap<String, usize> {
    let mut counts = HashMap::new();
    names.iter().for_each(|name| *counts.entry(name.clone()).or_default() += 1);
    counts
}

/// Numbers the names that are empty or repeated, so that neither of two is picked by chance.
fn distinct(mut names: Vec<String>) -> (Vec<String>, Option<String>) {
    let (counts, mut note) = (counts(&names), None);
    for (name, column) in names.iter_mut().zip(1..) {
        if name.is_empty() {
            *name = format!("column {column}");
        } else if counts[name] > 1 {
            note.get_or_insert(format!(
                "several columns are named {}, so they were numbered",
                quoted(name)
            ));
            *name = format!("{name} (column {column})");
        }
    }
    (names, note)
}
