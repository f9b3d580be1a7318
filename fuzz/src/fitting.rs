//! Fitting on arbitrary numbers.

use std::sync::LazyLock;

use wattcast::model_file;
use wattcast::models::catalogue::entries;
use wattcast::prelude::*;

use crate::samples::{data, small_model};

const HORIZON: usize = 2;
/// Numbers that arbitrary bits seldom make.
const SPECIAL: [f64; 8] = [0.0, f64::NAN, 1.0, -999.0, 1e30, 1e200, f64::MAX, 5e-324];

static MODELS: LazyLock<Vec<(ModelSpec, Dataset)>> = LazyLock::new(|| {
    let sample = |name| Ok((small_model(name)?, data(name)?));
    entries().map(|entry| sample(entry.name())).collect::<Result<_>>().expect("the samples read")
});

/// Three bytes pick the model, the task and the length of its sample. Each further twelve put
/// numbers of any size into one column.
pub fn fit(bytes: &[u8]) {
    let [model, choice, length, edits @ ..] = bytes else { return };
    let (model, sample) = &MODELS[usize::from(*model) % MODELS.len()];
    let data = edits.as_chunks().0.iter().fold(sample.tail(2 * usize::from(*length)), edited);
    let levels: &[f64] = if choice & 1 == 0 { &[] } else { &[0.1, 0.9] };
    let task = Task::new(HORIZON).gap(usize::from(choice >> 6)).quantiles(levels.iter().copied());
    // The numbers may also come as a surprise after a sound fit.
    let training = if choice & 2 == 0 { &data } else { sample };
    if let Ok(model) = model.fit(training, &task)
        && let Ok(forecast) = model.predict(&data)
    {
        assert_eq!((forecast.len(), forecast.levels()), (HORIZON, levels));
        let saved = model.to_bytes().expect("a fitted model saves");
        let loaded: Box<dyn FittedForecaster> = model_file::from_bytes(&saved).expect("and loads");
        assert_eq!(loaded.predict(&data).ok(), Some(forecast));
    }
}

/// Sets or multiplies evenly spaced values, counted back from the origin.
fn edited(data: Dataset, &[kind, skipped, count, stride, bits @ ..]: &[u8; 12]) -> Dataset {
    let number = match kind & 1 {
        0 => SPECIAL[usize::from(bits[0] >> 1) % SPECIAL.len()].copysign(f64::from(bits[1] as i8)),
        _ => f64::from_le_bytes(bits),
    };
    let known = data.known_names().nth(usize::from(kind >> 6)).filter(|_| kind & 4 != 0);
    let column = known.map_or(Ok(data.target().values()), |name| data.known(name));
    let column = column.expect("a listed column");
    let mut values = column[..column.len().min(data.len() + 48)].to_vec();
    let count = if count < 128 { usize::from(count) } else { usize::MAX };
    let (skipped, stride) = (usize::from(skipped), 1 + usize::from(stride.saturating_sub(200)));
    for value in values.iter_mut().rev().skip(skipped).step_by(stride).take(count) {
        let changed = if kind & 2 == 0 { number } else { number * *value };
        *value = if changed.is_finite() { changed } else { f64::NAN };
    }
    let series = data.target().with_values(values).expect("no infinity");
    match known {
        Some(name) => data.clone().with_known(name, series),
        None => data.with_target(series),
    }
    .expect("the same grid")
}
