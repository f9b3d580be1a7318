//! The rules that move weights against their gradient.

use num_traits::{AsPrimitive, Float};

/// Adam, with the usual decay rates of 0.9 and 0.999.
#[derive(Debug)]
pub(crate) struct Adam<T> {
    mean: Vec<T>,
    mean_square: Vec<T>,
    steps: i32,
}

impl<T: Float + 'static> Adam<T>
where
    f64: AsPrimitive<T>,
{
    pub(crate) fn new(weight_count: usize) -> Self {
        let zeros = vec![T::zero(); weight_count];
        Self { mean: zeros.clone(), mean_square: zeros, steps: 0 }
    }

    pub(crate) fn step(&mut self, weights: &mut [T], gradient: &[T], rate: f64) {
        const MEAN_DECAY: f64 = 0.9;
        const SQUARE_DECAY: f64 = 0.999;
        self.steps = self.steps.saturating_add(1);
        // Both averages start at zero; these factors undo that bias.
        let rate: T = (rate / (1.0 - MEAN_DECAY.powi(self.steps))).as_();
        let unbias: T = (1.0 - SQUARE_DECAY.powi(self.steps)).recip().as_();
        let blend = |old: T, new: T, decay: f64| flushed(old + (1.0 - decay).as_() * (new - old));
        let averages = self.mean.iter_mut().zip(&mut self.mean_square);
        for ((weight, &slope), (mean, square)) in weights.iter_mut().zip(gradient).zip(averages) {
            *mean = blend(*mean, slope, MEAN_DECAY);
            *square = blend(*square, slope * slope, SQUARE_DECAY);
            *weight = *weight - rate * *mean / ((*square * unbias).sqrt() + 1e-8.as_());
        }
    }
}

/// Gradient descent with heavy-ball momentum.
#[derive(Debug)]
pub(crate) struct Momentum {
    velocity: Vec<f32>,
    momentum: f32,
}

impl Momentum {
    pub(crate) fn new(weight_count: usize, momentum: f64) -> Self {
        Self { velocity: vec![0.0; weight_count], momentum: momentum as f32 }
    }

    pub(crate) fn step(&mut self, weights: &mut [f32], gradient: &[f32], rate: f64) {
        for ((weight, slope), velocity) in weights.iter_mut().zip(gradient).zip(&mut self.velocity)
        {
            *velocity = flushed(self.momentum * *velocity + slope);
            *weight -= rate as f32 * *velocity;
        }
    }
}

/// Zero for a value on its way to the subnormal range, where arithmetic is many times slower.
#[inline(always)]
pub(crate) fn flushed<T: Float>(value: T) -> T {
    if value.abs() < T::min_positive_value() / T::epsilon() { T::zero() } else { value }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn adam_follows_its_closed_form() {
        let (mut adam, mut weights) = (Adam::new(1), [1.0f64]);
        adam.step(&mut weights, &[4.0], 0.1);
        assert_abs_diff_eq!(weights[0], 0.9, epsilon = 1e-8);
        adam.step(&mut weights, &[-2.0], 0.1);
        let mean = (0.9 * 0.4 - 0.2) / (1.0 - 0.81);
        let square: f64 = (0.999 * 0.016 + 0.004) / (1.0 - 0.999 * 0.999);
        assert_abs_diff_eq!(weights[0], 0.9 - 0.1 * mean / square.sqrt(), epsilon = 1e-8);
    }

    #[test]
    fn momentum_carries_earlier_gradients() {
        let (mut descent, mut weights) = (Momentum::new(1, 0.5), [0.0]);
        descent.step(&mut weights, &[4.0], 0.25);
        descent.step(&mut weights, &[2.0], 0.25);
        assert_eq!(weights, [-2.0]);
    }
}
