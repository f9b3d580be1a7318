use std::path::Path;

use wattcast::Result;

use super::{load, solar, wind_power};
use crate::Row;
use crate::measure::report;

pub(crate) const ROWS: &[Row] = &[Row {
    id: "A12",
    summary: "Actuals inside the 10–90 % band on A2, A3, A5 and A8, in per cent",
    run: coverage,
}];

fn coverage(folder: &Path) -> Result<()> {
    let print = |row: &str, shares: Vec<(&str, f64)>| {
        shares.into_iter().for_each(|(label, share)| report(format_args!("{row}-{label}"), share));
    };
    print("A2", load::occitanie_coverage(folder)?);
    print("A3", load::victoria_coverage(folder)?);
    print("A5", wind_power::coverage(folder)?);
    print("A8", solar::coverage(folder)?);
    Ok(())
}
