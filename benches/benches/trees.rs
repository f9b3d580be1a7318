//! Growing trees and predicting with them.

use criterion::Criterion;
use wattcast::trees::{Boosting, Forest};
use wattcast::{FitOptions, Matrix, Regressor, Result, derive_seed};

fn main() -> Result<()> {
    let uniform = |row, column| derive_seed(row as u64, column as u64) as f64 / u64::MAX as f64;
    let x = Matrix::from_fn(10_000, 32, uniform);
    let y: Vec<f64> = x.iter_rows().map(|x| (6.0 * x[0] * x[1]).sin() + x[2]).collect();
    let options = FitOptions::new();

    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let models: [(&str, &dyn Regressor); 2] =
        [("boosting", &Boosting::new()), ("forest", &Forest::new().trees(32))];
    for (name, model) in models {
        let fitted = model.fit(x.view(), &y, &options)?;
        let mut group = criterion.benchmark_group(name);
        group.bench_function("fit", |b| b.iter(|| model.fit(x.view(), &y, &options)));
        group.bench_function("predict", |b| b.iter(|| fitted.predict(x.view())));
    }
    Ok(())
}
