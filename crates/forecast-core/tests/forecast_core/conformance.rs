//! The suite passes a sound model, and names the flaw of each that has one.

use std::any::Any;
use std::sync::atomic::{AtomicUsize, Ordering};

use forecast_core::testing::ForecasterSuite;
use forecast_core::*;

/// Persistence, with the flaw that the check of this name should find.
#[derive(Debug)]
struct Flawed(&'static str);

#[derive(Debug)]
struct Fitted {
    flaw: &'static str,
    info: ModelInfo,
    shift: f64,
    calls: AtomicUsize,
}

impl Forecaster for Flawed {
    fn fit(&self, data: &Dataset, task: &Task) -> Result<Box<dyn FittedForecaster>> {
        let task =
            if self.0 == "cancel" { &task.clone().monitor(Monitor::default()) } else { task };
        let info = ModelInfo::new("flawed", data, task)?.with_history(1, Some(1));
        if !task.levels().is_empty() && self.0 != "quantiles" {
            return Err(Error::no_quantiles("flawed"));
        }
        let last = data.recent(1)?.values[0];
        let shift = match self.0 {
            "future" => data.known("temperature")?.get(data.len()).copied().unwrap_or(0.0),
            "constant" => 0.1 * last,
            "scale" => 1e-6,
            _ => 0.0,
        };
        Ok(Box::new(Fitted { flaw: self.0, info, shift, calls: AtomicUsize::new(0) }))
    }
}

impl FittedForecaster for Fitted {
    fn predict(&self, data: &Dataset) -> Result<Forecast> {
        self.info.check(data)?;
        let Recent { values, note, .. } = data.recent(1)?;
        let value = match self.flaw {
            "repeatable" => self.calls.fetch_add(1, Ordering::Relaxed) as f64,
            "history" => 100.0,
            "columns" => values[0] + data.observed_names().len() as f64,
            _ => values[0] + self.shift,
        };
        let forecast = self.info.forecast(data, vec![value; self.info.task.horizon()])?;
        Ok(forecast.with_notes(note.filter(|_| self.flaw != "gaps")))
    }

    fn predict_many(&self, data: &[Dataset]) -> Result<Vec<Forecast>> {
        let peek = |cut| if self.flaw == "batch" { &data[data.len() - 1] } else { cut };
        data.iter().map(|cut| self.info.forecast(cut, self.predict(peek(cut))?.values())).collect()
    }

    fn info(&self) -> &ModelInfo {
        &self.info
    }

    fn as_any(&self) -> &dyn Any {
        self
    }
}

#[test]
fn each_flaw_fails_its_own_check() -> Result<()> {
    let suite = ForecasterSuite::new().skip("saved");
    suite.run(&Flawed("none"))?;
    let flaws = [
        "repeatable",
        "future",
        "batch",
        "history",
        "columns",
        "quantiles",
        "constant",
        "gaps",
        "scale",
        "cancel",
    ];
    for (suite, flaw) in flaws
        .map(|flaw| (suite.clone(), flaw))
        .into_iter()
        .chain([(ForecasterSuite::new(), "saved")])
    {
        let error = suite.run(&Flawed(flaw)).expect_err(flaw).to_string();
        assert!(error.contains(&format!("check `{flaw}`")), "{flaw}: {error}");
    }
    Ok(())
}
