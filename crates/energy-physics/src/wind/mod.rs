//! From a weather model's wind to a turbine's power.
//!
//! Speeds are in m/s, heights in metres, and directions in degrees clockwise from north. A missing
//! value (NaN) gives a missing result.
//!
//! ```
//! use energy_physics::wind::{self, PowerCurve, Shear};
//!
//! let at_hub = wind::speed(3.0, 4.0) * Shear::power_law(1.0 / 7.0)?.ratio(10.0, 80.0)?;
//! let density = wind::air_density(268.0, 99_000.0)?;
//! let turbine = PowerCurve::cubic(3.0, 12.0, 2050.0)?.with_cut_out(25.0)?;
//! assert_eq!(turbine.power(wind::equivalent_speed(at_hub, density)).round(), 353.0);
//! # Ok::<(), forecast_core::Error>(())
//! ```

mod air;
mod outages;
mod power_curve;
mod shear;

pub use air::{STANDARD_AIR_DENSITY, air_density, equivalent_speed, humid_air_density};
pub use outages::Outages;
pub use power_curve::PowerCurve;
pub use shear::Shear;

/// The speed of a wind with the eastward component `u` and the northward component `v`.
pub fn speed(u: f64, v: f64) -> f64 {
    (u * u + v * v).sqrt()
}

/// The direction that such a wind comes from, in `0.0..360.0`. A calm has direction 0.
///
/// ```
/// // A wind that blows towards the east is a westerly.
/// assert_eq!(energy_physics::wind::direction(5.0, 0.0), 270.0);
/// ```
pub fn direction(u: f64, v: f64) -> f64 {
    if u == 0.0 && v == 0.0 { 0.0 } else { (u.atan2(v).to_degrees() + 180.0) % 360.0 }
}

/// The eastward and northward components of a wind that comes from `direction`.
pub fn components(speed: f64, direction: f64) -> (f64, f64) {
    let (sine, cosine) = direction.to_radians().sin_cos();
    (-speed * sine, -speed * cosine)
}
