use serde::{Deserialize, Serialize};

/// A unit vector: east, north and up at a site, or fixed to the Earth with the pole last.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Direction(pub(crate) [f64; 3]);

impl Direction {
    /// `height` degrees above the plane of the first two axes, and `turn` degrees from the first
    /// towards the second.
    pub(crate) fn from_angles(height: f64, turn: f64) -> Self {
        let (up, flat) = height.to_radians().sin_cos();
        let (sine, cosine) = turn.to_radians().sin_cos();
        Self([flat * cosine, flat * sine, up])
    }

    /// The cosine of the angle between the two.
    pub(crate) fn dot(self, other: Self) -> f64 {
        self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]
    }

    pub(crate) fn up(self) -> f64 {
        self.0[2].clamp(-1.0, 1.0)
    }

    /// Degrees clockwise from north.
    pub(crate) fn azimuth(self) -> f64 {
        self.0[0].atan2(self.0[1]).to_degrees().rem_euclid(360.0)
    }
}
