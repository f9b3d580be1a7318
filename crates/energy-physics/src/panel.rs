use forecast_core::internal::names;
use forecast_core::{Result, Series};
use serde::{Deserialize, Serialize};

use crate::direction::Direction;
use crate::range::within;
use crate::{Irradiance, Site, SunPosition};

/// How diffuse light is spread over the sky.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DiffuseSky {
    /// Evenly.
    Isotropic,
    /// Partly from around the sun, and more so the clearer the sky (Hay and Davies).
    #[default]
    HayDavies,
}

names!(DiffuseSky, "a sky" { Isotropic = "isotropic", HayDavies = "hay-davies" });

/// A tilted plane. It receives the beam, the sky that it sees, and light from the ground.
///
/// | setting | default | range |
/// |---|---|---|
/// | tilt | | 0° (flat) to 180° |
/// | azimuth | | 0° to 360°, clockwise from north: 180° faces south |
/// | albedo of the ground | 0.25 | 0 to 1 |
/// | sky | Hay and Davies | any [`DiffuseSky`] |
///
/// ```
/// use energy_physics::{Irradiance, Panel, Site};
///
/// let sun = Site::new(45.75, 4.95)?.sun_at("2024-12-21T11:40Z".parse()?);
/// let on_roof = Panel::new(37.0, 180.0)?.irradiance(&Irradiance::split(330.0, &sun), &sun);
/// assert!(on_roof > 600.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Panel {
    normal: Direction,
    albedo: f64,
    sky: DiffuseSky,
}

impl Panel {
    /// A plane at `tilt` that faces `azimuth`, in degrees. Fails if either is out of range.
    pub fn new(tilt: f64, azimuth: f64) -> Result<Self> {
        let (tilt, azimuth) =
            (within("tilt", tilt, 0.0, 180.0)?, within("azimuth", azimuth, 0.0, 360.0)?);
        Ok(Self::facing(90.0 - tilt, azimuth))
    }

    /// The plane whose normal points `elevation` degrees above the horizon at `azimuth`.
    pub(crate) fn facing(elevation: f64, azimuth: f64) -> Self {
        let normal = Direction::from_angles(elevation, 90.0 - azimuth);
        Self { normal, albedo: 0.25, sky: DiffuseSky::default() }
    }

    /// The same plane over ground that reflects the share `albedo`. Fails outside 0 to 1.
    pub fn with_albedo(self, albedo: f64) -> Result<Self> {
        Ok(Self { albedo: within("albedo", albedo, 0.0, 1.0)?, ..self })
    }

    /// The same plane under another model of diffuse light.
    pub fn with_sky(self, sky: DiffuseSky) -> Self {
        Self { sky, ..self }
    }

    /// Degrees from the horizontal.
    pub fn tilt(&self) -> f64 {
        self.normal.up().acos().to_degrees()
    }

    /// Degrees clockwise from north.
    pub fn azimuth(&self) -> f64 {
        self.normal.azimuth()
    }

    /// W/m² on the plane.
    pub fn irradiance(&self, light: &Irradiance, sun: &SunPosition) -> f64 {
        let incidence = self.normal.dot(sun.apparent).max(0.0);
        let sky_seen = 0.5 * (1.0 + self.normal.up());
        let circumsolar = match self.sky {
            DiffuseSky::Isotropic => 0.0,
            DiffuseSky::HayDavies => (light.beam_normal / sun.extraterrestrial_normal()).min(1.0),
        };
        let beam_gain = incidence / sun.apparent.up().max(0.01745);
        light.beam_normal * incidence
            + light.diffuse * (circumsolar * beam_gain + (1.0 - circumsolar) * sky_seen)
            + light.global * self.albedo * (1.0 - sky_seen)
    }

    /// W/m² on the plane at `site`, from a series of `global` horizontal irradiance.
    ///
    /// Within an interval the light follows the sun's height, so a sunrise hour's mean is not taken
    /// for a beam from the horizon. Night is zero, and gaps stay.
    ///
    /// Fails if a result is infinite.
    pub fn series(&self, site: Site, global: &Series) -> Result<Series> {
        let above = site.extraterrestrial(global.grid(), global.len())?;
        site.interval_means(global.grid(), global.len(), |index, sun| {
            let share = sun.extraterrestrial_horizontal() / above.values()[index].max(1e-9);
            self.irradiance(&Irradiance::split(global.values()[index] * share, sun), sun)
        })
    }
}
