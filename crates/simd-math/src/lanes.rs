use std::ops::{Add, Div, Mul, Neg, Sub};

use pulp::Simd;
use pulp::bytemuck::{bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};

use crate::Real;

/// One vector register of `T`, on the instruction set `S`.
///
/// It has the arithmetic operators, with another register or a number on the right. Use it inside
/// [`dispatch!`](crate::dispatch); the crate's front page has an example.
#[derive(Clone, Copy, Debug)]
pub struct Lanes<S: Simd, T: Real> {
    simd: S,
    raw: T::Raw<S>,
}

impl<S: Simd, T: Real> Lanes<S, T> {
    /// How many values the register holds: a power of two, 16 at most.
    pub const COUNT: usize = size_of::<T::Raw<S>>() / size_of::<T>();

    /// Wraps a register of `pulp`.
    #[inline(always)]
    pub fn new(simd: S, raw: T::Raw<S>) -> Self {
        Self { simd, raw }
    }

    /// The register of `pulp`.
    #[inline(always)]
    pub fn raw(self) -> T::Raw<S> {
        self.raw
    }

    /// `value` in every lane.
    #[inline(always)]
    pub fn splat(simd: S, value: T) -> Self {
        Self::new(simd, T::splat(simd, value))
    }

    /// The nearest `T` to `value` in every lane, on the same instruction set.
    #[inline(always)]
    pub fn constant(self, value: f64) -> Self {
        Self::splat(self.simd, T::of(value))
    }

    /// The first values of a slice; lanes beyond its end are zero.
    #[inline(always)]
    pub fn load(simd: S, values: &[T]) -> Self {
        match values.get(..Self::COUNT) {
            Some(whole) => Self::new(simd, pod_read_unaligned(cast_slice(whole))),
            None => Self::new(simd, T::load_partial(simd, values)),
        }
    }

    /// Writes as many lanes as fit to the start of `values`.
    #[inline(always)]
    pub fn store(self, values: &mut [T]) {
        match values.get_mut(..Self::COUNT) {
            Some(whole) => cast_slice_mut(whole).copy_from_slice(bytes_of(&self.raw)),
            None => T::store_partial(self.simd, values, self.raw),
        }
    }

    /// `self · factor + term`, rounded once where the processor can.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        Self::new(self.simd, T::fused(self.simd, [self.raw, factor.raw, term.raw]))
    }

    /// `then` in the lanes where `self < bound`, and `otherwise` in the rest.
    #[inline(always)]
    pub fn if_less(self, bound: Self, then: Self, otherwise: Self) -> Self {
        Self::new(self.simd, T::if_less(self.simd, [self.raw, bound.raw, then.raw, otherwise.raw]))
    }

    /// The larger in each lane; `self` where either is NaN.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.if_less(other, other, self)
    }

    /// The smaller in each lane; `self` where either is NaN.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        other.if_less(self, other, self)
    }

    /// The magnitude of each lane.
    #[inline(always)]
    pub fn abs(self) -> Self {
        Self::new(self.simd, T::magnitude(self.simd, self.raw))
    }

    /// The square root of each lane.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self::new(self.simd, T::root(self.simd, self.raw))
    }

    /// The sum of the lanes.
    #[inline(always)]
    pub fn sum(self) -> T {
        T::total(self.simd, self.raw)
    }

    /// The largest lane, if none is NaN.
    #[inline(always)]
    pub fn largest(self) -> T {
        T::largest(self.simd, self.raw)
    }

    #[inline(always)]
    pub(crate) fn low_bits_as_exponent(self) -> Self {
        Self::new(self.simd, T::low_bits_as_exponent::<S>(self.raw))
    }
}

macro_rules! operators {
    ($($operator:ident::$method:ident = $instruction:ident),*) => {$(
        impl<S: Simd, T: Real> $operator for Lanes<S, T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::new(self.simd, T::$instruction(self.simd, self.raw, other.raw))
            }
        }

        impl<S: Simd, T: Real> $operator<T> for Lanes<S, T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: T) -> Self {
                self.$method(Self::splat(self.simd, other))
            }
        }
    )*};
}
operators!(Add::add = plus, Sub::sub = minus, Mul::mul = times, Div::div = over);

impl<S: Simd, T: Real> Neg for Lanes<S, T> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(self.simd, T::negated(self.simd, self.raw))
    }
}
