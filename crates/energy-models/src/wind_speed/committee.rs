use forecast_core::internal::casts;
use forecast_core::{
    FitOptions, FittedRegressor, Matrix, MatrixView, Regressor, Result, SavedRegressor,
};
use linear_models::ElasticNet;
use recurrent_nets::{Mlp, Trainer};
use serde::{Deserialize, Serialize};
use tree_models::Boosting;
use ts_preprocess::Summary;

/// A network needs this many rows to add anything to the other two.
const MIN_NETWORK_ROWS: usize = 2000;

/// The mean of a linear model, boosted trees and a network. The table's first column is the latest
/// value; they learn what is left once its share is taken out, which trees could only do in steps.
#[derive(Debug)]
pub(super) struct Committee {
    /// The columns at the end that hold products, which the others form by themselves.
    pub(super) linear_only: usize,
    pub(super) with_network: bool,
}

#[derive(Debug, Serialize, Deserialize)]
struct FittedCommittee {
    /// The share of the latest value that lasts until the time forecast.
    persistence: f64,
    /// The mean and deviation of the rest, which the members see standardised.
    mean: f64,
    deviation: f64,
    linear_only: usize,
    linear: Box<dyn FittedRegressor>,
    /// The trees, then any network.
    others: Vec<Box<dyn FittedRegressor>>,
}

impl Regressor for Committee {
    fn fit(
        &self,
        x: MatrixView<'_>,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<Box<dyn FittedRegressor>> {
        let latest: Vec<f64> = x.column(0).collect();
        let persistence = wattcast_metrics::correlation(y, &latest).unwrap_or(0.0);
        let rest: Vec<f64> =
            y.iter().zip(&latest).map(|(y, latest)| y - persistence * latest).collect();
        let Summary { mean, deviation, .. } = Summary::new(&rest)?;
        let rest: Vec<f64> =
            rest.iter().map(|rest| (rest - mean) / deviation.max(f64::MIN_POSITIVE)).collect();

        let plain = without_products(x, self.linear_only);
        let fit_others = || -> Result<_> {
            let mut others = vec![trees(plain.view(), &rest, options)?];
            if self.with_network && x.rows() >= MIN_NETWORK_ROWS {
                let mlp = Mlp::new().hidden(16).trainer(Trainer::ScaledConjugateGradient);
                let mlp = mlp.epochs(200).restarts(3).average(true);
                others.push(Regressor::fit(&mlp, plain.view(), &rest, options)?);
            }
            Ok(others)
        };
        // Its penalty comes from held-out blocks. Leaving out single rows would trust their neighbours.
        let linear = ElasticNet::new().l1_ratio(0.2);
        let (linear, others) =
            rayon::join(|| Regressor::fit(&linear, x, &rest, options), fit_others);
        let (linear, others, linear_only) = (linear?, others?, self.linear_only);
        Ok(Box::new(FittedCommittee { persistence, mean, deviation, linear_only, linear, others }))
    }
}

/// As many trees as help on the last rows, grown again on all of them.
fn trees(
    x: MatrixView<'_>,
    y: &[f64],
    options: &FitOptions<'_>,
) -> Result<Box<dyn FittedRegressor>> {
    let boosting =
        Boosting::new().learning_rate(0.05).leaves(12).bins(63).row_share(0.7).column_share(0.4);
    let boosting = boosting.min_leaf_rows((x.rows() / 20).clamp(5, 40));
    let trial =
        boosting.clone().trees(400).early_stopping(30).validation_share(0.25).fit(x, y, options)?;
    Regressor::fit(&boosting.trees(trial.trees().max(1) * 4 / 3), x, y, options)
}

fn without_products(x: MatrixView<'_>, count: usize) -> Matrix {
    Matrix::from_fn(x.rows(), x.columns().saturating_sub(count), |row, column| x.row(row)[column])
}

impl FittedRegressor for FittedCommittee {
    fn predict(&self, x: MatrixView<'_>) -> Result<Vec<f64>> {
        let mut sums = self.linear.predict(x)?;
        let plain = without_products(x, self.linear_only);
        for member in &self.others {
            sums.iter_mut()
                .zip(member.predict(plain.view())?)
                .for_each(|(sum, value)| *sum += value);
        }
        let scale = self.deviation / (1 + self.others.len()) as f64;
        let forecast =
            |(sum, latest): (&f64, f64)| self.persistence * latest + self.mean + scale * sum;
        Ok(sums.iter().zip(x.column(0)).map(forecast).collect())
    }

    /// The trees share out what the latest value leaves, in terms of the target's variance.
    fn importances(&self) -> Option<Vec<f64>> {
        let gains = self.others.first()?.importances()?;
        let (total, explained) =
            (gains.iter().sum::<f64>().max(f64::MIN_POSITIVE), self.persistence.powi(2));
        let mut shares: Vec<f64> =
            gains.iter().map(|gain| (1.0 - explained) * gain / total).collect();
        *shares.first_mut()? += explained;
        Some(shares)
    }

    casts!(SavedRegressor);
}

#[typetag::serde(name = "wind-speed-committee")]
impl SavedRegressor for FittedCommittee {}
