use std::ops::{Deref, DerefMut};

use simd_math::dense::Product;

/// `f32`, in which networks train, or `f64`, in which their gradients are checked.
pub(super) trait Float: simd_math::Real + num_traits::Float + Product + From<i8> {}

impl Float for f32 {}
impl Float for f64 {}

/// Adds `terms` to `sums`, as far as both reach.
pub(super) fn add<T: Float>(sums: &mut [T], terms: &[T]) {
    sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum += term);
}

/// Values that start on a cache line, so that no vector load straddles two.
pub(super) struct Buffer<T> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Float> Buffer<T> {
    pub(super) fn zeros(len: usize) -> Self {
        const LINE: usize = 64;
        let slack = LINE / size_of::<T>();
        let mut storage = vec![T::zero(); len + slack];
        let start = storage.as_ptr().align_offset(LINE).min(slack);
        storage.truncate(start + len);
        Self { storage, start }
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.storage[self.start..]
    }
}

impl<T> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}
