use forecast_core::{Error, Grid, Result, Series};
use jiff::Timestamp;
use rayon::prelude::*;

use crate::Site;
use crate::direction::Direction;
use crate::ephemeris::Ephemeris;
use crate::interval::{interval, mean, middle, parts, seconds};

/// W/m² at one astronomical unit.
const SOLAR_CONSTANT: f64 = 1366.1;
/// The sine of −0.8333°: below this, the sun's upper edge has set.
const SUNSET: f64 = -0.014_544;
/// The Earth's radius in astronomical units.
const PARALLAX: f64 = 4.2635e-5;

/// Where the sun stands in a site's sky, to within 0.01°. Angles are in degrees.
///
/// ```
/// use energy_physics::Site;
///
/// let sun = Site::new(-33.87, 151.21)?.sun_at("2024-06-21T02:00Z".parse()?);
/// assert_eq!(sun.elevation().round(), 33.0); // Noon in Sydney's winter,
/// assert_eq!(sun.azimuth().round(), 359.0); // with the sun in the north.
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SunPosition {
    geometric: Direction,
    /// Lifted by refraction.
    pub(crate) apparent: Direction,
    apparent_elevation: f64,
    distance: f64,
}

impl SunPosition {
    /// The angle from straight overhead, without refraction.
    pub fn zenith(&self) -> f64 {
        90.0 - self.elevation()
    }

    /// The angle above the horizon, without refraction.
    pub fn elevation(&self) -> f64 {
        self.geometric.up().asin().to_degrees()
    }

    /// The angle from straight overhead as it is seen, through air of 12 °C at the site's altitude.
    pub fn apparent_zenith(&self) -> f64 {
        if self.geometric.up() < SUNSET { self.zenith() } else { 90.0 - self.apparent_elevation }
    }

    /// The bearing, clockwise from north.
    pub fn azimuth(&self) -> f64 {
        self.geometric.azimuth()
    }

    /// Whether the sun's centre is seen above the horizon.
    pub fn is_up(&self) -> bool {
        self.apparent.up() > 0.0
    }

    /// W/m² above the atmosphere on a plane that faces the sun.
    pub fn extraterrestrial_normal(&self) -> f64 {
        SOLAR_CONSTANT / (self.distance * self.distance)
    }

    /// W/m² above the atmosphere on a horizontal plane.
    pub fn extraterrestrial_horizontal(&self) -> f64 {
        self.extraterrestrial_normal() * self.geometric.up().max(0.0)
    }

    /// The path through the air relative to that from overhead (Kasten and Young); `None` at night.
    pub fn air_mass(&self) -> Option<f64> {
        let curvature = || 0.50572 * (6.07995 + self.apparent_elevation).powf(-1.6364);
        self.is_up().then(|| 1.0 / (self.apparent.up() + curvature()))
    }
}

impl Site {
    /// The most intervals that one call averages over.
    const MAX_INTERVALS: usize = 200_000_000;

    /// The sun's position at `time`.
    pub fn sun_at(&self, time: Timestamp) -> SunPosition {
        SunTrack::new(*self).at(seconds(time))
    }

    /// The mean of `quantity(index, sun)` over each of the first `len` intervals of `grid`, sampled
    /// at least every five minutes. For [`Stamp::Instant`](forecast_core::Stamp::Instant) it is the
    /// value at the stamp.
    ///
    /// Fails if `len` is absurd or a mean is infinite.
    ///
    /// ```
    /// use energy_physics::Site;
    /// use forecast_core::{Grid, Step};
    ///
    /// let days = Grid::new("2024-12-21T00:00Z".parse()?, Step::days(1))?;
    /// let svalbard = Site::new(78.2, 15.6)?;
    /// let daylight = svalbard.interval_means(&days, 183, |_, sun| f64::from(sun.is_up()))?;
    /// assert_eq!((daylight.values()[0], daylight.values()[182]), (0.0, 1.0));
    /// # Ok::<(), forecast_core::Error>(())
    /// ```
    pub fn interval_means(
        &self,
        grid: &Grid,
        len: usize,
        quantity: impl Fn(usize, &SunPosition) -> f64 + Sync,
    ) -> Result<Series> {
        const BLOCK: usize = 2048;
        let mut means = vec![0.0; checked_len(len)?];
        means.par_chunks_mut(BLOCK).enumerate().for_each(|(block, means)| {
            let mut track = SunTrack::new(*self);
            for (index, mean) in (block * BLOCK..).zip(means) {
                *mean = track.mean(interval(grid, index), |sun| quantity(index, sun));
            }
        });
        Series::new(grid.clone(), means)
    }

    /// W/m² above the atmosphere on a horizontal plane, as [`Site::interval_means`].
    pub fn extraterrestrial(&self, grid: &Grid, len: usize) -> Result<Series> {
        self.interval_means(grid, len, |_, sun| sun.extraterrestrial_horizontal())
    }

    /// The standard atmosphere's pressure over that at sea level.
    pub(crate) fn relative_pressure(&self) -> f64 {
        (1.0 - self.altitude() / 44_331.514).powf(5.255_877)
    }
}

/// The sun over one site; quick for times that follow each other.
#[derive(Debug)]
pub(crate) struct SunTrack {
    ephemeris: Ephemeris,
    /// East, north and up, fixed to the Earth.
    axes: [Direction; 3],
    /// Radians of refraction per unit of Sæmundsson's cotangent.
    refraction: f64,
}

impl SunTrack {
    pub(crate) fn new(site: Site) -> Self {
        let (latitude, longitude) = (site.latitude(), site.longitude());
        let axes = [(0.0, longitude + 90.0), (latitude + 90.0, longitude), (latitude, longitude)];
        let density = site.relative_pressure() * (1013.25 / 1010.0) * (283.0 / 285.0);
        Self {
            ephemeris: Ephemeris::default(),
            axes: axes.map(|(height, turn)| Direction::from_angles(height, turn)),
            refraction: (density * 1.02 / 60.0).to_radians(),
        }
    }

    fn mean(&mut self, interval: (f64, f64), quantity: impl Fn(&SunPosition) -> f64) -> f64 {
        mean(parts(interval, 300.0).map(|part| match self.at(middle(part)) {
            // The light on a steep panel jumps at sunrise.
            sun if sun.geometric.up().abs() < 0.025 => {
                mean(parts(part, 30.0).map(|moment| quantity(&self.at(middle(moment)))))
            }
            sun => quantity(&sun),
        }))
    }

    pub(crate) fn at(&mut self, unix_seconds: f64) -> SunPosition {
        let (sun, distance) = self.ephemeris.at(unix_seconds);
        let central = Direction(self.axes.map(|axis| axis.dot(sun)));
        let geometric = lifted(central, -PARALLAX * (1.0 - central.up().powi(2)).sqrt());
        if geometric.up() < SUNSET {
            return SunPosition {
                geometric,
                apparent: geometric,
                apparent_elevation: 0.0,
                distance,
            };
        }
        let elevation = geometric.up().asin().to_degrees();
        let lift = self.refraction / (elevation + 10.3 / (elevation + 5.11)).to_radians().tan();
        let apparent_elevation = elevation + lift.to_degrees();
        SunPosition { geometric, apparent: lifted(geometric, lift), apparent_elevation, distance }
    }
}

/// `direction`, raised by a small `angle` in radians.
fn lifted(direction: Direction, angle: f64) -> Direction {
    let Direction([east, north, up]) = direction;
    let flat = (east * east + north * north).sqrt().max(1e-9);
    let cosine = 1.0 - 0.5 * angle * angle;
    let shrink = cosine - angle * up / flat;
    Direction([east * shrink, north * shrink, up * cosine + angle * flat])
}

pub(crate) fn checked_len(len: usize) -> Result<usize> {
    Error::check_range("len", len, 0..=Site::MAX_INTERVALS).map(|()| len)
}
