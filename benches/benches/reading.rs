//! The reader's hot loop, on a tidy file and on a continental export.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use jiff::Timestamp;
use wattcast::io::Reader;

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("reading");
    let layouts = [("iso", "%FT%TZ,1234.5\n", ','), ("continental", "%d.%m.%Y %R;1.234,5\n", ';')];
    for (name, row, delimiter) in layouts {
        let times =
            (0..100_000).flat_map(|minute| Timestamp::from_second(946_684_800 + 60 * minute));
        let rows: String = times.map(|time| time.strftime(row).to_string()).collect();
        let text = format!("time{delimiter}load\n{rows}");
        group.throughput(Throughput::Bytes(text.len() as u64));
        group.bench_function(name, |bencher| {
            bencher.iter(|| Reader::new().parse(black_box(&text)).expect("a table"));
        });
    }
    group.finish();
    criterion.final_summary();
}
