use approx::assert_abs_diff_eq;
use forecast_core::testing::{RegressorSuite, table};
use forecast_core::{Error, FitOptions, FittedRegressor, Matrix, MatrixView};
use knn_local::{Distance, Knn, NeighbourAverage, NeighbourWeighting};

fn predict(knn: Knn, query: f64) -> Result<f64, Error> {
    let x = Matrix::from_rows([[1.0], [2.0], [4.0], [-4.0]])?;
    let model =
        knn.standardise(false).fit(x.view(), &[10.0, 20.0, 90.0, 0.0], &FitOptions::new())?;
    Ok(model.predict(MatrixView::from_row(&[query]))?[0])
}

#[test]
fn conforms() {
    let weighted = Knn::new().weighting(NeighbourWeighting::Tricube).neighbours_among([5, 20]);
    let median = Knn::new().average(NeighbourAverage::Median).distance(Distance::Mahalanobis);
    for knn in [Knn::new(), weighted, median] {
        RegressorSuite::new().run(&knn).unwrap();
    }
}

#[test]
fn averages_and_weights_match_closed_forms() {
    let three = || Knn::new().neighbours(3);
    let near = |weighting, query| predict(three().weighting(weighting), query).unwrap();
    assert_eq!(near(NeighbourWeighting::Uniform, 0.0), 40.0);
    assert_abs_diff_eq!(near(NeighbourWeighting::Distance, 0.0), 42.5 / 1.75);
    assert_eq!(near(NeighbourWeighting::Distance, 2.0), 20.0);
    let (first, second) = ((63.0f64 / 64.0).powi(3), (7.0f64 / 8.0).powi(3));
    let tricube = (10.0 * first + 20.0 * second) / (first + second);
    assert_abs_diff_eq!(near(NeighbourWeighting::Tricube, 0.0), tricube, epsilon = 1e-12);
    let median = |k| predict(Knn::new().neighbours(k).average(NeighbourAverage::Median), 0.0);
    assert_eq!((median(3).unwrap(), median(4).unwrap()), (20.0, 15.0));
}

#[test]
fn one_and_all_neighbours_work_and_more_are_an_error() {
    let with = |k| predict(Knn::new().neighbours(k), 3.0);
    assert_eq!((with(1).unwrap(), with(4).unwrap()), (20.0, 30.0));
    assert_eq!(
        predict(Knn::new().neighbours(1).weighting("tricube".parse().unwrap()), 3.0).unwrap(),
        20.0
    );
    assert!(matches!(with(5), Err(Error::TooShort { needed: 5, given: 4, .. })));
    assert!(with(0).is_err() && with(1_000_000_000).is_err());
    assert!(predict(Knn::new().neighbours_among(1..), 0.0).is_err());
}

#[test]
fn quantiles_are_order_statistics() {
    let x = Matrix::from_fn(9, 1, |row, _| row as f64);
    let y = [5.0, 3.0, 9.0, 1.0, 7.0, 2.0, 8.0, 4.0, 6.0];
    let options = FitOptions::new().quantiles([0.01, 0.2, 0.55, 0.99]);
    let model = Knn::new().neighbours(9).fit(x.view(), &y, &options).unwrap();
    let quantiles = model.predict_quantiles(MatrixView::from_row(&[0.0])).unwrap();
    assert_abs_diff_eq!(quantiles.values(), &[1.0, 2.0, 5.5, 9.0][..], epsilon = 1e-12);
}

#[test]
fn the_scores_of_k_are_those_of_separate_fits() {
    let ((x, y), options) = (table(120, 3), FitOptions::new());
    let knn = Knn::new().standardise(false).folds(2);
    let chosen = knn.clone().neighbours_among([60, 4, 1, 61]).fit(x.view(), &y, &options).unwrap();
    assert_eq!((chosen.neighbours(), chosen.neighbour_scores().len()), (4, 3));
    for &(k, score) in chosen.neighbour_scores() {
        let errors = [(0..60, 60..120), (60..120, 0..60)].map(|(seen, unseen)| {
            let knn = knn.clone().neighbours(k);
            let model = knn.fit(x.view().slice_rows(seen.clone()), &y[seen], &options).unwrap();
            let predicted = model.predict(x.view().slice_rows(unseen.clone())).unwrap();
            predicted.iter().zip(&y[unseen]).map(|(a, b)| (a - b).abs()).sum::<f64>()
        });
        assert_abs_diff_eq!(score, (errors[0] + errors[1]) / 120.0, epsilon = 1e-12);
    }
}

#[test]
fn rows_keep_their_numbers_through_zero_weights_and_additions() {
    let x = Matrix::from_fn(5, 1, |row, _| 10.0 * row as f64);
    let options = FitOptions::new().weights(&[0.0, 1.0, 0.0, 3.0, 0.0]);
    let mut model =
        Knn::new().neighbours(2).fit(x.view(), &[0.0, 4.0, 0.0, 8.0, 0.0], &options).unwrap();
    let explain = |model: &knn_local::FittedKnn, query| {
        let why = model.explain(&[query]).unwrap();
        (why.prediction(), why.neighbours().iter().map(|near| near.row).collect::<Vec<_>>())
    };
    assert_eq!(explain(&model, 0.0), (7.0, vec![1, 3]));
    model.add_rows(MatrixView::from_row(&[50.0]), &[20.0]).unwrap();
    assert_eq!(explain(&model, 49.0), (11.0, vec![5, 3]));
    assert!(model.add_rows(MatrixView::from_row(&[1.0]), &[]).is_err());
}
