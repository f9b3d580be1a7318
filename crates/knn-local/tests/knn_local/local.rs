use approx::assert_abs_diff_eq;
use forecast_core::testing::{RegressorSuite, noise, table};
use forecast_core::{Error, FitOptions, FittedRegressor, Matrix, MatrixView};
use knn_local::{Knn, Local, LocalValidation, NeighbourWeighting};
use linear_models::{FittedRidge, Ridge};

#[test]
fn conforms() {
    let choosing = Local::among([0.1, 1e4].map(Ridge::plain)).neighbours_among([20, 40]);
    let each =
        Local::among([0.1, 1e4].map(Ridge::plain)).validation(LocalValidation::PerNeighbourhood);
    let with_quantiles =
        Local::new(Knn::new()).neighbours(50).weighting(NeighbourWeighting::Tricube);
    for local in [choosing.validation_rows(20), each, with_quantiles] {
        RegressorSuite::new().run(&local).unwrap();
    }
}

#[test]
fn a_prediction_is_that_of_a_fit_on_the_nearest_rows() {
    let ((x, y), (queries, _), options) = (table(300, 1), table(60, 2), FitOptions::new());
    let local = Local::new(Ridge::plain(3.0)).neighbours(25).standardise(false);
    let predicted = local.fit(x.view(), &y, &options).unwrap().predict(queries.view()).unwrap();
    for (query, predicted) in queries.iter_rows().zip(predicted) {
        let squared =
            |row: usize| x.row(row).iter().zip(query).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
        let mut rows: Vec<usize> = (0..300).collect();
        rows.sort_by(|&a, &b| squared(a).total_cmp(&squared(b)));
        let near = x.view().select_rows(&rows[..25]).unwrap();
        let targets: Vec<f64> = rows[..25].iter().map(|&row| y[row]).collect();
        let model = Ridge::plain(3.0).fit(near.view(), &targets, &options).unwrap();
        let expected = model.predict(MatrixView::from_row(query)).unwrap()[0];
        assert_abs_diff_eq!(predicted, expected, epsilon = 1e-10);
    }
}

#[test]
fn validation_chooses_once_or_for_each_neighbourhood() {
    // An exact line on the left, and a flat zigzag on the right whose halves suggest opposite slopes.
    let x = Matrix::from_fn(80, 1, |row, _| (row * 7 % 80) as f64);
    let zigzag = |x: f64| 40.0 + if x % 2.0 == 0.0 { 1.0 } else { -1.0 };
    let y: Vec<f64> = x.column(0).map(|x| if x < 40.0 { x } else { zigzag(x) }).collect();
    let penalties = |validation| {
        let local =
            Local::among([1e9, 1e-9].map(Ridge::plain)).neighbours(10).validation(validation);
        let model = local.fit(x.view(), &y, &FitOptions::new()).unwrap();
        [15.2, 60.2].map(|query| {
            let why = model.explain(&[query]).unwrap();
            why.model().unwrap().as_any().downcast_ref::<FittedRidge>().unwrap().penalty()
        })
    };
    assert_eq!(penalties(LocalValidation::Global), [1e-9, 1e-9]);
    assert_eq!(penalties(LocalValidation::PerNeighbourhood), [1e-9, 1e9]);
}

#[test]
fn joint_validation_sees_slopes_that_no_global_line_has() {
    let x = Matrix::from_fn(200, 1, |row, _| (row * 37 % 200) as f64 / 10.0);
    let y: Vec<f64> = x.column(0).map(f64::sin).collect();
    let fit = |local: Local| {
        local.neighbours_among([40, 6]).fit(x.view(), &y, &FitOptions::new()).unwrap()
    };
    let joint = fit(Local::among([1e9, 1e-9].map(Ridge::plain)).validation(LocalValidation::Joint));
    let steep = fit(Local::new(Ridge::plain(1e-9)));
    assert_eq!((joint.neighbours(), joint.neighbour_scores()), (6, steep.neighbour_scores()));
    assert_eq!(joint.regressor_scores()[1], steep.neighbour_scores()[1].1);
    assert_eq!(joint.predict(x.view()).unwrap(), steep.predict(x.view()).unwrap());
}

#[test]
fn an_explanation_is_in_the_units_of_the_data() {
    let z = noise(400, 4);
    let x = Matrix::from_fn(200, 3, |row, column| [1e3 * z[row], 5.0 + z[200 + row], 2.0][column]);
    let y: Vec<f64> = x.iter_rows().map(|row| 0.004 * row[0] - 3.0 * row[1]).collect();
    let local = Local::new(Ridge::plain(1e-8)).neighbours(19);
    let model = local.fit(x.view(), &y, &FitOptions::new()).unwrap();
    let why = model.explain(x.row(17)).unwrap();
    assert_abs_diff_eq!(why.prediction(), y[17], epsilon = 1e-6);
    assert_abs_diff_eq!(why.coefficients().unwrap(), &[0.004, -3.0, 0.0][..], epsilon = 1e-6);
    assert_eq!((why.neighbours()[0].row, why.neighbours()[0].distance), (17, 0.0));
    assert_abs_diff_eq!(&why.table().row(0)[..3], x.row(17), epsilon = 1e-9);

    let mut targets: Vec<f64> = why.neighbours().iter().map(|near| y[near.row]).collect();
    let second: Vec<f64> = why.neighbours().iter().map(|near| x.row(near.row)[1]).collect();
    let centred =
        |v: &[f64]| v.iter().map(|x| x - v.iter().sum::<f64>() / 19.0).collect::<Vec<_>>();
    let dot = |a, b| centred(a).iter().zip(centred(b)).map(|(a, b)| a * b).sum::<f64>();
    let pearson = dot(&second, &targets) / (dot(&second, &second) * dot(&targets, &targets)).sqrt();
    assert_abs_diff_eq!(&why.correlations().row(3)[1..], &[pearson, 0.0, 1.0][..], epsilon = 1e-9);
    targets.sort_by(f64::total_cmp);
    let quartiles: Vec<f64> = why.quartiles().column(3).collect();
    assert_abs_diff_eq!(
        &quartiles[..],
        &[targets[4], targets[9], targets[14]][..],
        epsilon = 1e-12
    );
}

#[test]
fn a_regressor_that_cannot_work_fails_the_fit() {
    let (x, y) = table(50, 1);
    let fit = |local: Local, options| local.fit(x.view(), &y, &options).unwrap_err();
    assert!(matches!(
        fit(Local::new(Ridge::plain(-1.0)), FitOptions::new()),
        Error::Parameter { .. }
    ));
    let quantiles = FitOptions::new().quantiles([0.5]);
    assert!(matches!(fit(Local::new(Ridge::new()), quantiles), Error::NoQuantiles { .. }));
    assert!(matches!(
        fit(Local::among([] as [Ridge; 0]), FitOptions::new()),
        Error::Parameter { .. }
    ));
}
