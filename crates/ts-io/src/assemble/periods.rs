//! Hours and settlement periods that are counted from 1 within their day.

use std::collections::HashMap;

use forecast_core::Stamp;
use jiff::tz::TimeZone;

use crate::error::{ReadError, ReadResult};
use crate::scan::Row;
use crate::time::{Clock, DAY, wall_clock};

const HOUR: i32 = 3600;

/// Turns counts into times of day, and tells what the times then stand for.
pub(super) fn resolve(
    rows: &mut [Row],
    clock: &Clock,
    zone: Option<&TimeZone>,
) -> ReadResult<Option<Stamp>> {
    let lowest = rows.iter().map(|row| row.second).min().unwrap_or(0);
    let highest = rows.iter().map(|row| row.second).max().unwrap_or(0);
    let ends_at_midnight = lowest > 0 && i64::from(highest) >= DAY;
    match clock {
        Clock::Period(_) | Clock::Across { are_periods: true, .. } => {
            let first = lowest.min(1);
            let count = highest - first + 1;
            let per_day = [24, 48, 96, 144, 288]
                .into_iter()
                .find(|usual| (usual * 23..=usual * 25).contains(&(count * 24)));
            let Some(step) = per_day.map(|per_day| DAY as i32 / per_day) else {
                let problem = format!(
                    "the periods run from {lowest} to {highest}, which is no whole day, so their length is unknown"
                );
                return Err(ReadError::at(rows[0].line, problem));
            };
            rows.iter_mut().for_each(|row| row.second = (row.second - first) * step);
            count_through_changes(rows, step, zone)?;
            Ok(Some(Stamp::Start))
        }
        Clock::Parts(columns) if columns.len() == 1 && ends_at_midnight => {
            count_through_changes(rows, 0, zone)?;
            Ok(Some(Stamp::End))
        }
        _ if i64::from(highest) > DAY && matches!(clock, Clock::Parts(_)) => {
            count_through_changes(rows, HOUR, zone).map(|()| None)
        }
        _ => Ok(ends_at_midnight.then_some(Stamp::End)),
    }
}

/// On a day whose count runs to 23 or 25 hours, it is time since midnight and not the wall clock.
///
/// A row's interval ends `length` after its time.
fn count_through_changes(rows: &mut [Row], length: i32, zone: Option<&TimeZone>) -> ReadResult<()> {
    let mut ends = HashMap::<i32, i64>::new();
    for row in rows.iter().filter(|row| row.has_values) {
        let end = ends.entry(row.day).or_default();
        *end = i64::from(row.second + length).max(*end);
    }
    for row in rows {
        let end = ends.get(&row.day).copied().unwrap_or(DAY);
        let wall = i64::from(row.day) * DAY;
        let midnight = |wall| Some(zone?.to_timestamp(wall_clock(wall)).ok()?.as_second());
        match (end != DAY).then(|| midnight(wall).zip(midnight(wall + DAY))).flatten() {
            Some((start, next))
                if next - start != DAY
                    && end <= next - start
                    && (next - start < DAY || end > DAY) =>
            {
                row.set_offset((wall - start) as i32);
            }
            _ if row.has_values && i64::from(row.second + length) > DAY => {
                let problem = format!("{} has more than 24 hours", wall_clock(wall).date());
                return Err(ReadError::at(row.line, problem)
                    .set("zone", "to the zone whose clocks go back that day"));
            }
            _ => {}
        }
    }
    Ok(())
}
