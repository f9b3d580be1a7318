//! Absurd files are refused before much is allocated.

use forecast_core::Step;

use crate::*;

#[test]
fn rows_a_century_apart_are_refused() {
    let two = counting(["1924-01-01 00:00:00", "2024-01-01 00:00:00"]);
    assert_fails(Reader::new().parse(&two), &["line 3", "apart"]);
    assert_fails(Reader::new().step(Step::seconds(1)).parse(two), &["line 3", "limit"]);
    for year in ["2025", "2124"] {
        let times = [
            "2024-01-01 00:00:00".into(),
            "2024-01-01 00:00:01".into(),
            format!("{year}-01-01 00:00:00"),
        ];
        assert_fails(Reader::new().parse(counting(times)), &["line 4", "line 3", "limit"]);
    }
}

#[test]
fn long_lines_are_refused() {
    let long = "x".repeat(1_000_001);
    assert_fails(Reader::new().parse(long.repeat(3)), &["line 1", "limit"]);
    assert_fails(
        Reader::new().parse(format!("day,a,b\n2024-01-01,1,{long}\n2024-01-02,2,y\n")),
        &["line 2", "limit"],
    );
}

#[test]
fn too_many_columns_are_refused() {
    let text = format!("day{}\n2024-01-01{}\n", ",a".repeat(10_000), ",1".repeat(10_000));
    assert_fails(Reader::new().parse(text), &["10001 columns"]);
}

#[test]
fn short_rows_under_many_names_are_refused() {
    let names: String = (0..5000).map(|n| format!(",c{n}x")).collect();
    assert_fails(
        Reader::new().parse(format!("day{names}\n{}", "2024-01-01,1\n".repeat(1000))),
        &["far shorter"],
    );
}

#[test]
fn a_huge_file_is_refused_by_its_size() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(4_000_000_001).unwrap();
    assert_fails(Table::read(file.path()), &["4000 MB"]);
}

#[test]
fn a_known_column_is_not_stretched_without_end() {
    let table = read(counting(["2024-01-01T00:00:00Z", "2024-01-01T00:00:01Z"]));
    let far = read("day,sun\n2124-01-01,1\n2124-01-02,2");
    assert_fails(table.dataset("load").known(["sun"]).known_from(&far).build(), &["limit"]);
}
