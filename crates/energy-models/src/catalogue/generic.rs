//! The models that know nothing of energy.

use forecast_core::Span;
use kernel_svr::Svr;
use knn_local::Knn;
use linear_models::{ElasticNet, Ridge};
use recurrent_nets::Mlp;
use tree_models::{Boosting, Forest};
use ts_compose::{Naive, SeasonalNaive};

use super::tabular::{self, Tabular};
use super::{Entry, Setting, ssa};

pub(super) const ENTRIES: &[Entry] =
    &[NAIVE, SEASONAL_NAIVE, RIDGE, ELASTIC_NET, ssa::ENTRY, SVR, KNN, FOREST, BOOSTING, MLP];

const NAIVE: Entry = Entry {
    name: "naive",
    summary: "Baseline: repeats the last value",
    settings: &[],
    build: |_| Ok(Box::new(Naive::new())),
};

const SEASONAL_NAIVE: Entry = Entry {
    name: "seasonal-naive",
    summary: "Baseline: repeats the last day, or the last week of daily values",
    settings: &[&[
        Setting::new("period", "1d", "The length of the cycle").tune_choice(&["1d", "7d"])
    ]],
    build: |spec| {
        Ok(Box::new(spec.apply(SeasonalNaive::new(), "period", |it, span: Span| it.period(span))?))
    },
};

const RIDGE: Entry = Entry {
    name: "ridge",
    summary: "Ridge regression on lags, calendar and covariates, one for each lead",
    settings: &[
        &[Setting::new(
            "penalty",
            "by leave-one-out error",
            "The weight of the squared coefficients",
        )
        .tune_log(1e-2..=1e4)],
        tabular::SETTINGS,
    ],
    build: |spec| Tabular::linear(spec, spec.apply(Ridge::new(), "penalty", Ridge::penalty)?),
};

const ELASTIC_NET: Entry = Entry {
    name: "elastic-net",
    summary: "Linear regression with L1 and L2 penalties, which drops useless inputs",
    settings: &[
        &[
            Setting::new("penalty", "0.001", "The weight of both penalties").tune_log(1e-5..=1.0),
            Setting::new("l1-ratio", "0.5", "The share of the L1 penalty").tune_real(0.05..=1.0),
        ],
        tabular::SETTINGS,
    ],
    build: |spec| {
        let model = spec.apply(ElasticNet::new().penalty(1e-3), "penalty", ElasticNet::penalty)?;
        Tabular::linear(spec, spec.apply(model, "l1-ratio", ElasticNet::l1_ratio)?)
    },
};

const SVR: Entry = Entry {
    name: "svr",
    summary: "Support-vector regression on lags, calendar and covariates",
    settings: &[
        &[
            Setting::new("kernel", "rbf", "linear, polynomial, rbf or sigmoid"),
            Setting::new("c", "1", "The cost of an error beyond epsilon").tune_log(0.03..=30.0),
            Setting::new("epsilon", "0.05", "The error that costs nothing, in standard deviations")
                .tune_log(0.01..=0.3),
            Setting::new("gamma", "1 / inputs", "The kernel's scale").tune_log(1e-3..=0.3),
        ],
        tabular::SETTINGS,
    ],
    build: |spec| {
        let mut model = spec.apply(Svr::rbf().epsilon(0.05), "kernel", Svr::kernel)?;
        model = spec.apply(model, "c", Svr::c)?;
        model = spec.apply(model, "epsilon", Svr::epsilon)?;
        Tabular::nonlinear(spec, spec.apply(model, "gamma", Svr::gamma)?, 20_000)
    },
};

const KNN: Entry = Entry {
    name: "knn",
    summary: "The mean of the nearest past cases",
    settings: &[
        &[
            Setting::new("neighbours", "10", "How many cases").tune_integer(2..=60),
            Setting::new("distance", "euclidean", "euclidean, manhattan, chebyshev or mahalanobis"),
        ],
        tabular::SETTINGS,
    ],
    build: |spec| {
        let model = spec.apply(Knn::new().neighbours(10), "neighbours", Knn::neighbours)?;
        Tabular::nonlinear(spec, spec.apply(model, "distance", Knn::distance)?, 30_000)
    },
};

const FOREST: Entry = Entry {
    name: "forest",
    summary: "A random forest on lags, calendar and covariates",
    settings: &[
        &[
            Setting::new("trees", "100", "How many trees"),
            Setting::new("min-leaf-rows", "5", "The fewest rows in a leaf").tune_integer(2..=40),
            Setting::new("column-share", "1/3", "The share of inputs tried at a split")
                .tune_real(0.1..=1.0),
        ],
        tabular::SETTINGS,
    ],
    build: |spec| {
        let mut model = spec.apply(Forest::new().trees(100), "trees", Forest::trees)?;
        model = spec.apply(model, "min-leaf-rows", Forest::min_leaf_rows)?;
        Tabular::nonlinear(spec, spec.apply(model, "column-share", Forest::column_share)?, 50_000)
    },
};

const BOOSTING: Entry = Entry {
    name: "boosting",
    summary: "Gradient-boosted trees on lags, calendar and covariates",
    settings: &[
        &[
            Setting::new("trees", "300", "How many trees").tune_integer(50..=600),
            Setting::new("learning-rate", "0.05", "The weight of each tree").tune_log(0.01..=0.3),
            Setting::new("leaves", "31", "The most leaves of a tree").tune_integer(4..=96),
            Setting::new("min-leaf-rows", "20", "The fewest rows in a leaf").tune_integer(5..=200),
            Setting::new("loss", "squared", "squared or absolute"),
        ],
        tabular::SETTINGS,
    ],
    build: |spec| {
        let mut model = Boosting::new().trees(300).learning_rate(0.05);
        model = spec.apply(model, "trees", Boosting::trees)?;
        model = spec.apply(model, "learning-rate", Boosting::learning_rate)?;
        model = spec.apply(model, "leaves", Boosting::leaves)?;
        model = spec.apply(model, "min-leaf-rows", Boosting::min_leaf_rows)?;
        Tabular::nonlinear(spec, spec.apply(model, "loss", Boosting::loss)?, 100_000)
    },
};

const MLP: Entry = Entry {
    name: "mlp",
    summary: "A perceptron with one hidden layer on lags, calendar and covariates",
    settings: &[
        &[
            Setting::new("hidden", "16", "The units of the hidden layer").tune_integer(4..=64),
            Setting::new("penalty", "0.01", "The weight of the squared weights")
                .tune_log(1e-3..=30.0),
            Setting::new("activation", "tanh", "tanh or sigmoid"),
            Setting::new(
                "trainer",
                "by the size",
                "The training method, such as levenberg-marquardt or adam",
            ),
        ],
        tabular::SETTINGS,
    ],
    build: |spec| {
        let mut model = spec.apply(Mlp::new(), "hidden", Mlp::hidden)?;
        model = spec.apply(model, "penalty", Mlp::penalty)?;
        model = spec.apply(model, "activation", Mlp::activation)?;
        Tabular::nonlinear(spec, spec.apply(model, "trainer", Mlp::trainer)?, 30_000)
    },
};
