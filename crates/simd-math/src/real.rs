use std::fmt::Debug;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use pulp::Simd;
use pulp::bytemuck::{Pod, cast_slice_mut};

/// `f32` or `f64`. Most methods are the instructions behind [`Lanes`](crate::Lanes).
#[allow(missing_docs, reason = "`Lanes` documents the instructions")]
pub trait Real:
    Pod
    + Debug
    + Default
    + PartialOrd
    + Send
    + Sync
    + Into<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
{
    /// A register of these floats.
    type Raw<S: Simd>: Pod + Debug + Send + Sync;

    /// The nearest value to `value`.
    fn of(value: f64) -> Self;

    fn splat<S: Simd>(simd: S, value: Self) -> Self::Raw<S>;
    fn load_partial<S: Simd>(simd: S, values: &[Self]) -> Self::Raw<S>;
    fn store_partial<S: Simd>(simd: S, values: &mut [Self], a: Self::Raw<S>);
    fn plus<S: Simd>(simd: S, a: Self::Raw<S>, b: Self::Raw<S>) -> Self::Raw<S>;
    fn minus<S: Simd>(simd: S, a: Self::Raw<S>, b: Self::Raw<S>) -> Self::Raw<S>;
    fn times<S: Simd>(simd: S, a: Self::Raw<S>, b: Self::Raw<S>) -> Self::Raw<S>;
    fn over<S: Simd>(simd: S, a: Self::Raw<S>, b: Self::Raw<S>) -> Self::Raw<S>;
    fn fused<S: Simd>(simd: S, operands: [Self::Raw<S>; 3]) -> Self::Raw<S>;
    fn if_less<S: Simd>(simd: S, operands: [Self::Raw<S>; 4]) -> Self::Raw<S>;
    fn negated<S: Simd>(simd: S, a: Self::Raw<S>) -> Self::Raw<S>;
    fn magnitude<S: Simd>(simd: S, a: Self::Raw<S>) -> Self::Raw<S>;
    fn root<S: Simd>(simd: S, a: Self::Raw<S>) -> Self::Raw<S>;
    fn total<S: Simd>(simd: S, a: Self::Raw<S>) -> Self;
    fn largest<S: Simd>(simd: S, a: Self::Raw<S>) -> Self;
    /// Shifts the lowest bits of each mantissa into the exponent.
    fn low_bits_as_exponent<S: Simd>(a: Self::Raw<S>) -> Self::Raw<S>;
}

macro_rules! real {
    (
        $float:ident, $bits:ident, $raw:ident, $splat:ident, $load:ident, $store:ident,
        $fused:ident, $less:ident, $select:ident, $sum:ident, $largest:ident,
        $($method:ident($($operand:ident),*) = $instruction:ident),*
    ) => {
        impl Real for $float {
            type Raw<S: Simd> = S::$raw;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$raw {
                simd.$splat(value)
            }
            #[inline(always)]
            fn load_partial<S: Simd>(simd: S, values: &[Self]) -> S::$raw {
                simd.$load(values)
            }
            #[inline(always)]
            fn store_partial<S: Simd>(simd: S, values: &mut [Self], a: S::$raw) {
                simd.$store(values, a)
            }
            #[inline(always)]
            fn fused<S: Simd>(simd: S, [a, b, c]: [S::$raw; 3]) -> S::$raw {
                simd.$fused(a, b, c)
            }
            #[inline(always)]
            fn if_less<S: Simd>(simd: S, [a, b, then, otherwise]: [S::$raw; 4]) -> S::$raw {
                simd.$select(simd.$less(a, b), then, otherwise)
            }
            #[inline(always)]
            fn total<S: Simd>(simd: S, a: S::$raw) -> Self {
                simd.$sum(a)
            }
            #[inline(always)]
            fn largest<S: Simd>(simd: S, a: S::$raw) -> Self {
                simd.$largest(a)
            }
            #[inline(always)]
            fn low_bits_as_exponent<S: Simd>(mut a: S::$raw) -> S::$raw {
                for bits in cast_slice_mut::<_, $bits>(std::slice::from_mut(&mut a)) {
                    *bits <<= Self::MANTISSA_DIGITS - 1;
                }
                a
            }
            $(
                #[inline(always)]
                fn $method<S: Simd>(simd: S, $($operand: S::$raw),*) -> S::$raw {
                    simd.$instruction($($operand),*)
                }
            )*
        }
    };
}

real! {
    f32, u32, f32s, splat_f32s, partial_load_f32s, partial_store_f32s,
    mul_add_e_f32s, less_than_f32s, select_f32s, reduce_sum_f32s, reduce_max_f32s,
    plus(a, b) = add_f32s, minus(a, b) = sub_f32s, times(a, b) = mul_f32s, over(a, b) = div_f32s,
    negated(a) = neg_f32s, magnitude(a) = abs_f32s, root(a) = sqrt_f32s
}

real! {
    f64, u64, f64s, splat_f64s, partial_load_f64s, partial_store_f64s,
    mul_add_e_f64s, less_than_f64s, select_f64s, reduce_sum_f64s, reduce_max_f64s,
    plus(a, b) = add_f64s, minus(a, b) = sub_f64s, times(a, b) = mul_f64s, over(a, b) = div_f64s,
    negated(a) = neg_f64s, magnitude(a) = abs_f64s, root(a) = sqrt_f64s
}
