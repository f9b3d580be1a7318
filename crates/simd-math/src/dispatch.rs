use std::sync::LazyLock;

use pulp::Arch;

/// The best instruction set of this processor, or none if `WATTCAST_PORTABLE` is `1`.
#[inline]
pub fn arch() -> Arch {
    static CHOSEN: LazyLock<Arch> = LazyLock::new(|| {
        let portable = std::env::var_os("WATTCAST_PORTABLE").is_some_and(|value| value == "1");
        if portable { Arch::Scalar } else { Arch::new() }
    });
    *CHOSEN
}

/// Compiles an expression for every instruction set, and runs it on that of [`arch`].
///
/// Only inlined code gains the instructions, so mark `#[inline(always)]` every function and closure
/// that handles [`Lanes`](crate::Lanes), and prefer `for` loops to iterator adaptors there. Plain
/// loops inside the expression are vectorised by the compiler.
///
/// ```
/// use simd_math::{Lanes, dispatch};
///
/// assert_eq!(dispatch!(|simd| Lanes::splat(simd, 0.0f64).exp().largest()), 1.0);
/// ```
#[macro_export]
macro_rules! dispatch {
    (|$simd:pat_param| $body:expr) => {
        match $crate::arch() {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::pulp::Arch::V4(token) => $crate::dispatch!(@on token, $simd, $body),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            $crate::pulp::Arch::V3(token) => $crate::dispatch!(@on token, $simd, $body),
            #[cfg(target_arch = "aarch64")]
            $crate::pulp::Arch::Neon(token) => $crate::dispatch!(@on token, $simd, $body),
            _ => $crate::dispatch!(@on $crate::pulp::Scalar, $simd, $body),
        }
    };
    (@on $token:expr, $simd:pat_param, $body:expr) => {
        $crate::Simd::vectorize($token, #[inline(always)] || {
            let $simd = $token;
            $body
        })
    };
}
