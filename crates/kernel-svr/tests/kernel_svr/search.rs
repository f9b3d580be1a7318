use approx::assert_abs_diff_eq;
use forecast_core::testing::{RegressorSuite, table};
use forecast_core::{Error, FitOptions, FittedRegressor};
use kernel_svr::{Svr, SvrSearch};

#[test]
fn conforms() {
    RegressorSuite::new().run(&SvrSearch::new(Svr::rbf()).c([0.001, 1.0]).folds(2)).unwrap();
}

#[test]
fn warm_scores_are_those_of_separate_fits() {
    let ((x, y), options) = (table(240, 1), FitOptions::new());
    let svr = || Svr::rbf().tolerance(1e-6).cache_bytes(200_000);
    let searches = [
        (SvrSearch::new(svr()).epsilon([0.3, 0.02]).gamma([0.05, 0.5]), 12),
        (SvrSearch::new(svr().gamma(0.2).nu(0.3)), 3),
        (SvrSearch::new(svr().gamma(0.2).least_squares()), 3),
    ];
    for (search, count) in searches {
        let grid = search.c([3.0, 0.1, 0.7]).folds(2).run(x.view(), &y, &options).unwrap();
        assert_eq!(grid.trials().len(), count);
        for trial in grid.trials() {
            let errors = [(0..120, 120..240), (120..240, 0..120)].map(|(seen, unseen)| {
                let model = trial.svr().fit(x.view().slice_rows(seen.clone()), &y[seen], &options);
                let predicted =
                    model.unwrap().predict(x.view().slice_rows(unseen.clone())).unwrap();
                predicted.iter().zip(&y[unseen]).map(|(a, b)| (a - b).abs()).sum::<f64>()
            });
            assert_abs_diff_eq!(trial.mae, (errors[0] + errors[1]) / 240.0, epsilon = 1e-5);
            assert!(trial.converged && trial.mae >= grid.best().mae);
        }
    }
}

#[test]
fn bad_grids_are_refused() {
    let (x, y) = table(10, 1);
    let run = |search: SvrSearch| search.run(x.view(), &y, &FitOptions::new()).unwrap_err();
    let search = || SvrSearch::new(Svr::rbf());
    assert!(matches!(run(search().folds(11)), Error::TooShort { needed: 11, .. }));
    for bad in
        [search().folds(1), search().c([1.0, f64::NAN]), search().gamma(std::iter::repeat(1.0))]
    {
        assert!(matches!(run(bad), Error::Parameter { .. }));
    }
}
