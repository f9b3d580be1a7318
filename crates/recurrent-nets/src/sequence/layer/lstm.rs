use simd_math::{sigmoid, tanh};

use super::recurrent::{Cell, Gates};
use super::{split, split_mut};
use crate::sequence::float::Float;

/// Long short-term memory: `memory = forget · memory + input · candidate`, and the result is
/// `output · tanh(memory)`. The state is that result, the memory, and its tanh.
pub(in crate::sequence) struct Lstm;

impl Cell for Lstm {
    // Input, forget, output and candidate. An open forget gate lets early gradients reach far back.
    const GATES: &[Gates] =
        &[Gates { biases: &[0.0, 1.0, 0.0, 0.0], reads_input: true, reads_state: true }];
    const STATE: usize = 3;

    #[inline(always)]
    fn forward<T: Float>(gates: &mut [T], before: &[T], after: &mut [T]) {
        let len = after.len() / Self::STATE;
        sigmoid(&mut gates[..3 * len]);
        tanh(&mut gates[3 * len..]);
        let [input, forget, output, candidate] = split(gates, [len; 4]);
        let [_, old_memory] = split(before, [len; 2]);
        let [result, memory, squashed] = split_mut(after, [len; 3]);
        for i in 0..len {
            memory[i] = forget[i] * old_memory[i] + input[i] * candidate[i];
            squashed[i] = memory[i];
        }
        tanh(squashed);
        for i in 0..len {
            result[i] = output[i] * squashed[i];
        }
    }

    #[inline(always)]
    fn backward<T: Float>(gates: &mut [T], before: &[T], after: &[T], carried: &mut [T]) {
        let (len, one) = (after.len() / Self::STATE, T::one());
        let [inputs, forgets, outputs, candidates] = split_mut(gates, [len; 4]);
        let ([_, old_memory], [.., squashed]) = (split(before, [len; 2]), split(after, [len; 3]));
        let [to_result, to_memory] = split_mut(carried, [len; 2]);
        for i in 0..len {
            let (input, forget, output, candidate) =
                (inputs[i], forgets[i], outputs[i], candidates[i]);
            let slope = to_memory[i] + to_result[i] * output * (one - squashed[i] * squashed[i]);
            inputs[i] = slope * candidate * input * (one - input);
            forgets[i] = slope * old_memory[i] * forget * (one - forget);
            outputs[i] = to_result[i] * squashed[i] * output * (one - output);
            candidates[i] = slope * input * (one - candidate * candidate);
            (to_result[i], to_memory[i]) = (T::zero(), slope * forget);
        }
    }
}
