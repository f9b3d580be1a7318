use forecast_core::{Grid, Result, Series};
use serde::{Deserialize, Serialize};

use crate::range::within;
use crate::{Irradiance, Panel, Site, SunPosition};

/// Sunlight under a cloudless sky, by the model of Ineichen and Perez.
///
/// | setting | default | range |
/// |---|---|---|
/// | Linke turbidity | 3 | 1 (dry, clean air) to 10 |
/// | panel | horizontal | any [`Panel`] |
///
/// ```
/// use energy_physics::{ClearSky, Site};
/// use forecast_core::{Grid, Stamp, Step};
///
/// let hours = Grid::new("2024-03-20T00:00Z".parse()?, Step::hours(1))?;
/// let sky = ClearSky::new(Site::new(51.5, 0.0)?);
/// // The sun rises just after six: within the hour that starts then, not the one that ends then.
/// assert!(sky.series(&hours, 24)?.values()[6] > 10.0);
/// assert_eq!(sky.series(&hours.with_stamp(Stamp::End), 24)?.values()[6], 0.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClearSky {
    site: Site,
    turbidity: f64,
    panel: Option<Panel>,
}

impl ClearSky {
    /// The sky over `site`.
    pub fn new(site: Site) -> Self {
        Self { site, turbidity: 3.0, panel: None }
    }

    /// The same sky with another Linke turbidity. Fails outside 1 to 10.
    pub fn with_turbidity(self, turbidity: f64) -> Result<Self> {
        Ok(Self { turbidity: within("turbidity", turbidity, 1.0, 10.0)?, ..self })
    }

    /// Makes [`series`](Self::series) give the irradiance on `panel`.
    pub fn with_panel(self, panel: Panel) -> Self {
        Self { panel: Some(panel), ..self }
    }

    /// The site.
    pub fn site(&self) -> Site {
        self.site
    }

    /// The panel, if one was given.
    pub fn panel(&self) -> Option<Panel> {
        self.panel
    }

    /// The light at the ground with the sun at `sun`; zero at night.
    pub fn at(&self, sun: &SunPosition) -> Irradiance {
        self.atmosphere()(sun)
    }

    /// W/m² on the panel or the ground, averaged over each of the first `len` intervals of `grid`.
    ///
    /// Fails as [`Site::interval_means`] does.
    pub fn series(&self, grid: &Grid, len: usize) -> Result<Series> {
        let atmosphere = self.atmosphere();
        self.site.interval_means(grid, len, |_, sun| {
            let light = atmosphere(sun);
            self.panel.map_or(light.global, |panel| panel.irradiance(&light, sun))
        })
    }

    /// The model, with all that does not depend on the sun worked out.
    fn atmosphere(&self) -> impl Fn(&SunPosition) -> Irradiance + use<> {
        let (altitude, turbidity) = (self.site.altitude(), self.turbidity);
        let pressure = self.site.relative_pressure();
        let (air, aerosol) = ((-altitude / 8000.0).exp(), (-altitude / 1250.0).exp());
        let global_gain = 0.868 + 5.09e-5 * altitude;
        let global_depth = (0.0387 + 3.92e-5 * altitude) * (air + aerosol * (turbidity - 1.0));
        let (beam_gain, beam_depth) = (0.664 + 0.163 / air, 0.09 * (turbidity - 1.0));
        let largest_beam_share = 1.0 - (0.1 - 0.2 * (-turbidity).exp()) / (0.1 + 0.882 / air);
        move |sun| {
            let Some(air_mass) = sun.air_mass() else { return Irradiance::default() };
            let (path, height) = (air_mass * pressure, sun.apparent.up());
            let above = sun.extraterrestrial_normal();
            let global = global_gain * above * height * (-global_depth * path).exp();
            let beam = beam_gain * above * (-beam_depth * path).exp();
            let beam = beam.min(global * largest_beam_share / height);
            Irradiance::new(global, beam, global - beam * height)
        }
    }
}
