use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

/// `count` points that take each of `count` equal parts of every axis once. Of several such
/// designs, it is the one whose closest points lie furthest apart.
pub(crate) fn latin_hypercube(count: usize, axes: usize, random: &mut impl Rng) -> Vec<Vec<f64>> {
    let attempts = (10_000 / count).min(50);
    let designs = (0..attempts).map(|_| {
        let mut points = vec![Vec::with_capacity(axes); count];
        for _ in 0..axes {
            points.shuffle(random);
            for (part, point) in points.iter_mut().enumerate() {
                point.push((part as f64 + random.random::<f64>()) / count as f64);
            }
        }
        points.shuffle(random);
        (closest_square(&points), points)
    });
    designs.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1
}

fn closest_square(points: &[Vec<f64>]) -> f64 {
    let pairs =
        points.iter().enumerate().flat_map(|(i, a)| points[..i].iter().map(move |b| (a, b)));
    let squares = pairs.map(|(a, b)| a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum());
    squares.fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn every_part_of_every_axis_gets_one_point() {
        let points = latin_hypercube(7, 3, &mut rand_chacha::ChaCha8Rng::seed_from_u64(0));
        for axis in 0..3 {
            let mut parts: Vec<_> = points.iter().map(|x| (7.0 * x[axis]) as usize).collect();
            parts.sort_unstable();
            assert_eq!(parts, [0, 1, 2, 3, 4, 5, 6]);
        }
    }
}
