use crate::SunPosition;

/// Sunlight at the ground by its parts, in W/m².
///
/// ```
/// use energy_physics::{Irradiance, Site};
///
/// let sun = Site::new(40.0, 0.0)?.sun_at("2024-06-21T12:00Z".parse()?);
/// let (bright, dull) = (Irradiance::split(950.0, &sun), Irradiance::split(150.0, &sun));
/// assert!(bright.beam_normal > 700.0 && dull.diffuse > 145.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Irradiance {
    /// All light on a horizontal plane (GHI).
    pub global: f64,
    /// Light straight from the sun on a plane that faces it (DNI).
    pub beam_normal: f64,
    /// Light from the rest of the sky on a horizontal plane (DHI).
    pub diffuse: f64,
}

impl Irradiance {
    /// Parts that were measured: GHI, DNI and DHI.
    pub fn new(global: f64, beam_normal: f64, diffuse: f64) -> Self {
        Self { global, beam_normal, diffuse }
    }

    /// Splits `global` horizontal irradiance into beam and diffuse by the correlation of Erbs.
    ///
    /// With the sun below 3°, all of it is diffuse. A negative value counts as zero, and a missing
    /// one stays missing.
    pub fn split(global: f64, sun: &SunPosition) -> Self {
        let global = global.clamp(0.0, f64::INFINITY);
        let (normal, horizontal) =
            (sun.extraterrestrial_normal(), sun.extraterrestrial_horizontal());
        let height = horizontal / normal;
        if height < 3f64.to_radians().sin() {
            return Self::new(global, 0.0 * global, global);
        }
        let diffuse = global * diffuse_share(global / (normal * height.max(0.065)));
        Self::new(global, (global - diffuse) / height, diffuse)
    }
}

fn diffuse_share(clearness: f64) -> f64 {
    match clearness {
        ..=0.22 => 1.0 - 0.09 * clearness,
        ..=0.8 => [12.336, -16.638, 4.388, -0.1604, 0.9511]
            .iter()
            .fold(0.0, |sum, coefficient| sum * clearness + coefficient),
        _ => 0.165,
    }
}
