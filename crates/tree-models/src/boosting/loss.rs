//! What boosting asks of a loss.

use forecast_core::Loss;

/// How fast the loss falls as the prediction rises, up to a constant factor.
#[inline]
pub(super) fn descent(loss: Loss, residual: f64) -> f64 {
    loss.level().map_or(residual, |level| Loss::Pinball(level).slope(residual))
}

/// The constant with the least loss over pairs of a residual and its weight.
pub(super) fn best_constant(loss: Loss, pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    match loss.level() {
        Some(level) => weighted_quantile(&mut pairs.collect::<Vec<_>>(), level),
        None => crate::sample::weighted_mean(pairs),
    }
}

/// The value with `level` of the weight below it, midway between two if both qualify; 0 of none.
fn weighted_quantile(mut pairs: &mut [(f64, f64)], level: f64) -> f64 {
    let weight = |pairs: &[(f64, f64)]| pairs.iter().map(|pair| pair.1).sum::<f64>();
    let mut wanted = level * weight(pairs);
    // Equal weights put the answer at the first guess; otherwise each round halves the rest.
    let mut guess = ((level * pairs.len() as f64).ceil() as usize).saturating_sub(1);
    let (mut found, mut next) = (0.0, f64::INFINITY);
    while !pairs.is_empty() {
        let (below, pivot, above) = pairs.select_nth_unstable_by(guess, |a, b| a.0.total_cmp(&b.0));
        let before = weight(below);
        found = pivot.0;
        if before >= wanted {
            (pairs, next) = (below, found);
        } else if before + pivot.1 < wanted {
            (pairs, wanted) = (above, wanted - before - pivot.1);
        } else if before + pivot.1 == wanted {
            next = above.iter().fold(next, |least, pair| least.min(pair.0));
            return if next.is_finite() { found.midpoint(next) } else { found };
        } else {
            break;
        }
        guess = pairs.len() / 2;
    }
    found
}
