use forecast_core::testing::{RegressorSuite, noise, table};
use forecast_core::{Error, FitOptions, FittedRegressor, Matrix, Monitor, Result};
use recurrent_nets::{Activation, FittedMlp, Mlp, Trainer};

const TRAINERS: [Trainer; 4] = [
    Trainer::LevenbergMarquardt,
    Trainer::BayesianRegularisation,
    Trainer::ScaledConjugateGradient,
    Trainer::Adam,
];

/// A product of two features, which no linear model explains, plus noise of deviation `spread`.
fn saddle(rows: usize, spread: f64, seed: u64) -> (Matrix, Vec<f64>) {
    let values = noise(3 * rows, seed);
    let x = Matrix::from_fn(rows, 2, |row, column| values[3 * row + column].tanh());
    let y = (0..rows).map(|row| x.row(row)[0] * x.row(row)[1] + spread * values[3 * row + 2]);
    (x.clone(), y.collect())
}

fn fit(settings: &Mlp, (x, y): &(Matrix, Vec<f64>)) -> Result<FittedMlp> {
    settings.fit(x.view(), y, &FitOptions::new())
}

/// The root mean squared error on new rows without noise. Predicting zero gives 0.39.
fn error(model: &FittedMlp) -> Result<f64> {
    let (x, y) = saddle(200, 0.0, 99);
    let squares = model.predict(x.view())?.into_iter().zip(y).map(|(a, b)| (a - b).powi(2));
    Ok((squares.sum::<f64>() / 200.0).sqrt())
}

#[test]
fn every_trainer_conforms() -> Result<()> {
    for trainer in TRAINERS {
        let small = Mlp::new().hidden(4).trainer(trainer).learning_rate(0.02).epochs(40);
        RegressorSuite::new().run(&small.restarts(2))?;
    }
    Ok(())
}

#[test]
fn every_trainer_learns_a_saddle_with_either_activation() -> Result<()> {
    for trainer in TRAINERS {
        for activation in [Activation::Tanh, Activation::Sigmoid] {
            let settings = Mlp::new().hidden(8).trainer(trainer).activation(activation);
            let found = error(&fit(&settings.learning_rate(0.03), &saddle(400, 0.02, 1))?)?;
            assert!(found < 0.04, "{trainer} with {activation}: {found}");
        }
    }
    Ok(())
}

#[test]
fn bayesian_regularisation_tames_more_weights_than_rows() -> Result<()> {
    let (wide, few) =
        (Mlp::new().hidden(25).validation_share(0.0).penalty(0.0), saddle(60, 0.1, 2));
    let run = |trainer| error(&fit(&wide.clone().trainer(trainer).epochs(100), &few)?);
    let (tamed, free) = (run(Trainer::BayesianRegularisation)?, run(Trainer::LevenbergMarquardt)?);
    assert!(tamed < 0.08 && free > 2.0 * tamed, "{tamed} and {free}");
    Ok(())
}

#[test]
fn early_stopping_keeps_the_best_epoch() -> Result<()> {
    let (settings, data) = (Mlp::new().hidden(20).penalty(0.0).patience(9), saddle(150, 0.2, 3));
    let model = fit(&settings, &data)?;
    let history = model.losses();
    assert!(model.converged() && history.epochs() == history.best_epoch() + 9);
    let cut_short = fit(&settings.epochs(history.best_epoch()), &data)?;
    assert_eq!(cut_short.weights(), model.weights());
    assert!(!cut_short.converged() && cut_short.notes()[0].contains("allow more iterations"));
    Ok(())
}

#[test]
fn restarts_keep_the_best_or_the_mean() -> Result<()> {
    let (settings, data) = (Mlp::new().hidden(3).epochs(5), saddle(200, 0.05, 4));
    let best = |x: &FittedMlp| x.losses().validation()[x.losses().best_epoch() - 1];
    let (one, many) = (fit(&settings, &data)?, fit(&settings.clone().restarts(8), &data)?);
    assert!(best(&many) < best(&one) && many.weights().len() == 13);
    assert_eq!(fit(&settings.restarts(8).average(true), &data)?.weights().len(), 97);
    Ok(())
}

#[test]
fn the_test_rows_measure_the_noise() -> Result<()> {
    let model = fit(&Mlp::new().hidden(6).test_share(0.3), &saddle(600, 0.1, 5))?;
    assert!(model.test_error().is_some_and(|error| (0.08..0.125).contains(&error)));
    Ok(())
}

#[test]
fn a_weight_of_two_counts_as_the_row_twice() -> Result<()> {
    let x = Matrix::from_rows([[0.0], [0.0], [1.0]])?;
    let options = FitOptions::new().weights(&[2.0, 1.0, 1.0]);
    let model = Mlp::new().hidden(2).penalty(0.0).fit(x.view(), &[0.0, 3.0, 5.0], &options)?;
    approx::assert_abs_diff_eq!(model.predict(x.view())?[..], [1.0, 1.0, 5.0][..], epsilon = 1e-3);
    Ok(())
}

#[test]
fn too_large_a_network_is_refused_with_the_remedy() {
    let second_order = Mlp::new().hidden(2000).trainer(Trainer::LevenbergMarquardt);
    let error = fit(&second_order, &table(13_000, 1)).unwrap_err().to_string();
    assert!(error.contains("12001 weights") && error.contains("scaled-conjugate-gradient"));
    let absurd = fit(&Mlp::new().hidden(1_000_000_000), &table(10, 1));
    assert!(matches!(absurd, Err(Error::Parameter { name, .. }) if name == "hidden"));
}

#[test]
fn a_missing_input_names_its_row() {
    let (mut x, y) = table(20, 1);
    x.row_mut(7)[2] = f64::NAN;
    assert!(fit(&Mlp::new(), &(x, y)).unwrap_err().to_string().starts_with("row 7, column 2"));
}

#[test]
fn a_diverging_loss_names_the_epoch_and_the_remedy() {
    let wild = Mlp::new().trainer(Trainer::Adam).learning_rate(1e6);
    let error = fit(&wild, &table(100, 1)).unwrap_err().to_string();
    assert!(error.contains("epoch 1") && error.contains("lower the learning rate"), "{error}");
}

#[test]
fn training_can_be_cancelled_between_epochs() {
    let switch = std::sync::Arc::new(std::sync::OnceLock::<Monitor>::new());
    let inner = switch.clone();
    let monitor = Monitor::new(move |progress| {
        inner.get().filter(|_| progress.done == 2).inspect(|monitor| monitor.cancel());
    });
    switch.get_or_init(|| monitor.silent());
    let (x, y) = table(100, 1);
    let result = Mlp::new().fit(x.view(), &y, &FitOptions::new().monitor(monitor));
    assert!(matches!(result, Err(Error::Cancelled)));
}
