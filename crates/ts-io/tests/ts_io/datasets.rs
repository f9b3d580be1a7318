//! Giving columns their roles, and known columns from other tables.

use forecast_core::{Dataset, Stamp};

use crate::*;

const FILE: &str = "time,load,temp,wind\n2024-06-01T00:00Z,1,10,5\n2024-06-01T01:00Z,2,11,6\n2024-06-01T02:00Z,,12,7";

/// `temp` from `rows` of `HH:MM,value`, on the hours of [`FILE`].
fn joined(target: Stamp, source: Stamp, name: &str, rows: &str) -> Vec<f64> {
    let rows: String = rows.split(' ').map(|row| format!("2024-06-01T{row}\n")).collect();
    let weather = read_with(Reader::new().stamp(source), format!("time,{name}\n{rows}"));
    let table = read_with(Reader::new().stamp(target), FILE);
    let data = table.dataset("load").known([name]).known_from(&weather).build();
    data.and_then(|data| Ok(data.known(name)?.to_vec())).expect("a known column")
}

fn columns(data: &Dataset) -> [Vec<f64>; 3] {
    let named = |column: Result<&[f64]>| column.expect("a column").to_vec();
    [data.target().values().to_vec(), named(data.known("temp")), named(data.observed("wind"))]
}

#[test]
fn the_origin_follows_the_last_value_and_only_known_columns_pass_it() {
    let data = read(FILE).dataset("load").known(["temp"]).observed(["wind"]).build().unwrap();
    assert_eq!(columns(&data), [vec![1.0, 2.0], vec![10.0, 11.0, 12.0], vec![5.0, 6.0]]);
}

#[test]
fn columns_match_by_name_and_spare_ones_are_ignored() {
    let shuffled = "WIND,spare,Temp,time,Load\n5,x,10,2024-06-01T00:00Z,1\n6,2,11,2024-06-01T01:00Z,2\n7,3,12,2024-06-01T02:00Z,";
    let build =
        |text| read(text).dataset("load").known(["temp"]).observed(["wind"]).build().unwrap();
    assert_eq!(columns(&build(shuffled)), columns(&build(FILE)));
}

#[test]
fn no_spelling_makes_the_target_known() {
    assert_fails(read(FILE).dataset("load").known(["LOAD"]).build(), &["only one of"]);
}

#[test]
fn absent_and_empty_columns_are_named() {
    let table = read(FILE);
    assert_fails(table.dataset("lod").build(), &["did you mean `load`"]);
    assert_fails(table.dataset("load").known(["temperature"]).build(), &["did you mean `temp`"]);
    assert_fails(
        read("day,a,b\n2024-01-01,,1\n2024-01-02,,2").dataset("a").build(),
        &["no values"],
    );
    let old = read("day,sun\n2020-01-01,1\n2020-01-02,2");
    assert_fails(
        table.dataset("load").known(["sun"]).known_from(&old).build(),
        &["`sun` has no value"],
    );
    assert_fails(
        table.dataset("load").observed(["sun"]).known_from(&old).build(),
        &["no column `sun`"],
    );
}

#[test]
fn a_target_on_every_second_row_keeps_its_own_step() {
    let row = |n: u32| {
        format!("{},{},{n}\n", 1_717_200_000 + 900 * n, if n.is_multiple_of(2) { "7" } else { "" })
    };
    let table = read(format!("time,load,plan\n{}", (0..60).map(row).collect::<String>()));
    let data = table.dataset("load").known(["plan"]).build().unwrap();
    assert_eq!((data.step().as_seconds(), data.len(), data.target().missing()), (1800, 30, 0));
    assert_eq!(data.known("plan").unwrap()[..2], [0.5, 2.5]);
}

#[test]
fn finer_means_are_averaged_and_coarser_ones_held() {
    use Stamp::Start;
    assert_values(&joined(Start, Start, "sun", "00:00,1 00:30,3 01:00,5 01:30,9"), &[2.0, 7.0]);
    assert_values(&joined(Start, Start, "sun", "00:00,1 02:00,3"), &[1.0, 1.0, 3.0, 3.0]);
}

#[test]
fn a_mean_stamped_at_the_end_belongs_to_the_hour_before() {
    assert_values(
        &joined(Stamp::Start, Stamp::End, "sun", "01:00,1 02:00,2 03:00,3"),
        &[1.0, 2.0, 3.0],
    );
    assert_values(&joined(Stamp::End, Stamp::Start, "sun", "00:00,1 01:00,2"), &[GAP, 1.0, 2.0]);
}

#[test]
fn instants_are_joined_by_lines_but_not_across_gaps() {
    use Stamp::{Instant, Start};
    assert_values(&joined(Start, Instant, "sun", "00:00,0 03:00,6"), &[1.0, 3.0, 5.0]);
    assert_values(&joined(Instant, Instant, "sun", "00:00,0 03:00,6"), &[0.0, 2.0, 4.0, 6.0]);
    assert_values(
        &joined(Start, Instant, "sun", "00:00,0 01:00,2 03:00,4 04:00,6"),
        &[1.0, GAP, GAP, 5.0],
    );
    assert_values(
        &joined(Instant, Instant, "wind_direction", "00:00,350 02:00,10"),
        &[350.0, 0.0, 10.0],
    );
}

#[test]
fn a_second_table_extends_a_column_without_replacing_it() {
    assert_values(
        &joined(Stamp::Start, Stamp::Start, "temp", "02:00,0 03:00,13"),
        &[10.0, 11.0, 12.0, 13.0],
    );
}

#[test]
fn plain_dates_are_the_local_days_of_the_target() {
    let table = read_with(zoned("Asia/Tokyo"), counting(["2024-06-01 23:00", "2024-06-02 00:00"]));
    let holidays = read("date,holiday\n2024-06-01,0\n2024-06-02,1");
    let data = table.dataset("load").known(["holiday"]).known_from(&holidays).build().unwrap();
    assert_eq!(data.known("holiday").unwrap()[..2], [0.0, 1.0]);
}
