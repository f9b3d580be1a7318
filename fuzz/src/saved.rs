//! The model file, before and behind its checksum.

use std::fs;
use std::sync::LazyLock;

use ciborium::Value;
use wattcast::{Dataset, FittedForecaster, model_file};

use crate::samples::data;

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../crates/wattcast/tests/fixtures/v1");
const INTEGERS: [u64; 6] = [0, 1, 100_000, 1_000_000_000, u32::MAX as u64, u64::MAX];
const FLOATS: [f64; 6] = [0.0, f64::NAN, -1e300, 1e300, f64::INFINITY, 1e-320];

/// A saved model, the data that it forecasts from, and the paths to the values worth changing.
struct Fixture {
    content: Value,
    data: Dataset,
    paths: Vec<Vec<usize>>,
}

static SAVED: LazyLock<Vec<Fixture>> = LazyLock::new(|| {
    let files = fs::read_dir(FIXTURES).expect("the fixtures").flatten().map(|file| file.path());
    let mut files: Vec<_> = files.filter(|it| it.extension() == Some("wcm".as_ref())).collect();
    files.sort();
    let fixtures = files.iter().map(|file| {
        let bytes = fs::read(file).expect("a fixture");
        let mut content = ciborium::from_reader(&bytes[12..]).expect("CBOR after the version");
        let name = file.file_stem().and_then(|name| name.to_str()).expect("a name");
        Fixture { paths: paths(&mut content), content, data: data(name).expect("a sample") }
    });
    fixtures.collect()
});

/// Loads the bytes as they are. Then the first byte picks a saved model, each further four change
/// one of its values, and it is saved with the right checksum.
pub fn model_file(bytes: &[u8]) {
    let Some((&choice, edits)) = bytes.split_first() else { return };
    let Fixture { content, data, paths } = &SAVED[usize::from(choice) % SAVED.len()];
    load_and_predict(bytes, data);
    let mut content = content.clone();
    for &[low, high, kind, amount] in edits.as_chunks().0 {
        let path = &paths[usize::from(u16::from_le_bytes([low, high])) % paths.len()];
        let place = path.iter().try_fold(&mut content, |value, &at| parts(value).nth(at));
        place.into_iter().for_each(|value| change(value, kind % 10, amount));
    }
    load_and_predict(&model_file::to_bytes(&content).expect("any value saves"), data);
}

fn load_and_predict(bytes: &[u8], data: &Dataset) {
    if let Ok(model) = model_file::from_bytes::<Box<dyn FittedForecaster>>(bytes) {
        assert!(!model.info().to_string().is_empty());
        drop((model.predict_trimmed(data), model.predict(&data.tail(model.info().min_history))));
    }
}

fn change(value: &mut Value, kind: u8, amount: u8) {
    let (pick, amount) = (usize::from(kind), usize::from(amount));
    *value = match (std::mem::replace(value, Value::Null), kind) {
        (_, 9) => Value::Null,
        (Value::Integer(_) | Value::Null, ..6) => INTEGERS[pick].into(),
        (Value::Integer(count), 6) => (i128::from(count) + 1 + amount as i128).into(),
        (Value::Integer(count), 7) => (i128::from(count) - 1 - amount as i128).into(),
        (Value::Float(_), ..6) => FLOATS[pick].into(),
        (Value::Float(number), 6) => (number * -(amount as f64).exp2()).into(),
        (Value::Bool(flag), _) => (!flag).into(),
        (Value::Text(text), _) => {
            resized(text.chars().collect(), kind, amount).into_iter().collect::<String>().into()
        }
        (Value::Bytes(bytes), _) => resized(bytes, kind, amount).into(),
        (Value::Array(items), _) => resized(items, kind, amount).into(),
        (Value::Map(entries), _) => resized(entries, kind, amount).into(),
        _ => (amount as u64).into(),
    };
}

fn resized<T: Clone>(mut items: Vec<T>, kind: u8, amount: usize) -> Vec<T> {
    match kind % 4 {
        0 => items.truncate(amount),
        1 => items.truncate(items.len().saturating_sub(1 + amount)),
        2 => items.extend_from_within(..items.len().min(1 + amount)),
        _ => items.reverse(),
    }
    items
}

/// The paths to `value` and all inside it. Of a long list only the ends count, so that the weights
/// do not crowd out the shapes and indices.
fn paths(value: &mut Value) -> Vec<Vec<usize>> {
    let middle = value.as_array().filter(|it| it.len() > 9).map_or(0..0, |it| 2..it.len() - 1);
    let chosen = parts(value).enumerate().filter(|(at, _)| !middle.contains(at));
    let inner = chosen
        .flat_map(|(at, part)| paths(part).into_iter().map(move |path| [vec![at], path].concat()));
    inner.chain([Vec::new()]).collect()
}

fn parts(value: &mut Value) -> std::vec::IntoIter<&mut Value> {
    match value {
        Value::Array(items) => items.iter_mut().collect(),
        Value::Map(entries) => entries.iter_mut().map(|(_, value)| value).collect(),
        _ => Vec::new(),
    }
    .into_iter()
}
