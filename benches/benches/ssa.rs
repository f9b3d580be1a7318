//! Decomposition and reconstruction of a year of half-hourly values.

use criterion::Criterion;
use wattcast::derive_seed;
use wattcast::prelude::SsaDecomposition;

fn main() -> wattcast::Result<()> {
    let noise = |t: u32| derive_seed(1, t.into()) as f64 / u64::MAX as f64 - 0.5;
    let wave = |t: u32, k: u32| (f64::from(t * k) / 53.5).sin() / f64::from(k);
    let value = |t| (1..=15).map(|k| wave(t, k)).sum::<f64>() + noise(t);
    let values: Vec<f64> = (0..17_520).map(value).collect();
    let decompose = || SsaDecomposition::new(&values, 1344, 20);
    let ssa = decompose()?;

    let mut criterion = Criterion::default().configure_from_args();
    criterion.bench_function("ssa decomposition", |bencher| bencher.iter(decompose));
    criterion
        .bench_function("ssa reconstruction", |bencher| bencher.iter(|| ssa.reconstruct(0..20)));
    criterion.final_summary();
    Ok(())
}
