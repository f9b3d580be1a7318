use simd_math::distance::{chebyshev, dot, manhattan, squared_euclidean};

use crate::on_every_path;

#[test]
fn distances_equal_plain_loops_at_every_length() {
    for len in 0..40 {
        // Whole numbers add up exactly in any order.
        let a: Vec<f64> = (0..len).map(|at| f64::from(at * 7 % 11) + 1e6).collect();
        let b: Vec<f64> = (0..len).map(|at| f64::from(at * at % 13) + 1e6).collect();
        let gaps = a.iter().zip(&b).map(|(a, b)| (a - b).abs());
        let expected = [
            a.iter().zip(&b).map(|(a, b)| a * b).sum(),
            gaps.clone().map(|gap| gap * gap).sum(),
            gaps.clone().sum(),
            gaps.fold(0.0, f64::max),
        ];
        let found = on_every_path!(|simd| [
            dot(simd, &a, &b),
            squared_euclidean(simd, &a, &b),
            manhattan(simd, &a, &b),
            chebyshev(simd, &a, &b),
        ]);
        assert_eq!(found, [expected; 3]);
    }
}
