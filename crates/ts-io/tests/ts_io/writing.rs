//! Tidy tables, forecasts and summaries.

use forecast_core::{Forecast, Grid, Matrix, Series, Step};
use ts_io::ForecastWriter;

use crate::*;

fn grid() -> Result<Grid> {
    let start = "2024-03-31T00:00Z".parse()?;
    Ok(Grid::new(start, Step::hours(1))?.with_zone(parse_zone("Europe/Berlin")?))
}

#[test]
fn a_tidy_table_reads_back_to_the_same_bits_and_names() {
    let names = ["=cmd|' /C calc'!A0", "a,\"b\"", "-x", "@y;z"];
    let series = Series::new(grid().unwrap(), [0.1 + 0.2, 1.234, GAP, -1e-300, 1e300]).unwrap();
    let mut tidy = Vec::new();
    Table::new(names.map(|name| (name, series.clone()))).unwrap().write_csv(&mut tidy).unwrap();
    assert!(tidy.starts_with(b"time,'=cmd|' /C calc'!A0,\"a,\"\"b\"\"\",'-x,\"'@y;z\"\n"));
    let table = read(tidy);
    assert!(table.iter().eq(names.map(|name| (name, &series))));
}

#[test]
fn a_table_needs_matching_columns() {
    let series = Series::new(grid().unwrap(), [1.0, 2.0]).unwrap();
    assert_fails(Table::new([("a", series.clone()), ("b", series.tail(1))]), &["`b` differs"]);
    assert_fails(Table::new([("a", series.clone()), ("a", series)]), &["two columns"]);
}

#[test]
fn forecasts_share_one_header() {
    let points = Forecast::new(grid().unwrap(), [2.0, 6.5]).unwrap();
    let band = Matrix::from_rows([[1.0, 4.0], [3.0, 9.0]]).unwrap();
    let forecast = points.clone().with_quantiles(&[0.1, 0.9], band).unwrap();
    let mut csv = Vec::new();
    let mut writer = ForecastWriter::new(&mut csv);
    writer.set_id("farm", "=1+1");
    writer.write_with_actuals(forecast.time(0), &forecast, &[2.5]).unwrap();
    assert!(writer.write(&points).is_err());
    writer.finish().unwrap();
    assert_eq!(
        String::from_utf8(csv).unwrap(),
        "farm,origin,time,forecast,actual,q0.1,q0.9\n\
         '=1+1,2024-03-31T01:00:00+01:00,2024-03-31T01:00:00+01:00,2,2.5,1,4\n\
         '=1+1,2024-03-31T01:00:00+01:00,2024-03-31T03:00:00+02:00,6.5,,3,9\n"
    );
}

#[test]
fn the_summary_tells_what_was_understood_and_what_is_wrong() {
    let summary = read("Title\nTag;Last\n13.01.2024;1,5\n14.01.2024;2\n17.01.2024;4\n").summary();
    let json = serde_json::to_value(&summary).unwrap();
    assert_eq!(json["layout"]["delimiter"], "semicolon");
    assert_eq!((&json["columns"][0]["sum"], &json["stamps"]), (&7.5.into(), &5.into()));
    assert_eq!((&json["step"], &json["last"]), (&"1d".into(), &"2024-01-17T00:00:00+00:00".into()));
    let text = summary.to_string();
    for part in ["decimal comma", "day-first", "names on line 2", "2 steps from 2024-01-15"] {
        assert!(text.contains(part), "{text}");
    }
}
