//! What the forest and boosting have in common.

use forecast_core::testing::{RegressorSuite, noise};
use forecast_core::{Error, FitOptions, Matrix, Monitor, Regressor, Result, model_file};
use proptest::prelude::*;
use tree_models::{Boosting, Forest, Loss};

use crate::{column, friedman, rmse};

fn models() -> [Box<dyn Regressor>; 2] {
    [Box::new(Boosting::new().trees(60)), Box::new(Forest::new().trees(40))]
}

#[test]
fn they_conform() -> Result<()> {
    let sampled = Boosting::new().loss(Loss::Absolute).row_share(0.7).column_share(0.8);
    RegressorSuite::new().run(&sampled.early_stopping(10))?;
    models().iter().try_for_each(|model| RegressorSuite::new().run(model))
}

#[test]
fn settings_survive_saving() -> Result<()> {
    for model in models() {
        let loaded: Box<dyn Regressor> = model_file::from_bytes(&model_file::to_bytes(&model)?)?;
        assert_eq!(format!("{loaded:?}"), format!("{model:?}"));
    }
    Ok(())
}

#[test]
fn importances_single_out_the_features_that_matter() -> Result<()> {
    let (x, y) = friedman(2000, 1);
    for model in models() {
        let shares = model.fit(x.view(), &y, &FitOptions::new())?.importances().unwrap();
        assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-12);
        assert!(shares[..5].iter().all(|&used| shares[5..].iter().all(|&idle| used > 2.0 * idle)));
        assert!(shares.iter().all(|&share| share <= shares[3]), "{shares:?}");
    }
    Ok(())
}

#[test]
fn a_missing_value_joins_the_side_that_it_resembles() -> Result<()> {
    let x = column(&[1.0, 2.0, f64::NAN].repeat(100));
    for (model, missing) in models().iter().flat_map(|model| [0.0, 1.0, 5.0].map(|y| (model, y))) {
        let y = [0.0, 1.0, missing].repeat(100);
        let predicted = model.fit(x.view(), &y, &FitOptions::new())?.predict(x.view())?;
        assert!(rmse(&y, &predicted) < 0.01, "{model:?} with {missing}");
    }
    Ok(())
}

#[test]
fn a_missing_value_never_seen_in_training_follows_the_majority() -> Result<()> {
    for (model, usual) in models().iter().flat_map(|model| [(model, 0.0), (model, 1.0)]) {
        let y = [usual, usual, 1.0 - usual].repeat(100);
        let fitted = model.fit(column(&y).view(), &y, &FitOptions::new())?;
        assert!((fitted.predict(column(&[f64::NAN]).view())?[0] - usual).abs() < 0.01);
    }
    Ok(())
}

#[test]
fn a_rare_value_beside_a_frequent_one_gets_its_own_bin() -> Result<()> {
    let x: Vec<f64> = (0..4000).map(|row| (f64::from(row) - 3000.0).max(0.0)).collect();
    let y: Vec<f64> = x.iter().map(|&x| f64::from(x > 0.0) + f64::from(x > 500.0)).collect();
    for model in models() {
        let fitted = model.fit(column(&x).view(), &y, &FitOptions::new())?;
        let predicted = fitted.predict(column(&[0.0, 1.0, 495.0, 505.0]).view())?;
        assert!(rmse(&[0.0, 1.0, 1.0, 2.0], &predicted) < 0.02, "{predicted:?}");
    }
    Ok(())
}

#[test]
fn units_and_offsets_do_not_matter() -> Result<()> {
    let (x, y) = friedman(500, 1);
    for model in models() {
        let plain = model.fit(x.view(), &y, &FitOptions::new())?.predict(x.view())?;
        for (factor, offset) in [(1e-9, 0.0), (1e12, 0.0), (1.0, 1e6)] {
            let x = Matrix::from_fn(500, 9, |row, at| offset + factor * x.row(row)[at]);
            let y: Vec<f64> = y.iter().map(|y| offset + factor * y).collect();
            let predicted = model.fit(x.view(), &y, &FitOptions::new())?.predict(x.view())?;
            let restored: Vec<f64> = predicted.iter().map(|p| (p - offset) / factor).collect();
            assert!(rmse(&plain, &restored) < 1e-6, "{model:?} at {factor} and {offset}");
        }
    }
    Ok(())
}

#[test]
fn quantiles_cover_their_share_of_known_noise() -> Result<()> {
    let table = |rows: usize, seed: u64| {
        let (x, _) = friedman(rows, seed);
        let noisy = x.iter_rows().zip(noise(rows, seed + 10));
        let y: Vec<f64> = noisy.map(|(x, noise)| 5.0 * x[0] + (0.3 + 2.0 * x[0]) * noise).collect();
        (x, y)
    };
    let ((x, y), (queries, actual)) = (table(6000, 1), table(3000, 2));
    let levels: Vec<f64> = (1..20).map(|rank| f64::from(rank) / 20.0).collect();
    for model in models() {
        let fitted = model.fit(x.view(), &y, &FitOptions::new().quantiles(levels.clone()))?;
        let quantiles = fitted.predict_quantiles(queries.view())?;
        assert!(quantiles.iter_rows().all(<[f64]>::is_sorted));
        for (at, level) in levels.iter().enumerate() {
            let below = quantiles.column(at).zip(&actual).filter(|(q, y)| *y <= q).count();
            // Three standard errors, with 1,200 rows to calibrate on.
            assert!((below as f64 / 3000.0 - level).abs() < 0.05, "{model:?}: {below} at {level}");
        }
        let width = |is_noisy: bool| -> f64 {
            let rows = quantiles.iter_rows().zip(queries.column(0));
            rows.filter(|row| (row.1 > 0.5) == is_noisy).map(|(q, _)| q[17] - q[1]).sum()
        };
        assert!(width(true) > 1.5 * width(false), "{model:?}");
    }
    Ok(())
}

#[test]
fn a_damaged_model_with_quantiles_is_refused_or_harmless() -> Result<()> {
    let (x, y) = friedman(60, 1);
    let models: [&dyn Regressor; 2] = [&Boosting::new().trees(2), &Forest::new().trees(2)];
    for model in models {
        let fitted = model.fit(x.view(), &y, &FitOptions::new().quantiles([0.2, 0.8]))?;
        let json = serde_json::to_vec(&fitted).map_err(Error::other)?;
        let mut refused = 0;
        for at in (1..json.len())
            .filter(|&at| json[at].is_ascii_digit() && b"[,:".contains(&json[at - 1]))
        {
            let mut damaged = json.clone();
            damaged[at] = b'9';
            match serde_json::from_slice::<Box<dyn forecast_core::FittedRegressor>>(&damaged) {
                Ok(loaded) => drop((loaded.predict(x.view()), loaded.predict_quantiles(x.view()))),
                Err(_) => refused += 1,
            }
        }
        assert!(refused > 10);
    }
    Ok(())
}

#[test]
fn a_listener_can_cancel_midway() {
    let (x, y) = friedman(200, 1);
    let models: [&dyn Regressor; 2] =
        [&Boosting::new().trees(100_000), &Forest::new().trees(100_000)];
    for model in models {
        let switch = std::sync::Arc::new(std::sync::OnceLock::<Monitor>::new());
        let held = switch.clone();
        let monitor = Monitor::new(move |_| held.get().unwrap().cancel());
        switch.set(monitor.silent()).unwrap();
        let result = model.fit(x.view(), &y, &FitOptions::new().monitor(monitor));
        assert!(matches!(result, Err(Error::Cancelled)));
    }
}

#[test]
fn a_setting_out_of_range_is_named() {
    let (x, y) = friedman(50, 1);
    let cases: [(&str, &dyn Regressor); 10] = [
        ("trees", &Boosting::new().trees(1_000_000_000)),
        ("leaves", &Boosting::new().leaves(1)),
        ("learning_rate", &Boosting::new().learning_rate(f64::NAN)),
        ("loss", &Boosting::new().loss(Loss::Pinball(1.0))),
        ("penalty", &Boosting::new().penalty(-1.0)),
        ("validation_share", &Boosting::new().validation_share(0.9)),
        ("trees", &Forest::new().trees(0)),
        ("bins", &Forest::new().bins(256)),
        ("column_share", &Forest::new().column_share(0.0)),
        ("min_leaf_rows", &Forest::new().min_leaf_rows(0)),
    ];
    for (setting, model) in cases {
        let result = model.fit(x.view(), &y, &FitOptions::new());
        assert!(matches!(result, Err(Error::Parameter { name, .. }) if name == setting));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_numbers_give_finite_predictions(
        rows in prop::collection::vec(
            (prop::num::f64::ANY, -3i8..3, -1e99..1e99, prop::num::f64::POSITIVE),
            2..60,
        ),
        level in 0.01..0.99,
    ) {
        let tame = |value: f64| if value.is_infinite() { f64::NAN } else { value };
        let x = Matrix::from_rows(rows.iter().map(|row| [tame(row.0), row.1.into()]))?;
        let (y, mut weights): (Vec<f64>, Vec<f64>) = rows.iter().map(|row| (row.2, row.3)).unzip();
        weights[..2].fill(1e300);
        let boosting = Boosting::new().trees(5).min_leaf_rows(1).row_share(0.3);
        let models: [&dyn Regressor; 3] = [
            &boosting,
            &boosting.clone().loss(Loss::Pinball(level)).penalty(1.0).bins(2),
            &Forest::new().trees(3).min_leaf_rows(1),
        ];
        for model in models {
            let options = FitOptions::new().weights(&weights).quantiles([level]);
            let fitted = model.fit(x.view(), &y, &options)?;
            prop_assert!(fitted.predict(x.view())?.iter().all(|value| value.is_finite()));
            prop_assert!(fitted.predict_quantiles(x.view())?.column(0).all(f64::is_finite));
        }
    }
}
