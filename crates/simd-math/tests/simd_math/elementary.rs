use simd_math::{Lanes, Real, Simd};

use crate::on_every_path;

/// exp, tanh and sigmoid of `x`.
#[inline(always)]
fn evaluate<S: Simd, T: Real>(simd: S, x: T) -> [f64; 3] {
    let x = Lanes::splat(simd, x);
    let mut results = [T::default(); 3];
    x.exp().store(&mut results[0..1]);
    x.tanh().store(&mut results[1..2]);
    x.sigmoid().store(&mut results[2..3]);
    results.map(Into::into)
}

fn assert_error_bounds<T: Real>(limit: f64, epsilon: f64) {
    let even = (-20_000..=20_000).map(|step| limit * f64::from(step) / 20_000.0);
    let small = (0..20_000).map(|step| 20.0 * (-0.998f64).powi(step));
    for x in even.chain(small).map(T::of) {
        let wide: f64 = x.into();
        let exact = [wide.exp(), wide.tanh(), 1.0 / (1.0 + (-wide).exp())];
        for found in on_every_path!(|simd| evaluate(simd, x)) {
            for ((found, exact), bound) in found.into_iter().zip(exact).zip([2.0, 4.0, 4.0]) {
                let is_close = (found - exact).abs() <= bound * epsilon * exact.abs();
                assert!(is_close, "at {x:?}, {found:e} is not {exact:e}");
            }
        }
    }
}

#[test]
fn errors_stay_within_their_bounds() {
    assert_error_bounds::<f32>(87.0, f32::EPSILON.into());
    assert_error_bounds::<f64>(708.0, f64::EPSILON);
}

fn assert_extremes<T: Real>(beyond: f64) {
    for x in [beyond, 1e30, f64::INFINITY] {
        assert_eq!(on_every_path!(|simd| evaluate(simd, T::of(x))), [[f64::INFINITY, 1.0, 1.0]; 3]);
        assert_eq!(on_every_path!(|simd| evaluate(simd, T::of(-x))), [[0.0, -1.0, 0.0]; 3]);
    }
    let results = on_every_path!(|simd| evaluate(simd, T::of(f64::NAN)));
    assert!(results.as_flattened().iter().all(|result| result.is_nan()));
}

#[test]
fn extremes_saturate_and_nan_stays() {
    assert_extremes::<f32>(89.0);
    assert_extremes::<f64>(710.0);
}

#[test]
fn slices_of_any_length_get_the_values_of_single_lanes() {
    let functions = [simd_math::exp::<f32>, simd_math::tanh, simd_math::sigmoid];
    for (index, function) in functions.into_iter().enumerate() {
        for len in 0..40 {
            let before: Vec<f32> = (0..=len).map(|at| at as f32 / 7.0 - 2.0).collect();
            let mut after = before.clone();
            function(&mut after[..len]);
            assert_eq!(after.pop(), Some(before[len]));
            for (found, x) in after.into_iter().zip(before) {
                assert_eq!(f64::from(found), simd_math::dispatch!(|simd| evaluate(simd, x))[index]);
            }
        }
    }
}
