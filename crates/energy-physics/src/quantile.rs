/// The one of the present `values` that is nearest to `level`, if there are any.
pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, level: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
    let rank = (values.len().checked_sub(1)? as f64 * level).round() as usize;
    Some(*values.select_nth_unstable_by(rank, f64::total_cmp).1)
}
