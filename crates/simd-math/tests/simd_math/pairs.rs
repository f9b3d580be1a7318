use simd_math::Real;
use simd_math::pairs::Points;

fn assert_half_squared_distances<T: Real>(dimensions: usize, count: usize) {
    let point = |index: usize| (0..dimensions).map(move |at| ((index * 7 + at * at) % 13) as f64);
    let mut points = Points::<T>::new(dimensions, count);
    (0..count).for_each(|index| points.push(point(index), |squared_norm| -0.5 * squared_norm));
    let (panels, rows) = (points.panels(0..count), Vec::from_iter((0..count).rev()));
    let mut scores = vec![T::default(); count * panels.stride()];
    panels.score(&points, &rows, &mut scores);
    for (at, &row) in rows.iter().enumerate() {
        for column in 0..count {
            let squared: f64 = point(row).zip(point(column)).map(|(a, b)| (a - b).powi(2)).sum();
            assert_eq!(scores[at * panels.stride() + column].into(), -0.5 * squared);
        }
    }
}

#[test]
fn scores_equal_plain_loops_in_every_shape() {
    for dimensions in [0, 1, 5, 33] {
        for count in [0, 1, 6, 7, 32, 45] {
            assert_half_squared_distances::<f32>(dimensions, count);
            assert_half_squared_distances::<f64>(dimensions, count);
        }
    }
}
