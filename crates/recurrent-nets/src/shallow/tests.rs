//! The derivatives and solvers, against finite differences and their defining equations.

use approx::assert_abs_diff_eq;
use forecast_core::testing::noise;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use simd_math::dense::{View, symmetric_eigen};
use simd_math::dot;

use super::Activation;
use super::curvature::{Curvature, Form};
use super::feedback::{Feedback, Tap};
use super::network::Network;
use super::objective::{Objective, errors};
use super::samples::Rows;

fn network(width: usize, hidden: usize, activation: Activation) -> Network {
    let start = Network::random(width, hidden, activation, &mut ChaCha8Rng::seed_from_u64(1));
    start.moved(0.2, &noise(start.weights.len(), 2))
}

/// Inputs, targets and row weights.
fn columns(rows: usize, width: usize) -> [Vec<f64>; 3] {
    [noise(rows * width, 3), noise(rows, 4), (0..rows).map(|row| (row % 4) as f64).collect()]
}

/// The central difference of `value` by each weight.
fn differences<T>(network: &Network, value: impl Fn(&Network) -> T) -> Vec<(T, T)> {
    let count = network.weights.len();
    let axis = |index| (0..count).map(|other| f64::from(other == index)).collect::<Vec<_>>();
    let pair =
        |axis: Vec<f64>| (value(&network.moved(5e-7, &axis)), value(&network.moved(-5e-7, &axis)));
    (0..count).map(axis).map(pair).collect()
}

#[test]
fn gradients_agree_with_finite_differences_in_open_and_closed_loop() {
    let [x, y, weights] = columns(600, 4);
    let rows = Rows { x: &x, y: &y, weights: &weights };
    let taps = [(0, 1, 0.3), (1, 1, -0.5), (1, 3, 0.5), (2, 9, 1.0)];
    let taps = taps.map(|(column, lag, gain)| Tap { column, lag, gain }).into();
    let feedback = Feedback { steps: 6, taps };
    for activation in [Activation::Tanh, Activation::Sigmoid] {
        for feedback in [None, Some(&feedback)] {
            let (objective, network) =
                (Objective { rows, feedback, penalty: 0.7 }, network(4, 3, activation));
            let value = |network: &_| objective.error(network) + objective.cost_of_weights(network);
            let (found, gradient) = objective.gradient(&network);
            assert_abs_diff_eq!(found, value(&network), epsilon = 1e-9);
            for (slope, (up, down)) in gradient.into_iter().zip(differences(&network, value)) {
                assert_abs_diff_eq!(slope, (up - down) / 1e-6, epsilon = 1e-4);
            }
        }
    }
}

/// Both systems span several bands here.
#[test]
fn the_primal_and_the_dual_step_solve_the_damped_problem() {
    let (network, [x, y, weights]) = (network(29, 10, Activation::Tanh), columns(600, 29));
    let (rows, penalty, damping) = (Rows { x: &x, y: &y, weights: &weights }, 0.3, 2.0);
    let residuals = |network: &Network| -> Vec<f64> {
        let errors = errors(network, rows, &network.units(&x));
        errors.iter().zip(&weights).map(|(error, weight)| error * weight.sqrt()).collect()
    };
    let columns: Vec<Vec<f64>> = (differences(&network, residuals).into_iter())
        .map(|(up, down)| up.iter().zip(down).map(|(up, down)| (up - down) / 1e-6).collect())
        .collect();
    let gram: Vec<f64> = columns.iter().flat_map(|a| columns.iter().map(|b| dot(a, b))).collect();
    let (order, errors) = (columns.len(), residuals(&network));
    let (eigenvalues, _) = symmetric_eigen(View::new(&gram, order, order)).unwrap();
    let effective: f64 = eigenvalues.iter().map(|value| value / (value + penalty)).sum();
    for form in [Form::Primal, Form::Dual] {
        let curvature = Curvature::new(&network, rows, form);
        let step = curvature.step(penalty, damping).unwrap();
        for (index, row) in gram.chunks(order).enumerate() {
            let slope = dot(row, &step) + dot(&columns[index], &errors);
            let pull = penalty * (network.weights[index] + step[index]) + damping * step[index];
            assert_abs_diff_eq!(slope + pull, 0.0, epsilon = 1e-5);
        }
        assert_abs_diff_eq!(
            curvature.effective_weights(penalty).unwrap(),
            effective,
            epsilon = 1e-5
        );
    }
}

#[test]
fn a_merged_network_gives_the_mean_of_its_members() {
    let (a, b) = (network(3, 2, Activation::Sigmoid), network(3, 5, Activation::Sigmoid));
    let output = |x: &Network| x.outputs(&x.units(&[0.3, -0.8, 1.0])).sum::<f64>();
    let mean = (output(&a) + output(&b)) / 2.0;
    assert_abs_diff_eq!(output(&Network::mean_of(&[&a, &b])), mean, epsilon = 1e-14);
}
