//! Absent, repeated, unsorted and irregular rows.

use forecast_core::{Stamp, Step};
use ts_io::Merge;

use crate::*;

const START: &str = "2024-06-01 00:00";

fn at(clocks: &str) -> String {
    counting(clocks.split(' ').map(|clock| format!("2024-06-01 {clock}")))
}

#[test]
fn absent_rows_become_missing_values() {
    assert_column(
        &read(at("00:00 00:20 01:20 01:40")),
        "load",
        START,
        "20m",
        &[1.0, 2.0, GAP, GAP, 3.0, 4.0],
    );
}

#[test]
fn rows_may_come_in_any_order() {
    assert_column(&read(at("00:10 00:05 00:00")), "load", START, "5m", &[3.0, 2.0, 1.0]);
    assert_column(&read(at("00:05 00:15 00:00 00:10")), "load", START, "5m", &[3.0, 1.0, 4.0, 2.0]);
}

#[test]
fn equal_values_for_a_stamp_merge() {
    let table = read(",time,a,b\n0,2024-06-01,1,\n1,2024-06-01,1,5\n2,2024-06-02,2,6");
    assert_column(&table, "a", START, "1d", &[1.0, 2.0]);
    assert_column(&table, "b", START, "1d", &[5.0, 6.0]);
    assert_noted(&table, "merged 1 row");
}

#[test]
fn different_values_for_a_stamp_need_the_merge_option() {
    let text = at("00:00 01:00 02:00 01:00");
    assert_fails(
        Reader::new().parse(&text),
        &["line 5", "line 3", "2024-06-01T01:00:00", "`merge`"],
    );
    for (merge, value) in
        [(Merge::First, 2.0), (Merge::Last, 4.0), (Merge::Mean, 3.0), (Merge::Sum, 6.0)]
    {
        let reader = Reader::new().merge(merge.to_string().parse().unwrap());
        assert_column(&read_with(reader, &text), "load", START, "1h", &[1.0, value, 3.0]);
    }
}

#[test]
fn a_clock_that_is_a_little_off_is_rounded() {
    let table = read(at("00:00:02 00:14:58 00:30:01 00:45:00"));
    assert_column(&table, "load", START, "15m", &one_to(4));
    assert_noted(&table, "moved 3 times");
}

#[test]
fn irregular_readings_need_a_step() {
    let text = at("00:00 01:00 02:00 02:23 03:00");
    assert_fails(Reader::new().parse(&text), &["line 5", "`step`"]);
    let hourly = Reader::new().step(Step::hours(1));
    assert_column(&read_with(hourly.clone(), &text), "load", START, "1h", &[1.0, 2.0, 3.5, 5.0]);
    assert_column(
        &read_with(hourly.stamp(Stamp::End), &text),
        "load",
        START,
        "1h",
        &[1.0, 2.0, 3.0, 4.5],
    );
    assert_fails(Reader::new().step(Step::seconds(0)).parse(text), &["`step`"]);
}

#[test]
fn a_step_of_a_day_gathers_local_days() {
    let reader = zoned("Europe/Paris").step(Step::days(1)).merge(Merge::Sum);
    let table = read_with(reader, at("20:00Z 21:00Z 22:00Z 23:00Z"));
    assert_column(&table, "load", "2024-05-31 22:00", "1d", &[3.0, 7.0]);
}

#[test]
fn a_change_of_resolution_is_noted() {
    let minutes = (0..30).map(|hour| hour * 60).chain((120..160).map(|quarter| quarter * 15));
    let table = read(counting(minutes.map(|minute| (1_717_200_000 + 60 * minute).to_string())));
    assert_eq!(table.grid().step(), Step::minutes(15));
    assert_noted(&table, "1h apart");
}

#[test]
fn what_has_no_supported_step_says_so() {
    assert_fails(Reader::new().parse(at("00:00")), &["`step`"]);
    assert_fails(
        Reader::new().parse(counting(["2024-01-01", "2024-02-01", "2024-03-01"])),
        &["monthly"],
    );
}
