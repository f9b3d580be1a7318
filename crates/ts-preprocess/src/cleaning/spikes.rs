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
        let stands_out = |at: usize| (present[at] - median_around(&present, at)).abs() > limit;
        suspects.retain(|&at| excess(at) > 10.0 * size || stands_out(at));
    }
    suspects.into_iter().map(|at| indices[at]).collect()
}

/// The bulk of the values. Zeros are set aside first, so that nights and calms do not narrow it.
fn usual_range(present: &[f64]) -> Option<(f64, f64)> {
    let active: Vec<f64> = present.iter().copied().filter(|&value| value != 0.0).collect();
    if active.len() < MIN_VALUES {
        return None;
    }
    let zero_is_usual = present.len() - active.len() > (present.len() / 50).max(3);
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

fn median_around(present: &[f64], at: usize) -> f64 {
    let start = at.saturating_sub(NEIGHBOURHOOD / 2).min(present.len() - NEIGHBOURHOOD);
    let mut around: [f64; NEIGHBOURHOOD] = std::array::from_fn(|offset| present[start + offset]);
    around.sort_unstable_by(f64::total_cmp);
    around[NEIGHBOURHOOD / 2]
}
