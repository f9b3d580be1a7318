//! Reading: publishers' exports, and ten million rows.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use jiff::Timestamp;
use wattcast::io::{Reader, Table, parse_zone};
use wattcast::{Error, Result};

use crate::Row;
use crate::measure::{peak_memory_mb, report, timed};

pub(crate) const ROWS: &[Row] = &[
    Row { id: "exports", summary: "What publishers' files read to", run: exports },
    Row { id: "read", summary: "Ten million rows of CSV: time and peak memory", run: read },
];

/// Each file with its column, and the zone that it does not state.
const EXPORTS: [(&str, &str, Option<&str>); 9] = [
    ("rte_eco2mix.xls", "Consommation", Some("Europe/Paris")),
    ("entsoe_load.csv", "Actual Total Load", Some("Europe/Zurich")),
    ("smard_load.csv", "Netzlast", Some("Europe/Berlin")),
    ("ree_demand.csv", "Real", Some("Europe/Madrid")),
    ("campbell_toa5.dat", "WindSpeed", Some("UTC")),
    ("windographer.txt", "Spd80mN", Some("UTC")),
    ("pvgis_hourly.csv", "P", None),
    ("nsrdb_psm4.csv", "GHI", None),
    ("nasa_power_hourly.csv", "T2M", None),
];

/// Prints stamps in UTC as the digits of year, month, day, hour and minute.
fn exports(folder: &Path) -> Result<()> {
    for (file, column, zone) in EXPORTS {
        let zone = zone.map(parse_zone).transpose()?;
        let reader = zone.map_or_else(Reader::new, |zone| Reader::new().zone(zone));
        let series = reader.read(folder.join("../exports").join(file))?.column(column)?;
        let present: Vec<_> = series.iter().filter(|(_, value)| !value.is_nan()).collect();
        report(format!("{file}_values"), present.len() as f64);
        for (end, (time, _)) in
            ["first", "last"].iter().zip(present.first().into_iter().chain(present.last()))
        {
            println!("{file}_{end} {}", time.strftime("%Y%m%d%H%M"));
        }
        report(format!("{file}_step"), series.step().as_seconds() as f64);
        report(format!("{file}_sum"), present.iter().map(|(_, value)| value).sum());
    }
    Ok(())
}

fn read(_: &Path) -> Result<()> {
    let (tenth_seconds, _) = time_reading(1_000_000)?;
    let (seconds, table) = time_reading(10_000_000)?;
    report("read", seconds);
    report("peak_memory_mb", peak_memory_mb());
    report("numbers_mb", (8 * table.len() * table.names().count()) as f64 / 1e6);
    report("growth_for_10x_rows", seconds / tenth_seconds);
    report("load_sum", table.column("load")?.values().iter().sum());
    Ok(())
}

fn time_reading(rows: i64) -> Result<(f64, Table)> {
    let path = std::env::temp_dir().join(format!("wattcast-read-{}.csv", std::process::id()));
    let written = write_minutes(&path, rows).map_err(|error| Error::io(&path, error));
    let outcome = written.and_then(|()| timed(1, || Table::read(&path)));
    fs::remove_file(&path).map_err(|error| Error::io(&path, error))?;
    outcome
}

/// The file of `peers/read.py`: a row a minute from 2000 on, with three columns of numbers.
fn write_minutes(path: &Path, rows: i64) -> io::Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    writeln!(out, "time,load,temperature,wind")?;
    for row in 0..rows {
        let time = Timestamp::from_second(946_684_800 + 60 * row).map_err(io::Error::other)?;
        let (load, temperature, wind) = (row * 7919 % 900_000, row * 31 % 400, row * 17 % 2500);
        write!(out, "{time},{}.{:02},", load / 100, load % 100)?;
        writeln!(
            out,
            "{}.{},{}.{:02}",
            temperature / 10,
            temperature % 10,
            wind / 100,
            wind % 100
        )?;
    }
    out.flush()
}
