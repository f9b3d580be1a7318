//! The tests of `energy-physics`.

mod cloudiness;
mod pvlib;
mod site_curve;
mod sun;
mod wind;
