//! Running a network on its own forecasts, and the gradient through that loop.
//!
//! The rows hold inputs made from the true series, and the network predicts each step's change. The
//! inputs are linear in the series, so a closed loop only has to add its errors so far to them.

use simd_math::dense::{View, ViewMut, Write, multiply};

use super::network::Network;
use super::samples::Rows;

/// How the errors within a stretch of `steps` rows reach its later inputs.
pub(super) struct Feedback {
    pub(super) steps: usize,
    /// By rising lag.
    pub(super) taps: Vec<Tap>,
}

/// The input in `column` holds `gain` times the value `lag` steps ago.
pub(super) struct Tap {
    pub(super) column: usize,
    pub(super) lag: usize,
    pub(super) gain: f64,
}

/// What a closed loop saw and did, row by row.
pub(super) struct Run {
    x: Vec<f64>,
    units: Vec<f64>,
    /// The forecast minus the true series, in units of the scaled change.
    pub(super) errors: Vec<f64>,
}

impl Feedback {
    /// Steps through all the stretches side by side.
    pub(super) fn run(&self, network: &Network, rows: Rows<'_>) -> Run {
        let (width, hidden, stretches) = (network.width, network.hidden, rows.len() / self.steps);
        let (mut x, mut errors) = (rows.x.to_vec(), vec![0.0; rows.len()]);
        let mut all_units = vec![0.0; rows.len() * hidden];
        for step in 0..self.steps {
            let current = || (step..rows.len()).step_by(self.steps);
            let taps = self.taps_at(step);
            for row in current() {
                let inputs = &mut x[row * width..][..width];
                taps.iter().for_each(|tap| inputs[tap.column] += tap.gain * errors[row - tap.lag]);
            }
            let inputs = View::strided(&x[step * width..], stretches, width, self.steps * width);
            let units = network.units_of(inputs, stretches);
            let outputs = network.outputs(&units).zip(units.chunks_exact(hidden));
            for (row, (change, units)) in current().zip(outputs) {
                let so_far = if step == 0 { 0.0 } else { errors[row - 1] };
                errors[row] = so_far + change - rows.y[row];
                all_units[row * hidden..][..hidden].copy_from_slice(units);
            }
        }
        Run { x, units: all_units, errors }
    }

    /// Half the gradient of the run's weighted squared errors, by backpropagation through time.
    pub(super) fn pull(&self, network: &Network, rows: Rows<'_>, run: Run) -> Vec<f64> {
        let (response, count, hidden) = (network.response(run.units), rows.len(), network.hidden);
        let fed = self.taps_at(self.steps - 1).iter().map(|tap| tap.column + 1).max().unwrap_or(1);
        let mut input_slopes = vec![0.0; count * fed];
        multiply(
            ViewMut::new(&mut input_slopes, count, fed),
            Write::Replace,
            View::new(&response.slopes, count, hidden),
            View::strided(network.layers().0, hidden, fed, network.width),
        );
        let mut blame: Vec<f64> = run.errors.iter().zip(rows.weights).map(|(e, w)| e * w).collect();
        for row in (0..count).rev().filter(|row| row % self.steps > 0) {
            let (own, slopes) = (blame[row], &input_slopes[row * fed..][..fed]);
            blame[row - 1] += own;
            for tap in self.taps_at(row % self.steps) {
                blame[row - tap.lag] += own * tap.gain * slopes[tap.column];
            }
        }
        network.pull(&run.x, &response, &blame)
    }

    fn taps_at(&self, step: usize) -> &[Tap] {
        &self.taps[..self.taps.partition_point(|tap| tap.lag <= step)]
    }
}
