//! Summaries of values among which NaN means missing.

/// The mean of the values that are present; NaN if there are none.
pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    weighted_mean(values.into_iter().map(|value| (value, 1.0)))
}

/// The same for pairs of a value and its weight.
pub(crate) fn weighted_mean(pairs: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    let present = pairs.into_iter().filter(|(value, _)| !value.is_nan());
    let (sum, weight) = present.fold((0.0, 0.0), |(sum, all), (x, w)| (sum + w * x, all + w));
    sum / weight
}

/// `value`, unless it is missing.
pub(crate) fn or(value: f64, otherwise: f64) -> f64 {
    if value.is_nan() { otherwise } else { value }
}

pub(crate) fn sorted_present(values: &[f64]) -> Vec<f64> {
    let mut sorted: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted
}

/// The value with `share` of `sorted` below it; zero if there is none.
pub(crate) fn rank(sorted: &[f64], share: f64) -> f64 {
    let at = (share * sorted.len() as f64) as usize;
    sorted.get(at).or(sorted.last()).copied().unwrap_or(0.0)
}

pub(crate) fn is_never_negative(values: &[f64]) -> bool {
    !values.iter().any(|&value| value < 0.0)
}
