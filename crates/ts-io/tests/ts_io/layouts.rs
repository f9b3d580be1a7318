//! Encodings, delimiters, and what surrounds the table.

use encoding_rs::{SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use ts_io::Delimiter;

use crate::*;

const CLEAN: &str = "time,load\n2024-01-15 00:00,1.5\n2024-01-15 01:00,2\n2024-01-15 02:00,3\n";

#[track_caller]
fn assert_clean(content: impl AsRef<[u8]>) -> Table {
    let table = read(content);
    assert_column(&table, "load", "2024-01-15 00:00", "1h", &[1.5, 2.0, 3.0]);
    table
}

#[test]
fn unicode_reads_with_or_without_a_mark() {
    for text in [CLEAN.to_string(), format!("\u{feff}{CLEAN}")] {
        assert_clean(&text);
        assert_clean(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        assert_clean(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
}

#[test]
fn code_pages_are_detected_or_given() {
    let names = [
        (WINDOWS_1252, "Température extérieure"),
        (WINDOWS_1252, "T °C"),
        (WINDOWS_1251, "Потребление электроэнергии"),
        (SHIFT_JIS, "当日の電力使用の実績"),
    ];
    for (encoding, name) in names {
        let bytes = encoding.encode(&CLEAN.replace("load", name)).0.into_owned();
        assert_eq!(read(&bytes).names().next(), Some(name));
        assert_eq!(
            read_with(Reader::new().encoding(encoding.name()), bytes).names().next(),
            Some(name)
        );
    }
    assert_fails(Reader::new().encoding("klingon").parse(CLEAN), &["`encoding`"]);
}

#[test]
fn a_stray_byte_leaves_the_rest_in_utf8() {
    let bytes = [b"Caf\xe9\n", CLEAN.replace("load", "Größe").as_bytes()].concat();
    assert_eq!(read(bytes).names().next(), Some("Größe"));
}

#[test]
fn any_line_ending_reads_and_counts_alike() {
    for ending in ["\r\n", "\r", "\r\r\n"] {
        assert_clean(CLEAN.replace('\n', ending));
        let damaged = CLEAN.replace("15 02", "45 02").replace('\n', ending);
        assert_fails(Reader::new().parse(damaged), &["line 4", "2024-01-45"]);
    }
    assert_clean(CLEAN.trim_end());
}

#[test]
fn delimiters_are_detected() {
    for delimiter in [";", "\t", "|", ", ", " ; "] {
        assert_clean(CLEAN.replace(',', delimiter));
    }
    assert_clean(CLEAN.replace(',', ";").replace('.', ","));
    assert_clean(CLEAN.replace(' ', "T").replace(',', "   "));
    assert_clean(format!("sep=;\n{}", CLEAN.replace(',', ";")));
    assert_fails(Reader::new().delimiter(Delimiter::Pipe).parse(CLEAN), &["`delimiter`"]);
}

#[test]
fn lines_above_the_names_are_passed_over() {
    let preambles = [
        "Load report\n\n",
        "Load report,\n,\n",
        "# exported 2024-02-01\n# by the meter\n",
        "Site,North\nMeter,4711\n",
        "2024-02-01,17\n\n",
        "From,2024-01-15\nTo,2024-01-16\n",
        ",Readings\n",
    ];
    for preamble in preambles {
        assert_clean(format!("{preamble}{CLEAN}"));
    }
    assert_clean(format!("# {CLEAN}"));
}

#[test]
fn a_row_of_units_is_kept_apart() {
    for units in [",kW", "UTC,kW", "yyyy-mm-dd hh:mm,[kW]", "-,(kW)"] {
        let table = assert_clean(CLEAN.replace("load\n", &format!("load\n{units}\n")));
        assert_eq!(table.unit("load"), Some("kW"));
    }
    assert_eq!(
        read(format!("Site,North\n{}", CLEAN.replace("load", "kWh"))).names().next(),
        Some("kWh")
    );
}

#[test]
fn footers_and_empty_rows_are_passed_over() {
    for footer in ["Total,6.5\n", "\n,\n,\n", "3 rows\n", "Printed 2024-02-01\n", ",6.5\n"] {
        assert_clean(format!("{CLEAN}{footer}"));
    }
    assert_clean(CLEAN.replace(",2\n", ",2\n\n  \n,\n"));
    assert_noted(&assert_clean(format!("{CLEAN}Total,6.5\n")), "line 5");
}

#[test]
fn trailing_delimiters_add_no_column() {
    assert_eq!(assert_clean(CLEAN.replace('\n', ",\n")).names().count(), 1);
}

#[test]
fn joined_files_read_only_if_their_columns_agree() {
    assert_clean(CLEAN.replace(",2\n", ",2\ntime,load\n"));
    let changed = "time,a,b\n2024-01-01,1,2\n2024-01-02,1,2\ntime,b,a\n2024-01-03,2,1\n";
    assert_fails(Reader::new().parse(changed), &["line 4", "second table"]);
}

#[test]
fn names_match_whatever_their_case_spaces_and_unit() {
    for name in ["LOAD", " Load ", "Load [MW]", "load (kW)", "\"load\"", "Ｌoad"] {
        assert_clean(CLEAN.replace("load", name));
    }
    let table = read(CLEAN.replace("load", "Tempe\u{301}rature Air"));
    assert!(table.column("température_air").is_ok());
    assert_fails(table.column("temperatur"), &["did you mean `Tempe\u{301}rature Air`"]);
}

#[test]
fn repeated_names_are_told_apart_or_refused() {
    let rows = "2024-01-01,1,2\n2024-01-02,3,4\n";
    let grouped = read(format!(",North,South\ntime,load,load\n{rows}"));
    assert_column(&grouped, "south load", "2024-01-01 00:00", "1d", &[2.0, 4.0]);
    assert_fails(read(format!("time,load,load\n{rows}")).column("load"), &["could be"]);
}

#[test]
fn a_file_without_names_gets_numbered_columns() {
    let table = read(&CLEAN["time,load\n".len()..]);
    assert_column(&table, "column 2", "2024-01-15 00:00", "1h", &[1.5, 2.0, 3.0]);
}

#[test]
fn the_header_option_picks_the_line() {
    let two = CLEAN.replace("load\n", "load\ndate,other\n");
    assert_eq!(read_with(Reader::new().header(1), &two).names().next(), Some("load"));
    assert_eq!(read_with(Reader::new().header(2), &two).names().next(), Some("other"));
}

#[test]
fn the_output_of_pandas_and_r_reads() {
    assert_clean(CLEAN.replace("time", ""));
    assert_clean(",time,load\n0,2024-01-15 00:00,1.5\n1,2024-01-15 01:00,2\n2,2024-01-15 02:00,3");
    assert_clean(
        "time,load\n\"1\",2024-01-15 00:00,1.5\n\"2\",2024-01-15 01:00,2\n\"3\",2024-01-15 02:00,3",
    );
}

#[test]
fn json_rows_read_as_objects_lines_or_lists() {
    let objects =
        [0, 1].map(|hour| format!(r#"{{"time": "2024-01-15T0{hour}:00Z", "load": 1.234}}"#));
    let lists = r#"{"time": [1705276800, 1705280400], "load": [1.234, 1.234]}"#;
    for json in [format!("[{}]", objects.join(",")), objects.join("\n"), lists.into()] {
        assert_column(&read(json), "load", "2024-01-15 00:00", "1h", &[1.234, 1.234]);
    }
}

#[test]
fn broken_rows_are_reported_with_their_line() {
    let parse = |text: String| Reader::new().parse(text);
    assert_fails(parse(CLEAN.replace("1.5", "1,5")), &["line 2", "3 cells"]);
    assert_fails(parse(CLEAN.replace(",2\n", ",\"2\n")), &["line 3", "quote"]);
    assert_fails(parse(CLEAN.replace("01-15 00", "13-15 00")), &["line 2", "not a valid time"]);
}

#[test]
fn a_cell_may_hold_a_line_break() {
    assert_clean(CLEAN.replace("load", "load,note").replace(",2\n", ",2,\"two\nlines\"\n"));
}

#[test]
fn what_is_no_table_says_what_it_is() {
    let parse = |bytes: &[u8]| Reader::new().parse(bytes);
    assert_fails(parse(b""), &["empty"]);
    assert_fails(parse(b"time,load\n"), &["no rows"]);
    assert_fails(parse(b"a,b\n1,2\n3,4\n"), &["no date", "`time`"]);
    assert_fails(parse(b"\x1f\x8b\x08"), &["gzip"]);
    assert_fails(parse(b"<!DOCTYPE html>"), &["HTML"]);
    assert_fails(parse(br#"{"message": "Location over the sea"}"#), &["over the sea"]);
    assert_fails(Table::read("no/such/file.csv"), &["no/such/file.csv"]);
}
