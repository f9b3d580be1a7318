//! The passes that run at every origin of a backtest, or over every reading of a log.

use criterion::{Criterion, criterion_group, criterion_main};
use wattcast::preprocess::{Cleaning, savitzky_golay, spline_trend};
use wattcast::{Grid, Series, Step};

fn passes(criterion: &mut Criterion) {
    let wave = |index: u32| 100.0 + 20.0 * (f64::from(index) / 7.6).sin() + f64::from(index % 7);
    let values: Vec<f64> = (0..17_520).map(wave).collect();
    let series = Grid::new(jiff::Timestamp::UNIX_EPOCH, Step::minutes(30))
        .and_then(|grid| Series::new(grid, &values[..]))
        .expect("the values are finite");
    criterion.bench_function("cleaning/a year", |b| b.iter(|| Cleaning::new().apply(&series)));
    criterion.bench_function("spline/a year", |b| b.iter(|| spline_trend(&values, 1e-7)));
    criterion.bench_function("smoothing/a year", |b| b.iter(|| savitzky_golay(&values, 61, 2)));
}

criterion_group!(benches, passes);
criterion_main!(benches);
