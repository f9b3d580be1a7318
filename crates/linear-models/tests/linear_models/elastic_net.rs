use forecast_core::testing::{RegressorSuite, table};
use forecast_core::{Error, FitOptions, FittedRegressor, Result};
use linear_models::ElasticNet;

use crate::reference::{assert_close, cases, in_other_units};

#[test]
fn conforms() -> Result<()> {
    RegressorSuite::new().run(&ElasticNet::new())?;
    RegressorSuite::new().run(&ElasticNet::plain(0.01).l1_ratio(0.0))
}

#[test]
fn agrees_with_scikit_learn() -> Result<()> {
    for case in cases() {
        for (name, penalty, ratio) in [("elastic_net", 0.2, 0.7), ("lasso", 0.1, 1.0)] {
            let net = ElasticNet::plain(penalty).l1_ratio(ratio).tolerance(1e-12);
            let model = net.fit(case.x().view(), &case.y, &case.options())?;
            assert!(model.converged());
            case.assert_line(name, model.intercept(), model.coefficients(), 1e-8);
        }
    }
    Ok(())
}

#[test]
fn the_default_ignores_units() -> Result<()> {
    let (x, y) = table(200, 1);
    let expected = ElasticNet::new().fit(x.view(), &y, &FitOptions::new())?.predict(x.view())?;
    let (x, y) = (in_other_units(&x), y.iter().map(|y| 1e-9 * y).collect::<Vec<_>>());
    let found = ElasticNet::new().fit(x.view(), &y, &FitOptions::new())?.predict(x.view())?;
    assert_close(&found.iter().map(|y| 1e9 * y).collect::<Vec<_>>(), &expected, 1e-6);
    Ok(())
}

#[test]
fn says_when_it_stops_at_its_cap() -> Result<()> {
    let [case, _] = cases();
    let net = ElasticNet::plain(0.01).max_iterations(1).tolerance(1e-12);
    let model = net.fit(case.x().view(), &case.y, &case.options())?;
    assert!(!model.converged() && model.notes()[0].contains("max_iterations"));
    Ok(())
}

#[test]
fn bad_settings_are_refused() {
    let (x, y) = table(10, 1);
    let net = ElasticNet::new;
    for net in [net().l1_ratio(1.5), net().penalty(-1.0), net().max_iterations(0)] {
        assert!(matches!(net.fit(x.view(), &y, &FitOptions::new()), Err(Error::Parameter { .. })));
    }
}
