//! Damaged files give a table or an error, and never a panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::weather::{AEMET_HOURLY, FIVE_DAY, OPEN_METEO};
use crate::*;

/// The same cases on every run.
pub(crate) fn seeded() -> ProptestConfig {
    ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

const FILES: &[&str] = &[
    "time,load\n2024-10-27T01:00+02:00,1.5\n2024-10-27T02:00+02:00,2\n2024-10-27T02:00+01:00,3\n",
    "Lat: 45.1 N\nTag;Zeit;Last\n;;kW\n31.03.24;01:30 - 01:45;1.234,5\n31.03.24;01:45 - 02:00;-\nSumme;;9\n",
    "Year Month Day Hour x\n2024 10 27 23 1\n2024 10 27 24 2\n2024 10 27 25 3\n",
    "[{\"time\": 1704067200, \"a\": {\"b\": 1}}, {\"time\": 1704070800, \"a\": {\"b\": \"2 kW\"}}]",
    OPEN_METEO,
    FIVE_DAY,
    AEMET_HOURLY,
];

const PIECES: &[&str] = &[
    "",
    "\n",
    "\"",
    ",",
    ";",
    ".",
    ":",
    "-",
    "+",
    " ",
    "0",
    "9",
    "é",
    "\0",
    "1e308",
    "PM",
    "9999999999",
];

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn whatever_reads_also_reads_back_from_its_tidy_form(
        file in select(FILES),
        edits in prop::collection::vec((any::<Index>(), 0..3_usize, select(PIECES)), 1..4),
        zone in select(&["UTC", "Europe/Paris"][..]),
    ) {
        let mut bytes = file.as_bytes().to_vec();
        for (place, removed, piece) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..(start + removed).min(bytes.len()), piece.bytes());
        }
        let table = zoned(zone).parse(bytes).ok().filter(|table| table.len() < 1000);
        if let Some(table) = table {
            let mut tidy = Vec::new();
            table.write_csv(&mut tidy).unwrap();
            let again = read_with(zoned(zone).step(table.grid().step()).header(1), tidy);
            prop_assert_eq!(again.grid().start(), table.grid().start());
            for (name, series) in table.iter() {
                again.column(name).iter().for_each(|column| assert_values(column.values(), series.values()));
            }
        }
    }
}
