use simd_math::{sigmoid, tanh};

use super::recurrent::{Cell, Gates};
use super::split_mut;
use crate::sequence::float::Float;

/// The gated recurrent unit, with the reset gate applied after the product:
/// `candidate = tanh(fresh + reset · recalled)` and `state = candidate + update · (state − candidate)`.
pub(in crate::sequence) struct Gru;

impl Cell for Gru {
    // Reset and update; recalled; fresh, which becomes the candidate.
    const GATES: &[Gates] = &[
        Gates { biases: &[0.0, 0.0], reads_input: true, reads_state: true },
        Gates { biases: &[0.0], reads_input: false, reads_state: true },
        Gates { biases: &[0.0], reads_input: true, reads_state: false },
    ];
    const STATE: usize = 1;

    #[inline(always)]
    fn forward<T: Float>(gates: &mut [T], before: &[T], after: &mut [T]) {
        let len = after.len();
        sigmoid(&mut gates[..2 * len]);
        let ([reset, update, recalled, candidate], before) =
            (split_mut(gates, [len; 4]), &before[..len]);
        for i in 0..len {
            candidate[i] += reset[i] * recalled[i];
        }
        tanh(candidate);
        for i in 0..len {
            after[i] = candidate[i] + update[i] * (before[i] - candidate[i]);
        }
    }

    #[inline(always)]
    fn backward<T: Float>(gates: &mut [T], before: &[T], _: &[T], carried: &mut [T]) {
        let (len, one) = (carried.len(), T::one());
        let ([resets, updates, recalled, candidates], before) =
            (split_mut(gates, [len; 4]), &before[..len]);
        for i in 0..len {
            let (reset, update, candidate) = (resets[i], updates[i], candidates[i]);
            let slope = carried[i] * (one - update) * (one - candidate * candidate);
            resets[i] = slope * recalled[i] * reset * (one - reset);
            updates[i] = carried[i] * (before[i] - candidate) * update * (one - update);
            (recalled[i], candidates[i]) = (slope * reset, slope);
            carried[i] = carried[i] * update;
        }
    }
}
