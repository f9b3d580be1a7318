use solar_positioning::time::JulianDate;
use solar_positioning::{Location, SolarPositions};

use crate::direction::Direction;

pub(crate) const DAY: f64 = 86_400.0;

/// The sun as seen from the Earth's centre.
///
/// NREL's solar position algorithm runs once per midnight. Its results change so slowly that a
/// straight line between two midnights is within 0.001° of it.
#[derive(Debug, Default)]
pub(crate) struct Ephemeris {
    today: Option<(f64, [Midnight; 2])>,
}

#[derive(Clone, Copy, Debug)]
struct Midnight {
    declination: f64,
    /// The longitude under the sun, near 180°.
    longitude: f64,
    distance: f64,
}

impl Ephemeris {
    /// The sun's direction, fixed to the Earth, and its distance in astronomical units.
    pub(crate) fn at(&mut self, unix_seconds: f64) -> (Direction, f64) {
        let day = (unix_seconds / DAY).floor();
        let [start, end] = match self.today {
            Some((held, ends)) if held == day => ends,
            Some((held, [_, end])) if held + 1.0 == day => [end, Midnight::of(day + 1.0)],
            _ => [Midnight::of(day), Midnight::of(day + 1.0)],
        };
        self.today = Some((day, [start, end]));
        let share = unix_seconds / DAY - day;
        let between = |start: f64, end: f64| start + share * (end - start);
        let declination = between(start.declination, end.declination);
        let longitude = between(start.longitude, end.longitude - 360.0);
        (Direction::from_angles(declination, longitude), between(start.distance, end.distance))
    }
}

impl Midnight {
    fn of(unix_day: f64) -> Self {
        // The algorithm ends at the year 6000, but the calendar repeats every 146,097 days.
        // That leaves no time for which it fails.
        let unknown = Self { declination: f64::NAN, longitude: f64::NAN, distance: f64::NAN };
        Self::solve(unix_day % (5.0 * 146_097.0)).unwrap_or(unknown)
    }

    fn solve(unix_day: f64) -> solar_positioning::Result<Self> {
        let year = (1970.0 + unix_day / 365.2425).clamp(-500.0, 3000.0);
        let time =
            JulianDate::new(unix_day + 2_440_587.5, solar_positioning::delta_t::estimate(year)?)?;
        let sun = SolarPositions::new().for_time_from_julian(time)?;
        // At the north pole the azimuth is the Greenwich hour angle plus 180°.
        let azimuth = sun.at(Location { latitude: 90.0, longitude: 0.0 }, 0.0, None)?.azimuth();
        Ok(Self {
            declination: sun.declination(),
            longitude: (180.0 - azimuth).rem_euclid(360.0),
            distance: sun.earth_radius_vector().unwrap_or(1.0),
        })
    }
}
