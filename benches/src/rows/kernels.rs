//! Support-vector and local regression on the GEFCom2014 wind data.

use std::path::Path;

use wattcast::knn::NeighbourIndex;
use wattcast::prelude::*;

use crate::Row;
use crate::data::{mean_and_deviation, wind_features, wind_table};
use crate::measure::{peak_memory_mb, report, timed};

pub(crate) const ROWS: &[Row] = &[
    Row { id: "A4", summary: "Ridge, local ridge and SVR on ten wind zones", run: accuracy },
    Row {
        id: "A4-local-svr",
        summary: "Local SVR against SVR on ten wind zones",
        run: local_svr_accuracy,
    },
    Row { id: "S2", summary: "RBF SVR fit on the wind table", run: svr_fit },
    Row { id: "S2-grid", summary: "60 SVR settings by 5 folds on the wind table", run: svr_grid },
    Row { id: "S2-memory", summary: "Peak memory of an SVR fit on 200,000 rows", run: svr_memory },
    Row { id: "S3", summary: "SVR prediction of 8,760 rows", run: svr_predict },
    Row { id: "S4", summary: "Local ridge, K 44, 8,760 queries", run: local_ridge_speed },
    Row { id: "S5", summary: "Local SVR, K 877, per query", run: local_svr_speed },
];

const HOURS_OF_2012: usize = 8784;
const HOURS_OF_2013: usize = 8760;

fn svr(y: &[f64]) -> Svr {
    let (_, deviation) = mean_and_deviation(y.iter().copied());
    Svr::rbf().c(1.0).epsilon(deviation / 64.0).gamma(1.0 / 240.0).cache_bytes(1000 << 20)
}

fn local_ridge() -> Local {
    Local::new(Ridge::plain(100.0)).neighbours(44).standardise(false)
}

fn local_svr(y: &[f64]) -> Local {
    Local::new(svr(y)).neighbours(877).standardise(false)
}

/// The mean NMAE over the zones of the regressor that `model` makes for a zone's training power.
fn mean_nmae<R: Regressor>(folder: &Path, model: impl Fn(&[f64]) -> R) -> Result<f64> {
    let (features, powers) = wind_features(folder)?;
    let mut sum = 0.0;
    for power in &powers {
        let present = (0..power.len()).filter(|&hour| !power[hour].is_nan());
        let (training, test): (Vec<_>, Vec<_>) = present.partition(|&hour| hour < HOURS_OF_2012);
        let [y, actual] =
            [&training, &test].map(|hours| Vec::from_iter(hours.iter().map(|&hour| power[hour])));
        let (x, queries) =
            (features.view().select_rows(&training)?, features.view().select_rows(&test)?);
        let scaler = Scaler::standard().fit_columns(x.view())?;
        let fitted = model(&y).fit(scaler.scale(x.view())?.view(), &y, &FitOptions::new())?;
        let mut forecast = fitted.predict(scaler.scale(queries.view())?.view())?;
        forecast.iter_mut().for_each(|value| *value = value.clamp(0.0, 1.0));
        sum += wattcast::metrics::nmae(&actual, &forecast, 1.0)?;
    }
    Ok(sum / powers.len() as f64)
}

fn accuracy(folder: &Path) -> Result<()> {
    report("ridge_nmae", mean_nmae(folder, |_| Ridge::plain(100.0))?);
    report("local_ridge_nmae", mean_nmae(folder, |_| local_ridge())?);
    report("svr_nmae", mean_nmae(folder, svr)?);
    Ok(())
}

fn local_svr_accuracy(folder: &Path) -> Result<()> {
    let (local, global) = (mean_nmae(folder, local_svr)?, mean_nmae(folder, svr)?);
    report("local_svr_nmae", local);
    report("percent_above_svr", 100.0 * (local / global - 1.0));
    Ok(())
}

fn last_year(x: &Matrix) -> MatrixView<'_> {
    x.view().slice_rows(x.rows() - HOURS_OF_2013..x.rows())
}

fn svr_fit(folder: &Path) -> Result<()> {
    let (x, y) = wind_table(folder)?;
    let (seconds, model) = timed(3, || svr(&y).fit(x.view(), &y, &FitOptions::new()))?;
    report("fit_seconds", seconds);
    report("support_vectors", model.coefficients().len() as f64);
    report("violation", model.report().violation);
    report("peak_mb", peak_memory_mb());
    Ok(())
}

fn svr_predict(folder: &Path) -> Result<()> {
    let (x, y) = wind_table(folder)?;
    let model = svr(&y).fit(x.view(), &y, &FitOptions::new())?;
    report("predict_seconds", timed(3, || model.predict(last_year(&x)))?.0);
    Ok(())
}

fn svr_grid(folder: &Path) -> Result<()> {
    let (x, y) = wind_table(folder)?;
    let (_, deviation) = mean_and_deviation(y.iter().copied());
    let search = SvrSearch::new(Svr::rbf().cache_bytes(1500 << 20))
        .c([0.057, 0.57, 5.7])
        .epsilon((2..=6).map(|halvings| deviation / 2f64.powi(halvings)))
        .gamma((-2..=1).map(|power| 4f64.powi(power) / x.columns() as f64));
    let (seconds, grid) = timed(1, || search.run(x.view(), &y, &FitOptions::new()))?;
    report("grid_seconds", seconds);
    report("best_nmae", 100.0 * grid.best().mae);
    report("best_c", grid.best().c);
    report("best_gamma", grid.best().gamma);
    report("not_converged", grid.trials().iter().filter(|trial| !trial.converged).count() as f64);
    Ok(())
}

/// The whole kernel matrix would take 160 GB. The rows are evenly spread points on a smooth surface.
fn svr_memory(_: &Path) -> Result<()> {
    const ROWS: usize = 200_000;
    const CACHE_BYTES: usize = 200_000_000;
    let strides = [2.0, 3.0, 5.0, 7.0, 11.0].map(f64::sqrt);
    let x =
        Matrix::from_fn(ROWS, strides.len(), |row, column| (row as f64 * strides[column]).fract());
    let y: Vec<f64> =
        x.iter_rows().map(|x| (6.0 * x[0]).sin() * x[1] + x[2] * x[3] - x[4]).collect();
    let svr = Svr::rbf().epsilon(0.1).cache_bytes(CACHE_BYTES);
    let before = peak_memory_mb();
    let (seconds, model) = timed(1, || svr.fit(x.view(), &y, &FitOptions::new()))?;
    report("fit_peak_mb", peak_memory_mb() - before);
    report("cache_limit_mb", CACHE_BYTES as f64 / 1e6);
    report("table_mb", (size_of_val(x.values()) + size_of_val(&y[..])) as f64 / 1e6);
    report("fit_seconds", seconds);
    report("violation", model.report().violation);
    Ok(())
}

fn local_ridge_speed(folder: &Path) -> Result<()> {
    let (x, y) = wind_table(folder)?;
    let forecast = || local_ridge().fit(x.view(), &y, &FitOptions::new())?.predict(last_year(&x));
    report("seconds", timed(3, forecast)?.0);
    let search = || NeighbourIndex::new(x.view(), Distance::Euclidean)?.search(last_year(&x), 44);
    report("search_seconds", timed(3, search)?.0);
    Ok(())
}

/// Unlike the peer's, these times include the search and the prediction.
fn local_svr_speed(folder: &Path) -> Result<()> {
    const QUERIES: usize = 200;
    let (x, y) = wind_table(folder)?;
    let model = local_svr(&y).fit(x.view(), &y, &FitOptions::new())?;
    let per_query = || {
        let (seconds, _) = timed(1, || model.predict(last_year(&x).slice_rows(0..QUERIES)))?;
        Ok::<_, Error>(seconds / QUERIES as f64)
    };
    report("seconds_per_query", per_query()?);
    let one_thread =
        rayon::ThreadPoolBuilder::new().num_threads(1).build().map_err(Error::other)?;
    report("seconds_per_query_on_one_thread", one_thread.install(per_query)?);
    Ok(())
}
