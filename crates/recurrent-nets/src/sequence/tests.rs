//! The layers in `f64`, against finite differences and PyTorch.

use std::collections::HashMap;

use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::NetArchitecture;
use super::architecture::{Dimensions, Layout};
use super::network::{Network, Workspace};
use super::trainer::SHARD;

const BATCH: usize = 3;

fn wave(count: usize, frequency: f64) -> Vec<f64> {
    (1..=count).map(|index| 0.7 * (frequency * index as f64 * index as f64).sin()).collect()
}

/// The sizes of `tests/fixtures/sequence.py`.
fn layout(architecture: NetArchitecture) -> Layout {
    Layout {
        architecture,
        hidden: 3,
        layers: 2,
        input_projection: 4,
        state_projection: 2,
        filters: 3,
        filter_width: 2,
        pooling: 2,
        dropout: 0.0,
    }
}

const DIMENSIONS: Dimensions = Dimensions { steps: 12, channels: 2, leads: 2, known: 0 };

/// The output, and the gradient of its product with a wave. Dropout draws the same mask each time.
fn run(workspace: &mut Workspace<'_, f64>, weights: &[f64]) -> (Vec<f64>, Vec<f64>) {
    for input in workspace.inputs(BATCH) {
        input.copy_from_slice(&wave(input.len(), 0.11));
    }
    let (output, slopes) = workspace.forward(weights, Some(&mut ChaCha8Rng::seed_from_u64(1)));
    slopes.copy_from_slice(&wave(output.len(), 0.23));
    let (output, mut gradient) = (output.to_vec(), vec![0.0; weights.len()]);
    workspace.backward(weights, &mut gradient);
    (output, gradient)
}

fn check_gradient(network: &Network<f64>) {
    const STEP: f64 = 1e-6;
    // One roomy workspace for every run, so that stale values would show.
    let mut workspace = Workspace::new(network, BATCH + 2);
    let weights = wave(network.weight_count(), 0.37);
    let mut loss = |index: usize, shift: f64| {
        let mut shifted = weights.clone();
        shifted[index] += shift;
        let (output, _) = run(&mut workspace, &shifted);
        output.iter().zip(wave(output.len(), 0.23)).map(|(a, b)| a * b).sum::<f64>()
    };
    let expected: Vec<f64> =
        (0..weights.len()).map(|at| (loss(at, STEP) - loss(at, -STEP)) / (2.0 * STEP)).collect();
    let alive = expected.iter().filter(|slope| slope.abs() > 1e-6).count();
    assert!(2 * alive > expected.len(), "only {alive} of {} weights matter", expected.len());
    assert_abs_diff_eq!(run(&mut workspace, &weights).1[..], expected[..], epsilon = 1e-7);
}

#[test]
fn gradients_agree_with_finite_differences() {
    for &architecture in NetArchitecture::ALL {
        check_gradient(&layout(architecture).build(DIMENSIONS, 0).unwrap());
    }
}

#[test]
fn gradients_agree_with_dropout_quantiles_and_values_known_ahead() {
    for &architecture in NetArchitecture::ALL {
        let layout = Layout { dropout: 0.2, layers: 1, ..layout(architecture) };
        check_gradient(&layout.build(Dimensions { known: 2, ..DIMENSIONS }, 2).unwrap());
    }
}

#[test]
fn outputs_and_gradients_agree_with_pytorch() {
    let cases: HashMap<String, HashMap<String, Vec<f64>>> =
        serde_json::from_str(include_str!("../../tests/fixtures/sequence.json")).unwrap();
    for &architecture in NetArchitecture::ALL {
        let network = layout(architecture).build(DIMENSIONS, 0).unwrap();
        let weights = wave(network.weight_count(), 0.37);
        let (output, gradient) = run(&mut Workspace::new(&network, BATCH), &weights);
        let case = &cases[architecture.name()];
        assert_abs_diff_eq!(output[..], case["output"][..], epsilon = 1e-10);
        assert_abs_diff_eq!(gradient[..], case["gradient"][..], epsilon = 1e-10);
    }
}

/// A full shard takes other products than a single window, which the tests above vouch for.
#[test]
fn a_shard_gives_the_sum_of_its_windows_gradients() {
    for &architecture in NetArchitecture::ALL {
        let (hidden, filters, input_projection, state_projection) = (53, 7, 8, 7);
        let layout =
            Layout { hidden, filters, input_projection, state_projection, ..layout(architecture) };
        let network = layout.build(DIMENSIONS, 0).unwrap();
        let weights = network.random_weights(&mut ChaCha8Rng::seed_from_u64(1));
        let gradient = |size: usize| {
            let mut workspace = Workspace::new(&network, size);
            let mut gradient = vec![0.0; weights.len()];
            for first in (0..SHARD).step_by(size) {
                let [input, _] = workspace.inputs(size);
                let all = wave(input.len() / size * SHARD, 0.11);
                let kept = all.chunks(SHARD).flat_map(|row| &row[first..first + size]);
                input.iter_mut().zip(kept).for_each(|(input, &value)| *input = value);
                let (output, slopes) = workspace.forward(&weights, None);
                slopes.copy_from_slice(output);
                workspace.backward(&weights, &mut gradient);
            }
            gradient
        };
        assert_abs_diff_eq!(gradient(SHARD)[..], gradient(1)[..], epsilon = 1e-10);
    }
}

#[test]
fn dropout_keeps_the_mean_and_rests_when_predicting() {
    let build = |dropout| {
        Layout { dropout, layers: 1, ..layout(NetArchitecture::Gru) }.build(DIMENSIONS, 0)
    };
    let (plain, dropping) = (build(0.0).unwrap(), build(0.3).unwrap());
    let weights = wave(plain.weight_count(), 0.37);
    let first_output = |network, noise: Option<&mut ChaCha8Rng>| {
        let mut workspace = Workspace::new(network, 1);
        workspace.inputs(1)[0].copy_from_slice(&wave(24, 0.11));
        workspace.forward(&weights, noise).0[0]
    };
    let expected = first_output(&plain, None);
    assert_eq!(first_output(&dropping, None), expected);
    let mut noise = ChaCha8Rng::seed_from_u64(0);
    let draws: Vec<f64> = (0..4000).map(|_| first_output(&dropping, Some(&mut noise))).collect();
    assert!(draws.iter().any(|draw| (draw - expected).abs() > 0.05));
    assert_abs_diff_eq!(draws.iter().sum::<f64>() / 4000.0, expected, epsilon = 0.01);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn windows_in_a_batch_do_not_affect_each_other(
        architecture in prop::sample::select(NetArchitecture::ALL),
        [hidden, layers, filter_width, pooling, channels, leads] in prop::array::uniform6(1..4usize),
        [spare_steps, known] in prop::array::uniform2(0..3usize),
        batch in 1..40usize,
    ) {
        let layout = Layout { hidden, layers, filter_width, pooling, ..layout(architecture) };
        let steps = layout.min_steps() + spare_steps;
        let network = layout.build(Dimensions { steps, channels, leads, known }, 1).unwrap();
        let weights = wave(network.weight_count(), 0.37);
        let last_window = |size: usize| {
            let mut workspace = Workspace::new(&network, size);
            for input in workspace.inputs(size) {
                let all = wave(input.len() / size * batch, 0.11);
                let kept = all.chunks(batch).flat_map(|row| &row[batch - size..]);
                input.iter_mut().zip(kept).for_each(|(input, &value)| *input = value);
            }
            let (output, _) = workspace.forward(&weights, None);
            output.chunks(size).map(|row| row[size - 1]).collect::<Vec<f64>>()
        };
        assert_abs_diff_eq!(last_window(batch)[..], last_window(1)[..], epsilon = 1e-12);
    }
}
