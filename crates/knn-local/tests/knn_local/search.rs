use approx::assert_relative_eq;
use forecast_core::testing::noise;
use forecast_core::{Error, Matrix, MatrixView};
use knn_local::{Distance, NeighbourIndex};

const PLAIN: [Distance; 3] = [Distance::Euclidean, Distance::Manhattan, Distance::Chebyshev];

fn random(rows: usize, columns: usize, seed: u64, change: impl Fn(f64) -> f64) -> Matrix {
    let values: Vec<f64> = noise(rows * columns, seed).into_iter().map(change).collect();
    Matrix::new(rows, columns, values).unwrap()
}

fn assert_naive(x: &Matrix, queries: &Matrix, distance: Distance, k: usize) {
    let found = NeighbourIndex::new(x.view(), distance).unwrap().search(queries.view(), k).unwrap();
    assert_eq!(found.len(), queries.rows());
    for (query, found) in queries.iter_rows().zip(found) {
        let measure = |row: &[f64]| {
            let gaps = row.iter().zip(query).map(|(a, b)| (a - b).abs());
            match distance {
                Distance::Manhattan => gaps.sum(),
                Distance::Chebyshev => gaps.fold(0.0, f64::max),
                _ => gaps.map(|gap| gap * gap).sum::<f64>().sqrt(),
            }
        };
        let mut naive: Vec<(usize, f64)> = x.iter_rows().map(measure).enumerate().collect();
        naive.sort_by(|a, b| a.1.total_cmp(&b.1));
        assert_eq!(found.len(), k);
        for (found, naive) in found.iter().zip(naive) {
            assert_eq!(found.row, naive.0, "{distance}, k = {k}");
            assert_relative_eq!(found.distance, naive.1, max_relative = 1e-12, epsilon = 0.0);
        }
    }
}

#[test]
fn neighbours_are_those_of_a_naive_search_in_any_unit_and_at_any_offset() {
    let changes: [fn(f64) -> f64; 4] = [|x| x, |x| x + 1e9, |x| x * 1e-30, |x| x * 1e30];
    for (seed, change) in (0..).zip(changes) {
        for (rows, columns, k) in [(1100, 19, 44), (700, 1, 1), (37, 3, 37), (1, 2, 1)] {
            let (x, queries) =
                (random(rows, columns, seed, change), random(53, columns, 9, change));
            PLAIN.into_iter().for_each(|distance| assert_naive(&x, &queries, distance, k));
        }
    }
}

#[test]
fn distant_clusters_and_spikes_do_not_fool_the_screen() {
    // Within the far cluster, single precision cannot tell any two rows apart.
    let far_apart = |rows, seed| {
        let x = random(rows, 5, seed, |x| x);
        Matrix::from_fn(rows, 5, |row, column| x.row(row)[column] + [0.0, 1e3, 1e8][row % 3])
    };
    let (mut x, queries) = (far_apart(900, 1), far_apart(30, 2));
    assert_naive(&x, &queries, Distance::Euclidean, 7);
    x.row_mut(3)[0] = 1e40;
    assert_naive(&x, &queries, Distance::Euclidean, 7);
    let outside = Matrix::from_rows([[1e60; 5]]).unwrap();
    assert_naive(&queries, &outside, Distance::Euclidean, 3);
}

#[test]
fn skipping_distant_groups_loses_no_neighbour() {
    // Twelve columns that follow two hidden ones, so that most groups can be skipped.
    let flat = |rows, seed, jitter: f64| {
        let z = random(rows, 14, seed, |x| x);
        Matrix::from_fn(rows, 12, |row, column| {
            let (z, angle) = (z.row(row), column as f64);
            z[12] * angle.cos() + z[13] * angle.sin() + jitter * z[column]
        })
    };
    for (jitter, k) in [(0.0, 3), (0.05, 1), (0.05, 300)] {
        assert_naive(&flat(2500, 1, jitter), &flat(100, 2, 0.05), Distance::Euclidean, k);
    }
}

#[test]
fn ties_break_by_row_order() {
    let (x, queries) = (random(800, 3, 3, f64::round), random(20, 3, 4, f64::round));
    for distance in PLAIN {
        assert_naive(&x, &queries, distance, 50);
        assert_naive(&Matrix::zeros(600, 3), &queries, distance, 5);
    }
}

#[test]
fn mahalanobis_matches_the_inverse_covariance_and_ignores_redundant_columns() {
    let z = random(300, 2, 5, |x| x);
    let pairs: Vec<[f64; 2]> = z.iter_rows().map(|z| [z[0], 1e3 * (z[0] + 0.2 * z[1])]).collect();
    let mean = |column: usize| pairs.iter().map(|pair| pair[column]).sum::<f64>() / 300.0;
    let covariance = |i: usize, j: usize| {
        let (left, right) = (mean(i), mean(j));
        pairs.iter().map(|pair| (pair[i] - left) * (pair[j] - right)).sum::<f64>() / 299.0
    };
    let (a, b, c) = (covariance(0, 0), covariance(0, 1), covariance(1, 1));
    let from_zero =
        |[u, v]: &[f64; 2]| ((c * u * u - 2.0 * b * u * v + a * v * v) / (a * c - b * b)).sqrt();
    let mut naive: Vec<(usize, f64)> = pairs.iter().map(from_zero).enumerate().collect();
    naive.sort_by(|a, b| a.1.total_cmp(&b.1));

    let x = Matrix::from_rows(pairs.iter().map(|&[u, v]| [u + 1e4, v, 7.0, 2.0 * v])).unwrap();
    let index = NeighbourIndex::new(x.view(), Distance::Mahalanobis).unwrap();
    let found = index.search(MatrixView::from_row(&[1e4, 0.0, 7.0, 0.0]), 20).unwrap();
    for (found, naive) in found[0].iter().zip(naive) {
        assert_eq!(found.row, naive.0);
        assert_relative_eq!(found.distance, naive.1, max_relative = 1e-8);
    }
}

#[test]
fn added_rows_are_found_and_bad_input_is_refused() {
    let mut index =
        NeighbourIndex::new(random(9, 2, 6, |x| x).view(), Distance::Euclidean).unwrap();
    let query = MatrixView::from_row(&[50.0, 50.0]);
    assert!(matches!(index.search(query, 10), Err(Error::TooShort { needed: 10, given: 9, .. })));
    assert!(matches!(index.search(query, 0), Err(Error::Parameter { .. })));
    assert!(index.search(query, 9).unwrap()[0][0].distance > 60.0);
    assert!(index.add_rows(MatrixView::from_row(&[1.0, f64::NAN])).is_err());
    index.add_rows(query).unwrap();
    assert_eq!(index.search(query, 10).unwrap()[0][0].row, 9);
    assert!(index.search(MatrixView::from_row(&[1e300, 0.0]), 1).is_err());
    assert!(NeighbourIndex::new(Matrix::zeros(0, 2).view(), Distance::Euclidean).is_err());
}
