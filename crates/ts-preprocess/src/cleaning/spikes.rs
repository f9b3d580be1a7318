use super::bulk;

/// The values whose median a suspect is compared with, so a spike is up to three values long.
const NEIGHBOURHOOD: usize = 7;
/// With fewer values other than zero, there is no telling what is usual.
const MIN_VALUES: usize = 12;

pub(super) fn find(values: &[f64], threshold: f64) -> Vec<usize> {
    let (indices, present): (Vec<usize>, Vec<f64>) =
        values.iter().copied().enumerate().filter(|(_, value)| !value.is_nan()).unzip();
    let Some((low, high)) = usual_range(&present) else { return Vec::new() };
    let size = low.abs().max(high.abs());
    let margin = if high > low { 0.5 * (high - low) } else { 0.05 * size };
    let excess = |at: usize| (low - present[at]).max(present[at] - high);
    let mut suspects: Vec<usize> = (0..present.len()).filter(|&at| excess(at) > margin).collect();
    if !suspects.is_empty() {
        let limit = threshold
            * large_step(&present, |value| (low - margin..=high + margin).contains(&value));
        suspects.retain(|&at| excess(at) > 10.0 * size || stands_out(&present, at, limit));
    }
    suspects.into_iter().map(|at| indices[at]).collect()
}

/// The bulk of the values. Zeros are set aside first, so that nights and calms do not narrow it.
fn usual_range(present: &[f64]) -> Option<(f64, f64)> {
    let mut active: Vec<f64> = present.iter().copied().filter(|&value| value != 0.0).collect();
    if active.len() < MIN_VALUES {
        return None;
    }
    let zero_is_usual = present.len() - active.len() > (present.len() / 50).max(3);
    // A run of overflow values may be too long for the bulk to trim.
    let rank = active.len() - 1 - active.len() / 10;
    let large = active.select_nth_unstable_by(rank, |a, b| a.abs().total_cmp(&b.abs())).1.abs();
    active.retain(|value| value.abs() <= 1e5 * large);
    let (low, high) = bulk(active, 2)?;
    Some(if zero_is_usual { (low.min(0.0), high.max(0.0)) } else { (low, high) })
}

/// The size that 4 % of the changes between usual values exceed.
fn large_step(present: &[f64], is_usual: impl Fn(f64) -> bool) -> f64 {
    let pairs = present.windows(2).filter(|pair| is_usual(pair[0]) && is_usual(pair[1]));
    let mut steps: Vec<f64> =
        pairs.map(|pair| (pair[1] - pair[0]).abs()).filter(|&x| x > 0.0).collect();
    let Some(last) = steps.len().checked_sub(1) else { return 0.0 };
    *steps.select_nth_unstable_by(last - last / 25, f64::total_cmp).1
}

/// Whether the value is far from its neighbours' median, and got most of the way there in one jump.
/// The jump tells a spike from a ramp at the end, where no later value can.
fn stands_out(present: &[f64], at: usize, limit: f64) -> bool {
    let start = at.saturating_sub(NEIGHBOURHOOD / 2).min(present.len() - NEIGHBOURHOOD);
    let mut around: [f64; NEIGHBOURHOOD] = std::array::from_fn(|offset| present[start + offset]);
    let jump = around.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);
    around.sort_unstable_by(f64::total_cmp);
    let distance = (present[at] - around[NEIGHBOURHOOD / 2]).abs();
    let range = around[NEIGHBOURHOOD - 1] - around[0];
    distance > limit && jump > (0.7 * distance).max(0.4 * range)
}
