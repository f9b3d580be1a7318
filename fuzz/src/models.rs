//! The model file, and fitting on arbitrary numbers.

use std::sync::LazyLock;

use wattcast::models::catalogue::{ModelSpec, entries};
use wattcast::{Dataset, FittedForecaster, Forecaster, Grid, Save, Series, Step, Task, model_file};

/// Settings that keep a fit short, for the models that have them.
const SMALL: [(&str, u32); 10] = [
    ("trees", 5),
    ("epochs", 2),
    ("hidden", 3),
    ("max-iterations", 20),
    ("trials", 2),
    ("max-rows", 300),
    ("max-origins", 20),
    ("restarts", 1),
    ("windows", 3),
    ("sizes", 3),
];
const HOURS: usize = 24 * 30;
const HORIZON: usize = 3;

/// Every model of the catalogue that fits the plain data, saved and without its checksum.
static SAVED: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let data = dataset(&daily_cycle());
    let saved = |spec: ModelSpec| spec.fit(&data, &Task::new(HORIZON)).ok()?.to_bytes().ok();
    let unsealed = |bytes: Vec<u8>| bytes[..bytes.len() - 4].to_vec();
    (0..entries().count()).map(small_model).filter_map(saved).map(unsealed).collect()
});

/// Loads the bytes as they are. Then the first byte picks a saved model, each further four
/// overwrite one of its bytes, and the checksum is made right again.
pub fn model_file(bytes: &[u8]) {
    load_and_predict(bytes);
    let Some((&choice, edits)) = bytes.split_first() else { return };
    let mut file = SAVED[usize::from(choice) % SAVED.len()].clone();
    for &[low, middle, high, value] in edits.as_chunks().0 {
        let place = u32::from_le_bytes([low, middle, high, 0]) as usize % file.len();
        file[place] = value;
    }
    file.extend(crc32fast::hash(&file).to_le_bytes());
    load_and_predict(&file);
}

/// The first byte picks the model and the second the task. The rest are numbers of any size.
pub fn fit(bytes: &[u8]) {
    let [model, choice, rest @ ..] = bytes else { return };
    let numbers = rest.as_chunks().0.iter().map(|&bits| f64::from_le_bytes(bits));
    let mut values: Vec<f64> = numbers.map(|x| if x.is_finite() { x } else { f64::NAN }).collect();
    // Alone they are mostly too few, so they may be repeated, or end a sound history.
    values = match choice & 3 {
        0 => values,
        1 => values.iter().copied().cycle().take(HOURS).collect(),
        _ => [daily_cycle(), values].concat(),
    };
    let levels: &[f64] = if choice & 4 == 0 { &[] } else { &[0.1, 0.9] };
    let task = Task::new(HORIZON).gap(usize::from(choice >> 6)).quantiles(levels.iter().copied());
    let data = dataset(&values);
    if let Ok(model) = small_model(usize::from(*model)).fit(&data, &task)
        && let Ok(forecast) = model.predict(&data)
    {
        assert_eq!((forecast.len(), forecast.levels()), (HORIZON, levels));
        let saved = model.to_bytes().expect("a fitted model saves");
        let loaded: Box<dyn FittedForecaster> = model_file::from_bytes(&saved).expect("and loads");
        assert_eq!(loaded.predict(&data).ok(), Some(forecast));
    }
}

fn load_and_predict(bytes: &[u8]) {
    if let Ok(model) = model_file::from_bytes::<Box<dyn FittedForecaster>>(bytes) {
        assert!(!model.info().to_string().is_empty());
        drop(model.predict(&dataset(&daily_cycle())));
    }
}

fn small_model(choice: usize) -> ModelSpec {
    let entry = entries().nth(choice % entries().count()).expect("the catalogue has models");
    let site = "45,5".parse().expect("a site");
    let spec = ModelSpec::new(entry.name()).expect("a listed name").site(site);
    SMALL.iter().fold(spec, |spec, (key, value)| spec.clone().set(key, value).unwrap_or(spec))
}

fn daily_cycle() -> Vec<f64> {
    let sun = |hour: usize| (-(hour as f64 * std::f64::consts::TAU / 24.0).cos()).max(0.0);
    (0..HOURS).map(|hour| sun(hour) * (500 + hour * 37 % 101) as f64).collect()
}

/// `values` as the target, and reversed and repeated as a known wind speed.
fn dataset(values: &[f64]) -> Dataset {
    let start = "2024-03-15T00:00Z".parse().expect("a time");
    let grid = Grid::new(start, Step::hours(1)).expect("a grid");
    let wind: Vec<f64> = values.iter().rev().cycle().take(values.len() + 48).copied().collect();
    let [target, wind] =
        [values, &wind].map(|values| Series::new(grid.clone(), values).expect("finite"));
    Dataset::new("target", target).with_known("wind_speed", wind).expect("one grid")
}
