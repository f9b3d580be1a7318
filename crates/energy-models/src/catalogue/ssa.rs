use forecast_core::{Dataset, FittedForecaster, Forecaster, Result, Span, Task};
use ssa_core::Ssa;
use ts_compose::Cleaned;

use super::{Entry, ModelSpec, Setting};

pub(super) const ENTRY: Entry = Entry {
    name: "ssa",
    summary: "Singular spectrum analysis: continues the trend and the strongest cycles",
    settings: &[&[
        Setting::new("window", "14d, or less on little data", "The sliding window")
            .tune_choice(&["2d", "7d", "14d", "28d"]),
        Setting::new("rank", "30", "How many eigentriples make the signal").tune_integer(4..=48),
        Setting::new("method", "recurrent", "recurrent or vector"),
        Setting::new("history", "365d", "The most history that is decomposed"),
    ]],
    build: |spec| {
        let model = SizedSsa(spec.clone());
        model.with_window(2)?;
        Ok(Box::new(Cleaned::new(model)))
    },
};

/// SSA whose window, unless it is set, follows the length of the data.
#[derive(Debug)]
struct SizedSsa(ModelSpec);

impl SizedSsa {
    fn with_window(&self, window: usize) -> Result<Ssa> {
        let mut model =
            Ssa::window(window).rank(30.min(window / 3).max(1)).history(Span::days(365));
        model = self.0.apply(model, "rank", Ssa::rank)?;
        model = self.0.apply(model, "method", Ssa::method)?;
        self.0.get::<Span>("window")?;
        self.0.apply(model, "history", |model, span: Span| model.history(span))
    }
}

impl Forecaster for SizedSsa {
    fn fit(&self, data: &Dataset, task: &Task) -> Result<Box<dyn FittedForecaster>> {
        let steps = |span: Span| span.to_steps(data.step());
        let fitting = [14, 7, 2, 1]
            .map(|days| steps(Span::days(days)))
            .into_iter()
            .find(|it| 3 * it <= data.len());
        let window =
            self.0.get("window")?.map(steps).unwrap_or(fitting.unwrap_or(data.len() / 3).max(2));
        Forecaster::fit(&self.with_window(window)?, data, task)
    }
}
