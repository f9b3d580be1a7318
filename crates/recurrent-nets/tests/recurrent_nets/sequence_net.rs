use forecast_core::testing::{RegressorSuite, noise};
use forecast_core::{Error, FitOptions, FittedRegressor, Matrix, MatrixView, Monitor, model_file};
use recurrent_nets::{Descent, Loss, NetArchitecture, NetScaling, RateSchedule, SequenceNet};

fn small(architecture: NetArchitecture) -> SequenceNet {
    SequenceNet::new(architecture).hidden(8).filters(8).filter_width(2).learning_rate(0.03)
}

/// Windows of four steps of two channels; the target needs both channels and two steps.
fn windows(rows: usize, seed: u64) -> (Matrix, Vec<f64>) {
    let x = Matrix::from_rows(noise(8 * rows, seed).chunks(8)).expect("equal rows");
    let y = x.iter_rows().map(|window| 50.0 + window[6] - window[3]).collect();
    (x, y)
}

fn rmse(found: &[f64], expected: &[f64]) -> f64 {
    let squares: f64 = found.iter().zip(expected).map(|(a, b)| (a - b).powi(2)).sum();
    (squares / expected.len() as f64).sqrt()
}

fn column(values: &[f64]) -> MatrixView<'_> {
    MatrixView::new(values.len(), 1, values).expect("one column")
}

#[test]
fn every_architecture_conforms() {
    for &architecture in NetArchitecture::ALL {
        let net = small(architecture).epochs(30).pooling(1).dropout(0.05);
        RegressorSuite::new().run(&net).unwrap_or_else(|error| panic!("{architecture}: {error}"));
    }
}

#[test]
fn every_way_of_training_learns_from_several_channels() {
    let ((x, y), (queries, actual)) = (windows(500, 1), windows(100, 2));
    let net = small(NetArchitecture::Gru).channels(2).epochs(60);
    for net in [
        net.clone().layers(2),
        net.clone().descent(Descent::sgd(0.9)).learning_rate(0.1),
        net.clone().schedule(RateSchedule::stepped(15, 0.5)),
        net.clone().schedule(RateSchedule::Constant).scaling(NetScaling::MinMax),
        net.clone().loss(Loss::Absolute).gradient_clip(f64::INFINITY).batch_size(100),
    ] {
        let fitted = net.fit(x.view(), &y, &FitOptions::new()).unwrap();
        let error = rmse(&fitted.predict(queries.view()).unwrap(), &actual);
        assert!(error < 0.35, "{error} from {net:?}");
    }
}

#[test]
fn each_loss_finds_its_statistic() {
    // Squares of a uniform grid: mean 1/3, median 1/4, and the quantile at q is q².
    let y: Vec<f64> = (0..1000).map(|row| (f64::from(row) / 1000.0).powi(2)).collect();
    let (x, options) = (Matrix::zeros(1000, 1), FitOptions::new().quantiles([0.2, 0.8]));
    for (loss, expected) in
        [(Loss::Squared, 1.0 / 3.0), (Loss::Absolute, 0.25), (Loss::Pinball(0.9), 0.81)]
    {
        let net = small(NetArchitecture::Lstm).loss(loss).validation_share(0.0);
        let fitted = net.fit(x.view(), &y, &options).unwrap();
        assert!(rmse(&fitted.predict_window(&[0.0]).unwrap(), &[expected]) < 0.015, "{loss}");
        let quantiles = fitted.predict_quantiles(column(&[0.0])).unwrap();
        assert!(rmse(quantiles.values(), &[0.04, 0.64]) < 0.02, "{quantiles:?}");
    }
}

#[test]
fn weights_count_rows_and_missing_targets_do_not_count() {
    let y = Matrix::from_rows([[0.0, 7.0], [4.0, f64::NAN], [f64::NAN, 9.0]]).unwrap();
    let options = FitOptions::new().weights(&[1.0, 3.0, 1.0]).quantiles([0.1, 0.9]);
    let net = small(NetArchitecture::Gru).epochs(300);
    let fitted = net.fit_outputs(Matrix::zeros(3, 1).view(), y.view(), &options).unwrap();
    assert!(rmse(&fitted.predict_window(&[0.0]).unwrap(), &[3.0, 8.0]) < 0.02);
    let band = fitted.predict_output_quantiles(column(&[0.0]), 1).unwrap();
    assert!(rmse(band.values(), &[7.0, 9.0]) < 0.05, "{band:?}");
    assert!(fitted.predict_output_quantiles(column(&[0.0]), 2).is_err());
}

#[test]
fn weight_decay_pulls_towards_the_mean() {
    let (x, y) = windows(200, 1);
    let spread = |decay| {
        let net = small(NetArchitecture::Gru).channels(2).weight_decay(decay).validation_share(0.0);
        let fitted = net.fit(x.view(), &y, &FitOptions::new()).unwrap();
        rmse(&fitted.predict(x.view()).unwrap(), &[50.0; 200])
    };
    assert!(spread(10.0) < 0.3 * spread(0.0));
}

#[test]
fn early_stopping_restores_the_best_epoch() {
    let (x, y) = (windows(100, 1).0, noise(100, 9));
    let net = small(NetArchitecture::Lstm).schedule(RateSchedule::Constant).validation_share(0.3);
    let fit = |net: SequenceNet| net.fit(x.view(), &y, &FitOptions::new()).unwrap();
    let stopped = fit(net.clone().epochs(500).patience(5));
    let history = stopped.losses();
    assert_eq!(history.epochs(), history.best_epoch() + 5);
    assert!(stopped.converged());
    assert_eq!(history.validation().len(), history.training().len());
    let cut_short = fit(net.epochs(history.best_epoch()));
    assert!(!cut_short.converged());
    assert_eq!(stopped.predict(x.view()).unwrap(), cut_short.predict(x.view()).unwrap());
}

#[test]
fn further_training_builds_on_the_weights() {
    let ((x, y), (new_x, new_y), options) = (windows(400, 1), windows(100, 2), FitOptions::new());
    let new_y: Vec<f64> = new_y.iter().map(|y| y + 0.5).collect();
    let net = small(NetArchitecture::Lstm).channels(2);
    let old = net.fit(x.view(), &y, &options).unwrap();
    let brief = net.epochs(8).learning_rate(0.01).validation_share(0.0);
    let further = brief.fit_further(&old, new_x.view(), column(&new_y), &options).unwrap();
    let fresh = brief.fit(new_x.view(), &new_y, &options).unwrap();
    let [old_error, further_error, fresh_error] =
        [&old, &further, &fresh].map(|net| rmse(&net.predict(new_x.view()).unwrap(), &new_y));
    assert!(further_error < 0.5 * old_error.min(fresh_error));
    let other_shape =
        brief.fit_further(&old, Matrix::zeros(100, 6).view(), column(&new_y), &options);
    assert!(other_shape.unwrap_err().to_string().contains("4 steps of 2 channels"));
}

#[test]
fn progress_is_reported_and_training_can_be_cancelled() {
    let (x, y) = windows(100, 1);
    let (sender, epochs) = std::sync::mpsc::channel();
    let switch = std::sync::Arc::new(std::sync::OnceLock::<Monitor>::new());
    let held = switch.clone();
    let monitor = Monitor::new(move |progress| {
        sender.send((progress.done, progress.total)).unwrap();
        if progress.done == 2 {
            held.get().unwrap().cancel();
        }
    });
    switch.set(monitor.silent()).unwrap();
    let result = small(NetArchitecture::Cnn).fit(x.view(), &y, &FitOptions::new().monitor(monitor));
    assert!(matches!(result, Err(Error::Cancelled)));
    assert_eq!(epochs.try_iter().collect::<Vec<_>>(), [(1, 100), (2, 100)]);
}

#[test]
fn bad_input_names_the_row_and_divergence_the_epoch() {
    let ((mut x, y), options) = (windows(100, 1), FitOptions::new());
    let wild = small(NetArchitecture::Cnn).descent(Descent::sgd(0.9)).learning_rate(100.0);
    let error = wild.gradient_clip(f64::INFINITY).fit(x.view(), &y, &options).unwrap_err();
    assert!(error.to_string().contains("epoch 1; lower the learning rate"), "{error}");

    let net = small(NetArchitecture::Cnn).epochs(1);
    let fitted = net.fit(x.view(), &y, &options).unwrap();
    for value in [1e300, f64::NAN] {
        x.row_mut(41).fill(value);
        assert!(fitted.predict(x.view()).unwrap_err().to_string().contains("row 41"));
    }
    assert!(net.fit(x.view(), &y, &options).unwrap_err().to_string().contains("row 41"));
}

#[test]
fn absurd_settings_are_refused_by_name() {
    let (x, y) = windows(20, 1);
    let (lstm, cnn) = (SequenceNet::lstm, SequenceNet::cnn);
    for (name, net) in [
        ("hidden", lstm().hidden(1_000_000_000)),
        ("hidden", lstm().hidden(0)),
        ("lstm", lstm().hidden(4000)),
        ("layers", cnn().layers(usize::MAX)),
        ("window", cnn().filter_width(9)),
        ("window", cnn().layers(2)),
        ("channels", lstm().channels(3)),
        ("channels", lstm().channels(0)),
        ("dropout", lstm().dropout(1.0)),
        ("epochs", lstm().epochs(0)),
        ("batch_size", lstm().batch_size(0)),
        ("learning_rate", lstm().learning_rate(f64::NAN)),
        ("validation_share", lstm().validation_share(1.0)),
        ("loss", lstm().loss(Loss::Pinball(1.0))),
        ("momentum", lstm().descent(Descent::sgd(1.0))),
        ("every", lstm().schedule(RateSchedule::stepped(0, 0.5))),
    ] {
        let error = net.fit(x.view(), &y, &FitOptions::new()).unwrap_err();
        assert!(matches!(&error, Error::Parameter { name: found, .. } if found == name), "{error}");
    }
}

#[test]
fn the_published_networks_have_the_weights_of_their_sizes() {
    let count = |architecture| {
        let net = SequenceNet::published(architecture).epochs(1);
        net.fit(Matrix::zeros(1, 48).view(), &[0.0], &FitOptions::new()).unwrap().weight_count()
    };
    assert_eq!(count(NetArchitecture::Lstm), 4 * 159 * (1 + 1 + 159) + 159 + 1);
    assert_eq!(
        count(NetArchitecture::ProjectedLstm),
        9 + 265 * 25 + 4 * 265 * (9 + 1 + 25) + 265 + 1
    );
    assert_eq!(count(NetArchitecture::BidirectionalLstm), 2 * (4 * 254 * (1 + 1 + 254) + 254) + 1);
    assert_eq!(count(NetArchitecture::Gru), 3 * 247 * (1 + 1 + 247) + 247 + 247 + 1);
    assert_eq!(count(NetArchitecture::Cnn), 27 * (31 + 1) + 27 * 9 + 1);
    assert_eq!(count(NetArchitecture::CnnLstm), 17 * (9 + 1) + 4 * 96 * (17 + 1 + 96) + 96 + 1);
}

#[test]
fn settings_survive_saving_and_printing() {
    let (descent, loss) = (Descent::sgd(0.5), Loss::Pinball(0.25));
    let schedule = RateSchedule::stepped(3, 0.1);
    assert_eq!(descent.to_string().parse::<Descent>().unwrap(), descent);
    assert_eq!(schedule.to_string().parse::<RateSchedule>().unwrap(), schedule);
    let net: Box<dyn forecast_core::Regressor> =
        Box::new(SequenceNet::gru().descent(descent).loss(loss).schedule(schedule));
    let loaded: Box<dyn forecast_core::Regressor> =
        model_file::from_bytes(&model_file::to_bytes(&net).unwrap()).unwrap();
    assert_eq!(format!("{loaded:?}"), format!("{net:?}"));
}
