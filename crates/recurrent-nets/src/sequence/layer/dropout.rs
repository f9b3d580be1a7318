use rand::Rng;

use super::{Backward, Forward, Layer, Shape};
use crate::sequence::float::Float;

/// Zeroes a random share of the values while training, and scales the rest to keep their mean.
pub(in crate::sequence) struct Dropout {
    shape: Shape,
    share: f64,
}

impl Dropout {
    pub(in crate::sequence) fn new(shape: Shape, share: f64) -> Self {
        Self { shape, share }
    }
}

impl<T: Float> Layer<T> for Dropout {
    fn output(&self) -> Shape {
        self.shape
    }

    fn tape_len(&self) -> usize {
        self.shape.len()
    }

    fn forward(&self, Forward { input, output, tape: mask, noise, .. }: Forward<'_, T>) {
        let threshold = (self.share * f64::from(u32::MAX)) as u32;
        let factors = [T::of((1.0 - self.share).recip()), T::zero()];
        match noise {
            Some(noise) => mask.fill_with(|| factors[usize::from(noise.next_u32() < threshold)]),
            None => mask.fill(T::one()),
        }
        for ((output, &input), &factor) in output.iter_mut().zip(input).zip(&*mask) {
            *output = factor * input;
        }
    }

    fn backward(
        &self,
        Backward { tape: mask, output_gradient, input_gradient, .. }: Backward<'_, T>,
    ) {
        for ((sum, &slope), &factor) in input_gradient.iter_mut().zip(&*output_gradient).zip(&*mask)
        {
            *sum += factor * slope;
        }
    }
}
