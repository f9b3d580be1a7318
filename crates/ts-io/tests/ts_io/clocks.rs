//! Local times through both clock changes.

use forecast_core::Stamp;
use jiff::{Timestamp, ToSpan};
use proptest::prelude::*;

use crate::*;

fn day(date: &str, clocks: &str) -> String {
    counting(clocks.split(' ').map(|clock| format!("{date} {clock}")))
}

fn newest_first(text: &str) -> String {
    let (names, rows) = text.split_once('\n').unwrap_or_default();
    format!("{names}\n{}", rows.lines().rev().collect::<Vec<_>>().join("\n"))
}

#[test]
fn a_short_day_stays_regular_and_follows_the_wall_clock() {
    let table = read_with(zoned("Europe/Paris"), day("2024-03-31", "00:00 01:00 03:00 04:00"));
    assert_column(&table, "load", "2024-03-30 23:00", "1h", &one_to(4));
    assert_eq!(table.grid().clock(2).hour(), 3);
}

#[test]
fn a_repeated_hour_is_read_in_the_order_of_the_file() {
    let text = day("2024-10-27", "01:30 02:00 02:30 02:00 02:30 03:00");
    let marked = day("2024-10-27", "01:30 2A:00 2A:30 2B:00 2B:30 03:00");
    for text in [newest_first(&text), text, marked] {
        assert_column(
            &read_with(zoned("Europe/Paris"), text),
            "load",
            "2024-10-26 23:30",
            "30m",
            &one_to(6),
        );
    }
}

#[test]
fn a_repeated_hour_may_be_sorted_by_the_wall_clock_or_incomplete() {
    let read = |clocks| read_with(zoned("Europe/Paris"), day("2024-10-27", clocks));
    let check = |clocks, values: [f64; 6]| {
        assert_column(&read(clocks), "load", "2024-10-26 23:30", "30m", &values)
    };
    check("01:30 02:00 02:00 02:30 02:30 03:00", [1.0, 2.0, 4.0, 3.0, 5.0, 6.0]);
    check("01:30 02:30 02:00 02:30 03:00", [1.0, GAP, 2.0, 3.0, 4.0, 5.0]);
    check("01:30 02:00 02:30 03:00", [1.0, 2.0, 3.0, GAP, GAP, 4.0]);
}

#[test]
fn a_shuffled_repeated_hour_is_not_guessed() {
    let text = day("2024-10-27", "02:00 05:00 01:00 04:00 02:00 00:00");
    assert_fails(zoned("Europe/Paris").parse(text), &["line 6", "`merge`"]);
}

#[test]
fn stamps_at_the_end_may_keep_the_old_offset() {
    let spring = read_with(zoned("Europe/Berlin"), day("2024-03-31", "01:30 02:00 03:30 04:00"));
    assert_column(&spring, "load", "2024-03-31 00:30", "30m", &one_to(4));
    let autumn =
        read_with(zoned("Europe/Berlin"), day("2024-10-27", "02:00 02:30 03:00 02:30 03:00 03:30"));
    assert_column(&autumn, "load", "2024-10-27 00:00", "30m", &one_to(6));
}

#[test]
fn rows_at_times_that_never_were_are_dropped_with_a_note() {
    let table = read_with(zoned("Europe/Paris"), day("2024-03-31", "01:00 02:00 03:00 04:00"));
    assert_column(&table, "load", "2024-03-31 00:00", "1h", &[1.0, 3.0, 4.0]);
    assert_noted(&table, "dropped 1 row");
}

#[test]
fn a_clock_that_plainly_changes_asks_for_the_zone() {
    let skipping = day("2024-03-10", "00:00 01:00 03:00 04:00");
    assert_fails(
        Reader::new().parse(&skipping),
        &["line 4", "skips", "`zone`", "America/New_York"],
    );
    assert_eq!(read_with(zoned("UTC"), skipping).column("load").unwrap().missing(), 1);
    let repeating = day("2024-10-27", "01:00 02:00 02:00 03:00");
    assert_fails(Reader::new().parse(repeating), &["line 4", "repeats", "`zone`"]);
    assert_noted(&read(day("2024-06-05", "00:00 01:00 03:00 04:00")), "read as UTC");
}

#[test]
fn offsets_give_the_calendar() {
    let fixed = read(day("2024-03-31", "01:00+05:30 02:00+05:30"));
    assert_eq!((&*fixed.summary().zone, fixed.notes().len()), ("+05:30", 0));
    let changing = read(day("2024-03-10", "00:00-06:00 01:00-06:00 03:00-05:00"));
    assert_eq!(changing.grid().zone().iana_name(), Some("America/Chicago"));
    assert_fails(Reader::new().parse(day("2024-06-01", "01:00Z 02:00")), &["line 3", "`zone`"]);
}

#[test]
fn days_follow_the_calendar() {
    let dates =
        read_with(zoned("America/Sao_Paulo"), counting(["2018-11-03", "2018-11-04", "2018-11-05"]));
    assert_column(&dates, "load", "2018-11-03 03:00", "1d", &one_to(3));
    let midnights = counting(["2024-03-29T23:00Z", "2024-03-30T23:00Z", "2024-03-31T22:00Z"]);
    assert_column(
        &read_with(zoned("Europe/Paris"), midnights),
        "load",
        "2024-03-29 23:00",
        "1d",
        &one_to(3),
    );
}

/// A row for each count of each day.
fn counted_days(name: &str, days: &[(&str, u32)]) -> String {
    let rows =
        days.iter().flat_map(|&(date, count)| (1..=count).map(move |n| format!("{date};{n}")));
    counting(rows).replace("time", &format!("date;{name}"))
}

#[test]
fn hours_counted_from_one_run_to_23_or_25() {
    let spring =
        counted_days("Hora", &[("2024-03-30", 24), ("2024-03-31", 23), ("2024-04-01", 24)]);
    let table = read_with(zoned("Europe/Madrid"), spring);
    assert_column(&table, "load", "2024-03-30 00:00", "1h", &one_to(71));
    assert_eq!(table.grid().stamp(), Stamp::End);
    let autumn = counted_days("Hora", &[("2024-10-27", 25), ("2024-10-28", 24)]);
    assert_column(
        &read_with(zoned("Europe/Madrid"), &autumn),
        "load",
        "2024-10-26 23:00",
        "1h",
        &one_to(49),
    );
    assert_fails(Reader::new().parse(autumn), &["line 26", "`zone`"]);
}

#[test]
fn settlement_periods_run_to_46_or_50() {
    for (days, start, count) in [
        ([("2024-03-31", 46), ("2024-04-01", 48)], "2024-03-31 00:00", 94),
        ([("2024-10-27", 50), ("2024-10-28", 48)], "2024-10-26 23:00", 98),
    ] {
        let table = read_with(zoned("Europe/London"), counted_days("SETTLEMENT_PERIOD", &days));
        assert_column(&table, "load", start, "30m", &one_to(count));
    }
}

proptest! {
    #![proptest_config(mutations::seeded())]

    #[test]
    fn any_stretch_of_a_wall_clock_reads_back(
        zone in prop::sample::select(&["Europe/Lisbon", "America/Santiago", "Australia/Lord_Howe", "America/Denver"][..]),
        change in 0..8_usize,
        minutes in prop::sample::select(&[10, 15, 30][..]),
        before in 13..30_i64,
        is_newest_first: bool,
    ) {
        let clock = parse_zone(zone).unwrap();
        let from: Timestamp = "2020-01-01T00:00Z".parse().unwrap();
        let start = clock.following(from).nth(change).unwrap().timestamp() - (before * minutes).minutes();
        let text = counting((0..45).map(|n| clock.to_datetime(start + (n * minutes).minutes()).to_string()));
        let table = read_with(zoned(zone), if is_newest_first { newest_first(&text) } else { text });
        assert_column(&table, "load", &start.strftime("%F %R").to_string(), &format!("{minutes}m"), &one_to(45));
    }
}
