use simd_math::dense::Write;

use super::linear::{Linear, add_bias_gradient, fill_biases, rectify, rectify_gradient};
use super::{Backward, Block, Forward, Layer, Shape, split, split_mut};
use crate::sequence::float::{Float, add};

/// The rectified units that read the values known at a lead.
const UNITS: usize = 32;

/// The last layer. Its input is the summary of the window, then the values known at each lead.
///
/// Every lead is a linear function of the summary. Where values are known ahead, one small network
/// for all leads adds `readout · relu(context · summary + known · values + bias of the lead)`, so
/// that the recurrent state need not carry the weather of the whole horizon.
pub(in crate::sequence) struct Head {
    output: Shape,
    direct: Linear,
    context: Linear,
    known: Linear,
    readout: Linear,
}

impl Head {
    pub(in crate::sequence) fn new(summary: usize, known: usize, output: Shape) -> Self {
        let units = if known == 0 { 0 } else { UNITS };
        Self {
            output,
            direct: Linear { inputs: summary, outputs: output.len() },
            context: Linear { inputs: summary, outputs: units },
            known: Linear { inputs: known, outputs: units },
            readout: Linear { inputs: units, outputs: output.channels },
        }
    }

    fn parts(&self) -> [Block; 6] {
        [
            self.direct.block(),
            Block::new(self.output.len(), self.direct.inputs),
            self.context.block(),
            self.known.block(),
            Block::new(self.output.steps * self.known.outputs, self.context.inputs),
            self.readout.block(),
        ]
    }

    fn lens(&self) -> [usize; 6] {
        self.parts().map(|block| block.len)
    }
}

impl<T: Float> Layer<T> for Head {
    fn output(&self) -> Shape {
        self.output
    }

    fn blocks(&self) -> Vec<Block> {
        self.parts().into()
    }

    fn tape_len(&self) -> usize {
        (2 + self.output.steps) * self.known.outputs
    }

    fn forward(&self, Forward { batch, weights, input, output, tape, .. }: Forward<'_, T>) {
        let [direct, biases, context, known, lead_biases, readout] = split(weights, self.lens());
        let (summary, ahead) = input.split_at(self.direct.inputs * batch);
        fill_biases(batch, biases, output);
        self.direct.apply(batch, direct, summary, output, Write::Add);
        if ahead.is_empty() {
            return;
        }
        let len = UNITS * batch;
        let [shared, _, units] = split_mut(tape, [len, len, self.output.steps * len]);
        self.context.apply(batch, context, summary, shared, Write::Replace);
        fill_biases(batch, lead_biases, units);
        let leads = units.chunks_exact_mut(len).zip(ahead.chunks(self.known.inputs * batch));
        for ((units, values), output) in leads.zip(output.chunks_mut(self.output.channels * batch))
        {
            add(units, shared);
            self.known.apply(batch, known, values, units, Write::Add);
            rectify(units);
            self.readout.apply(batch, readout, units, output, Write::Add);
        }
    }

    fn backward(&self, pass: Backward<'_, T>) {
        let Backward { batch, weights, input, output_gradient, input_gradient, .. } = pass;
        let [direct, _, context, known, _, readout] = split(weights, self.lens());
        let [to_direct, to_biases, to_context, to_known, to_lead_biases, to_readout] =
            split_mut(pass.weight_gradient, self.lens());
        add_bias_gradient(batch, to_biases, output_gradient);
        let summary = (input, &mut *input_gradient);
        self.direct.backpropagate(batch, (direct, to_direct), summary, output_gradient);
        if self.known.inputs == 0 {
            return;
        }
        let len = UNITS * batch;
        let [to_shared, to_units, units] =
            split_mut(pass.tape, [len, len, self.output.steps * len]);
        to_shared.fill(T::zero());
        for (lead, units) in units.chunks_exact(len).enumerate() {
            let slope = &output_gradient[lead * self.output.channels * batch..];
            to_units.fill(T::zero());
            self.readout.backpropagate(batch, (readout, to_readout), (units, to_units), slope);
            rectify_gradient(to_units, units);
            let start = (self.direct.inputs + lead * self.known.inputs) * batch;
            let values = (&input[start..], &mut input_gradient[start..]);
            self.known.backpropagate(batch, (known, to_known), values, to_units);
            add_bias_gradient(batch, &mut to_lead_biases[lead * UNITS..], to_units);
            add(to_shared, to_units);
        }
        self.context.backpropagate(
            batch,
            (context, to_context),
            (input, input_gradient),
            to_shared,
        );
    }
}
