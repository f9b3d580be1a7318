//! Tests of the three linear models.

mod elastic_net;
mod quantile;
mod reference;
mod ridge;
