/// The repeats in each run of `length` or more equal values. A gap does not end a run.
pub(super) fn find(values: &[f64], length: usize, with_zeros: bool) -> Vec<usize> {
    let present: Vec<usize> = (0..values.len()).filter(|&index| !values[index].is_nan()).collect();
    let runs = present.chunk_by(|&a, &b| values[a] == values[b]);
    let is_stuck = |run: &&[usize]| {
        (length..present.len()).contains(&run.len()) && (with_zeros || values[run[0]] != 0.0)
    };
    runs.filter(is_stuck).flat_map(|run| &run[1..]).copied().collect()
}
