use forecast_core::{Dataset, Error, FittedForecaster, Forecast, ModelInfo, Result, Task};
use serde::{Deserialize, Serialize};

use crate::blend::Blend;
use crate::weights::{ErrorProducts, Weighting};

/// The most recent origins that are forecast again.
const MAX_ORIGINS: usize = 32;

/// Moves weights towards those that the members' latest errors call for.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Adaptation {
    /// In steps.
    pub(crate) window: usize,
    pub(crate) weighting: Weighting,
}

impl Adaptation {
    pub(crate) fn check(&self, task: &Task) -> Result<()> {
        let least = task.leads().end.next_multiple_of(task.horizon());
        Error::check_range("adapt", self.window, least..=Task::MAX_STEPS)
    }

    /// The `priors`, moved up to half of the way. Only origins after the training span count, since
    /// earlier errors would flatter the members that fit most closely.
    pub(crate) fn blends<'a>(
        &self,
        priors: &[Blend],
        members: impl ExactSizeIterator<Item = &'a dyn FittedForecaster>,
        info: &ModelInfo,
        data: &Dataset,
    ) -> Vec<Blend> {
        let (cut, horizon, count) = (info.window(data), info.task.horizon(), members.len());
        // Whole horizons back, so a daily forecast is judged on forecasts from the same hour.
        let stride = self.window.div_ceil(MAX_ORIGINS).next_multiple_of(horizon);
        let distances =
            (stride..=self.window).step_by(stride).filter(|&back| back > info.task.gap_steps());
        let earlier =
            distances.clone().filter_map(|back| Some(cut.head(cut.len().checked_sub(back)?)));
        let is_fair = |past: &Dataset| {
            past.origin() >= info.trained_until() && past.len() >= info.min_history
        };
        let earlier: Vec<Dataset> = earlier.filter(is_fair).collect();

        // A member that cannot forecast from those origins gives no errors to adapt to.
        let forecasts: Result<Vec<_>> =
            members.map(|member| member.predict_many(&earlier)).collect();
        let Ok(forecasts) = forecasts else { return priors.into() };
        let mut products = ErrorProducts::new(count);
        for (origin, past) in earlier.iter().enumerate() {
            let actual = cut.target().values().iter().skip(past.len() + info.task.gap_steps());
            for (step, &actual) in actual.take(horizon).enumerate() {
                let of_member =
                    |all: &Vec<Forecast>| value_at(all, origin, step).unwrap_or(f64::NAN);
                products.add(actual, &forecasts.iter().map(of_member).collect::<Vec<_>>());
            }
        }
        if products.rows() == 0.0 {
            return priors.into();
        }
        let inertia = (distances.count() * horizon) as f64;
        let moved = |prior: &Blend| self.weighting.update(&prior.shares(count), &products, inertia);
        priors.iter().map(moved).map(Blend::Weighted).collect()
    }
}

fn value_at(forecasts: &[Forecast], origin: usize, step: usize) -> Option<f64> {
    forecasts.get(origin)?.values().get(step).copied()
}
