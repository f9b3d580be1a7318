use forecast_core::{Error, Result};

/// The density at which power curves are stated, in kg/m³: dry air at 15 °C and sea level.
pub const STANDARD_AIR_DENSITY: f64 = 1.225;

/// Specific gas constants, in J/(kg·K).
const DRY_AIR: f64 = 287.05;
const WATER_VAPOUR: f64 = 461.5;

/// The density of dry air in kg/m³, from its temperature in kelvin and its pressure in pascals.
///
/// Fails outside 170–350 K or 25–120 kPa, which catches values in °C or hPa.
///
/// ```
/// use energy_physics::wind::air_density;
///
/// assert!((air_density(288.15, 101_325.0)? - 1.225).abs() < 1e-4);
/// assert!(air_density(15.0, 1013.25).is_err());
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub fn air_density(kelvin: f64, pascals: f64) -> Result<f64> {
    humid_air_density(kelvin, pascals, 0.0)
}

/// [`air_density`] at a relative humidity, which must lie between 0 and 1.
pub fn humid_air_density(kelvin: f64, pascals: f64, humidity: f64) -> Result<f64> {
    for (name, value, range, unit) in [
        ("temperature", kelvin, 170.0..=350.0, "in kelvin"),
        ("pressure", pascals, 25e3..=120e3, "in pascals"),
        ("relative humidity", humidity, 0.0..=1.0, "as a share of 1"),
    ] {
        if !value.is_nan() && !range.contains(&value) {
            return Err(Error::data(format!("a {name} of {value} is implausible; give it {unit}")));
        }
    }
    // The Magnus formula for the saturation pressure over water.
    let celsius = kelvin - 273.15;
    let vapour = humidity * 610.94 * (17.625 * celsius / (celsius + 243.04)).exp();
    Ok(((pascals - vapour) / DRY_AIR + vapour / WATER_VAPOUR) / kelvin)
}

/// The speed that carries the same power at [`STANDARD_AIR_DENSITY`] as `speed` does at `density`.
pub fn equivalent_speed(speed: f64, density: f64) -> f64 {
    speed * (density / STANDARD_AIR_DENSITY).cbrt()
}
