//! Tests of the scores.

mod point;
mod quantile;
mod reference;
