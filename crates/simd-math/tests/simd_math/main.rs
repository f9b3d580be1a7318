//! Every path against the standard library and plain loops.

mod distance;
mod elementary;
mod pairs;

/// The expression's value on this processor's best path, the portable one, and a portable stand-in
/// for the widest registers.
macro_rules! on_every_path {
    (|$simd:ident| $body:expr) => {
        [
            simd_math::dispatch!(|$simd| $body),
            simd_math::dispatch!(@on pulp::Scalar, $simd, $body),
            simd_math::dispatch!(@on pulp::Scalar512b, $simd, $body),
        ]
    };
}
use on_every_path;
