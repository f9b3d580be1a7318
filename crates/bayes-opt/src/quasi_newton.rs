//! Limited-memory BFGS within bounds.

use std::collections::VecDeque;

use simd_math::dot;

const MEMORY: usize = 10;
const MAX_ITERATIONS: usize = 60;
const MAX_BACKTRACKS: usize = 12;

/// A step, and the change of the gradient over it.
type Pair = (Vec<f64>, Vec<f64>);

/// A local minimum near `point` of a function that returns its value and gradient.
///
/// The first step is `first_step` long, and the last lowers the value by less than `tolerance`.
pub(crate) fn descend(
    function: impl Fn(&[f64]) -> (f64, Vec<f64>),
    mut point: Vec<f64>,
    bounds: &[(f64, f64)],
    first_step: f64,
    tolerance: f64,
) -> Vec<f64> {
    let (mut value, mut gradient) = function(&point);
    let mut pairs = VecDeque::new();
    for _ in 0..MAX_ITERATIONS {
        let is_free = |axis: usize| {
            let (low, high) = bounds[axis];
            if gradient[axis] > 0.0 { point[axis] > low } else { point[axis] < high }
        };
        let free = |all: &[f64]| -> Vec<f64> {
            all.iter().enumerate().map(|(axis, &x)| if is_free(axis) { x } else { 0.0 }).collect()
        };
        let uphill = free(&newton_direction(free(&gradient), &pairs, first_step));
        let attempt = |backtracks: usize| {
            let length = 0.3f64.powi(backtracks as i32);
            let moved = point.iter().zip(&uphill).zip(bounds);
            let moved: Vec<f64> =
                moved.map(|((x, up), &(low, high))| (x - length * up).clamp(low, high)).collect();
            let step = difference(&moved, &point);
            let (next, slopes) = function(&moved);
            (next < value + 1e-4 * dot(&gradient, &step).min(0.0))
                .then_some((moved, step, next, slopes))
        };
        let can_fall = dot(&gradient, &uphill) > 0.0;
        let Some((moved, step, next, slopes)) =
            (0..MAX_BACKTRACKS).filter(|_| can_fall).find_map(attempt)
        else {
            break;
        };
        let (fall, change) = (value - next, free(&difference(&slopes, &gradient)));
        if dot(&step, &change) > 1e-10 * dot(&change, &change) {
            pairs.push_front((step, change));
            pairs.truncate(MEMORY);
        }
        (point, value, gradient) = (moved, next, slopes);
        if fall < tolerance {
            break;
        }
    }
    point
}

/// The inverse Hessian that `pairs` imply, newest first, times `vector`.
fn newton_direction(mut vector: Vec<f64>, pairs: &VecDeque<Pair>, first_step: f64) -> Vec<f64> {
    let add = |sum: &mut [f64], factor: f64, other: &[f64]| {
        sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
    };
    let mut shares = Vec::with_capacity(pairs.len());
    for (step, change) in pairs {
        let share = dot(step, &vector) / dot(step, change);
        add(&mut vector, -share, change);
        shares.push(share);
    }
    let scale = match pairs.front() {
        Some((step, change)) => dot(step, change) / dot(change, change),
        None => first_step / dot(&vector, &vector).sqrt(),
    };
    vector.iter_mut().for_each(|x| *x *= scale);
    for ((step, change), share) in pairs.iter().zip(shares).rev() {
        let factor = share - dot(change, &vector) / dot(step, change);
        add(&mut vector, factor, step);
    }
    vector
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

#[cfg(test)]
pub(crate) mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    /// Compares the gradient that `function` returns with central differences.
    pub(crate) fn assert_gradient(function: impl Fn(&[f64]) -> (f64, Vec<f64>), point: &[f64]) {
        for (axis, slope) in function(point).1.into_iter().enumerate() {
            let shifted = |by: f64| {
                let mut point = point.to_vec();
                point[axis] += by;
                function(&point).0
            };
            let expected = (shifted(1e-6) - shifted(-1e-6)) / 2e-6;
            approx::assert_relative_eq!(slope, expected, epsilon = 1e-6, max_relative = 1e-5);
        }
    }

    fn rosenbrock(point: &[f64]) -> (f64, Vec<f64>) {
        let (x, valley) = (point[0], point[1] - point[0] * point[0]);
        let gradient = vec![2.0 * (x - 1.0) - 400.0 * x * valley, 200.0 * valley];
        ((1.0 - x).powi(2) + 100.0 * valley * valley, gradient)
    }

    #[test]
    fn it_finds_rosenbrocks_minimum_inside_and_on_a_bound() {
        for (limit, expected) in [(2.0, [1.0, 1.0]), (0.5, [0.5, 0.25])] {
            let found =
                descend(rosenbrock, vec![0.0, 1.0], &[(-2.0, limit), (-2.0, 2.0)], 0.1, 0.0);
            assert_abs_diff_eq!(found[..], expected[..], epsilon = 1e-5);
        }
    }
}
