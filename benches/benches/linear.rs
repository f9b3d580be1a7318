//! The tiny ridge of local regression, and the three linear models on a larger table.

use criterion::Criterion;
use wattcast::derive_seed;
use wattcast::prelude::*;

fn main() -> Result<()> {
    let cases: [(&str, &dyn Regressor, usize); 4] = [
        ("ridge, 44 rows", &Ridge::plain(100.0), 44),
        ("ridge with its penalty chosen", &Ridge::new(), 10_000),
        ("elastic net", &ElasticNet::new(), 10_000),
        ("quantile regression", &QuantileRegression::new(), 10_000),
    ];
    let uniform = |row, column| derive_seed(row as u64, column as u64) as f64 / u64::MAX as f64;
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for (name, model, rows) in cases {
        let x = Matrix::from_fn(rows, 60, uniform);
        let y: Vec<f64> = x.iter_rows().map(|row| row[0] - row[1] * row[2]).collect();
        let options = FitOptions::new();
        model.fit(x.view(), &y, &options)?;
        criterion
            .bench_function(name, |bencher| bencher.iter(|| model.fit(x.view(), &y, &options)));
    }
    criterion.final_summary();
    Ok(())
}
