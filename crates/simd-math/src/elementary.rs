//! The exponential, and the functions built on it.

use std::f64::consts::LOG2_E;

use pulp::Simd;

use crate::{Lanes, Real, dispatch};

/// What it takes to write eˣ as 2ⁿ · eʳ, with |r| ≤ ln 2 / 2, in one precision.
struct Reduction {
    /// Arguments at which 2ⁿ has become zero and infinite.
    range: [f64; 2],
    /// Adding it rounds to a whole number, and leaves the biased exponent in the lowest bits.
    rounder: f64,
    /// ln 2 in two parts; the first is so short that n times it is exact.
    ln_2: [f64; 2],
    /// (eʳ − 1 − r) / r², interpolated at Chebyshev nodes; the highest power comes first.
    polynomial: &'static [f64],
}

const SINGLE: Reduction = Reduction {
    range: [-88.0, 89.0],
    rounder: ((3u64 << 22) + 127) as f64,
    ln_2: [355.0 / 512.0, -2.121_944_400_546_905_7e-4],
    polynomial: &[1.392_625_1e-3, 8.363_232_9e-3, 4.166_655_4e-2, 0.166_665_77, 0.5],
};

const DOUBLE: Reduction = Reduction {
    range: [-709.0, 710.0],
    rounder: ((3u64 << 51) + 1023) as f64,
    ln_2: [2_977_044_472.0 / 4_294_967_296.0, -4.200_915_072_681_084_6e-11],
    polynomial: &[
        2.510_047_250_569_499_6e-8,
        2.762_020_159_103_154_7e-7,
        2.755_726_827_690_569_6e-6,
        2.480_152_105_786_820_4e-5,
        1.984_126_986_317_155_7e-4,
        1.388_888_891_736_708_1e-3,
        8.333_333_333_330_039e-3,
        4.166_666_666_662_382_4e-2,
        0.166_666_666_666_666_69,
        0.500_000_000_000_000_1,
    ],
};

impl<S: Simd, T: Real> Lanes<S, T> {
    const REDUCTION: Reduction = if size_of::<T>() == 4 { SINGLE } else { DOUBLE };

    /// eˣ in each lane, as accurate as [`exp`].
    #[inline(always)]
    pub fn exp(self) -> Self {
        let (power, excess) = self.clamp(Self::REDUCTION.range).reduce();
        power * (excess + T::of(1.0))
    }

    /// tanh x in each lane, as accurate as [`tanh`].
    #[inline(always)]
    pub fn tanh(self) -> Self {
        // Going through e²ˣ − 1 keeps the relative error small near zero.
        let (power, excess) = (self + self).clamp([-40.0, 40.0]).reduce();
        let growth = power.mul_add(excess, power - T::of(1.0));
        growth / (growth + T::of(2.0))
    }

    /// 1 / (1 + e⁻ˣ) in each lane, as accurate as [`sigmoid`].
    #[inline(always)]
    pub fn sigmoid(self) -> Self {
        self.constant(1.0) / ((-self).exp() + T::of(1.0))
    }

    #[inline(always)]
    fn clamp(self, [low, high]: [f64; 2]) -> Self {
        self.max(self.constant(low)).min(self.constant(high))
    }

    /// 2ⁿ and eʳ − 1.
    #[inline(always)]
    fn reduce(self) -> (Self, Self) {
        let Reduction { rounder, ln_2: [high, low], polynomial, .. } = Self::REDUCTION;
        let rounded = self.mul_add(self.constant(LOG2_E), self.constant(rounder));
        let whole = rounded - T::of(rounder);
        let rest = whole.mul_add(self.constant(-low), whole.mul_add(self.constant(-high), self));
        let mut sum = self.constant(polynomial[0]);
        for &coefficient in &polynomial[1..] {
            sum = sum.mul_add(rest, self.constant(coefficient));
        }
        (rounded.low_bits_as_exponent(), sum.mul_add(rest * rest, rest))
    }
}

macro_rules! in_place {
    ($($(#[$doc:meta])* $function:ident;)*) => {$(
        $(#[$doc])*
        pub fn $function<T: Real>(values: &mut [T]) {
            #[inline(always)]
            fn apply<S: Simd, T: Real>(simd: S, values: &mut [T]) {
                let mut chunks = values.chunks_exact_mut(Lanes::<S, T>::COUNT);
                for chunk in &mut chunks {
                    Lanes::load(simd, chunk).$function().store(chunk);
                }
                let rest = chunks.into_remainder();
                if !rest.is_empty() {
                    Lanes::load(simd, rest).$function().store(rest);
                }
            }
            dispatch!(|simd| apply(simd, values))
        }
    )*};
}

in_place! {
    /// Replaces each x by eˣ, with a relative error of at most twice the type's epsilon.
    ///
    /// That holds for |x| ≤ 87 in `f32` and |x| ≤ 708 in `f64`. Within two more units the result
    /// becomes zero or infinite. NaN stays NaN.
    ///
    /// ```
    /// let mut values = [0.0, -1e9, 1e9];
    /// simd_math::exp(&mut values);
    /// assert_eq!(values, [1.0, 0.0, f64::INFINITY]);
    /// ```
    exp;
    /// Replaces each x by tanh x, with a relative error of at most four times the type's epsilon.
    ///
    /// NaN stays NaN.
    tanh;
    /// Replaces each x by 1 / (1 + e⁻ˣ), with a relative error of at most four times the type's
    /// epsilon.
    ///
    /// Below the range of [`exp`] the result becomes zero. NaN stays NaN.
    sigmoid;
}
