//! The speed of boosting and of the forest, each with its error at the same settings.

use std::path::Path;

use wattcast::trees::{Boosting, Forest};
use wattcast::{FitOptions, Regressor, Result};

use crate::Row;
use crate::data::wind_table;
use crate::measure::{report, timed};

pub(crate) const ROWS: &[Row] = &[
    Row {
        id: "S9",
        summary: "Boosting, 500 trees of 31 leaves, on the wind table",
        run: |folder| measure(folder, &Boosting::new().trees(500).learning_rate(0.05)),
    },
    Row {
        id: "S10",
        summary: "A forest of 200 trees on the wind table",
        run: |folder| measure(folder, &Forest::new()),
    },
];

/// Times a fit on the whole table, then scores one on its first half against the second.
fn measure(folder: &Path, model: &dyn Regressor) -> Result<()> {
    let ((x, y), options) = (wind_table(folder)?, FitOptions::new());
    report("fit_seconds", timed(3, || model.fit(x.view(), &y, &options))?.0);

    let (half, rows) = (x.rows() / 2, x.rows());
    let fitted = model.fit(x.view().slice_rows(0..half), &y[..half], &options)?;
    let (seconds, predicted) = timed(3, || fitted.predict(x.view().slice_rows(half..rows)))?;
    report("predict_seconds", seconds);
    report("test_rmse", wattcast::metrics::rmse(&y[half..], &predicted)?);
    Ok(())
}
