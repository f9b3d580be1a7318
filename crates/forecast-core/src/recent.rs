use crate::{Error, Result};

/// The latest values of a column with its gaps filled, from [`Dataset::recent`](crate::Dataset::recent).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Recent {
    /// The values, oldest first; none is missing.
    pub values: Vec<f64>,
    /// A note for the forecast, if any value was filled.
    pub note: Option<String>,
}

impl Recent {
    /// What [`Dataset::recent`](crate::Dataset::recent) gives for the target, for any `column` called `name`.
    pub fn of(name: &str, column: &[f64], count: usize) -> Result<Self> {
        let Some(start) = column.len().checked_sub(count) else {
            return Err(Error::too_short(format!("the history of `{name}`"), count, column.len()));
        };
        let missing = column[start..].iter().filter(|value| value.is_nan()).count();
        if missing == 0 {
            return Ok(Self { values: column[start..].to_vec(), note: None });
        }
        let from = column[..=start].iter().rposition(|value| !value.is_nan()).unwrap_or(start);
        let mut values = column[from..].to_vec();
        if !fill_gaps(&mut values) {
            return Err(Error::data(format!("`{name}` has no value before the origin")));
        }
        values.drain(..start - from);
        let note = format!("filled {missing} missing of the last {count} values of `{name}`");
        Ok(Self { values, note: Some(note) })
    }
}

/// Returns whether there was any value to fill from.
fn fill_gaps(values: &mut [f64]) -> bool {
    let Some(mut last) = values.iter().position(|value| !value.is_nan()) else { return false };
    let first = values[last];
    values[..last].fill(first);
    for next in last + 1..values.len() {
        if !values[next].is_nan() {
            let slope = (values[next] - values[last]) / (next - last) as f64;
            for index in last + 1..next {
                values[index] = values[last] + slope * (index - last) as f64;
            }
            last = next;
        }
    }
    let held = values[last];
    values[last..].fill(held);
    true
}
