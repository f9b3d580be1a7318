pub(crate) mod backtest;
pub(crate) mod decompose;
pub(crate) mod fit;
pub(crate) mod forecast;
pub(crate) mod inspect;
pub(crate) mod models;
pub(crate) mod predict;
pub(crate) mod tune;
