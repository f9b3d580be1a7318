use std::str::FromStr;

use forecast_core::{Error, Result};
use serde::{Deserialize, Serialize};

use crate::range::within;

/// A place on Earth.
///
/// ```
/// use energy_physics::Site;
///
/// let golden = Site::new(39.74, -105.18)?.with_altitude(1777.0)?;
/// assert_eq!(golden, "39.74,-105.18,1777".parse()?);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "[f64; 3]", into = "[f64; 3]")]
pub struct Site {
    latitude: f64,
    longitude: f64,
    altitude: f64,
}

impl Site {
    /// A site at sea level, in degrees north and east. Fails if either is out of range.
    pub fn new(latitude: f64, longitude: f64) -> Result<Self> {
        Self::try_from([latitude, longitude, 0.0])
    }

    /// The same place at `metres` above sea level. Fails outside −500 to 9,000.
    pub fn with_altitude(self, metres: f64) -> Result<Self> {
        Self::try_from([self.latitude, self.longitude, metres])
    }

    /// Degrees north.
    pub fn latitude(&self) -> f64 {
        self.latitude
    }

    /// Degrees east.
    pub fn longitude(&self) -> f64 {
        self.longitude
    }

    /// Metres above sea level.
    pub fn altitude(&self) -> f64 {
        self.altitude
    }
}

impl TryFrom<[f64; 3]> for Site {
    type Error = Error;

    fn try_from([latitude, longitude, altitude]: [f64; 3]) -> Result<Self> {
        Ok(Self {
            latitude: within("latitude", latitude, -90.0, 90.0)?,
            longitude: within("longitude", longitude, -180.0, 180.0)?,
            altitude: within("altitude", altitude, -500.0, 9000.0)?,
        })
    }
}

impl From<Site> for [f64; 3] {
    fn from(site: Site) -> Self {
        [site.latitude, site.longitude, site.altitude]
    }
}

impl FromStr for Site {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers: Result<Vec<f64>, _> =
            text.split(',').map(|part| part.trim().parse()).collect();
        match numbers.as_deref() {
            Ok(&[latitude, longitude]) => Self::new(latitude, longitude),
            Ok(&[latitude, longitude, altitude]) => Self::try_from([latitude, longitude, altitude]),
            _ => Err(Error::parameter(text, "is not a site: give LAT,LON or LAT,LON,ALT")),
        }
    }
}
