use forecast_core::{Error, Result};

/// How the wind grows with height.
///
/// ```
/// use energy_physics::wind::Shear;
///
/// // 4 m/s at 10 m and 6 m/s at 100 m, carried to a hub at 140 m.
/// let shear = Shear::fit((10.0, &[4.0]), (100.0, &[6.0]))?;
/// assert!((6.0 * shear.ratio(100.0, 140.0)? - 6.366).abs() < 1e-3);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shear(Profile);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Profile {
    PowerLaw { exponent: f64 },
    Logarithmic { roughness: f64 },
}

impl Shear {
    /// Speed in proportion to height to the power of `exponent`: about 1/7 over open land, and 0.1
    /// at sea.
    ///
    /// Fails unless the exponent lies between −2 and 2.
    pub fn power_law(exponent: f64) -> Result<Self> {
        Error::check_range("exponent", exponent, -2.0..=2.0)?;
        Ok(Self(Profile::PowerLaw { exponent }))
    }

    /// Speed in proportion to ln(height / `roughness`). The roughness length is about 0.0002 m at
    /// sea, 0.03 m over grass and 1 m over forest.
    ///
    /// Fails unless it lies between 1e-6 and 10 m.
    pub fn logarithmic(roughness: f64) -> Result<Self> {
        Error::check_range("roughness", roughness, 1e-6..=10.0)?;
        Ok(Self(Profile::Logarithmic { roughness }))
    }

    /// The power law through the mean speeds at two heights, each given as `(height, speeds)`.
    /// Times at which either speed is missing are left out.
    ///
    /// Fails if the heights are equal or not positive, the lengths differ, a mean is not positive,
    /// or the exponent is beyond [`Shear::power_law`].
    pub fn fit((low, below): (f64, &[f64]), (high, above): (f64, &[f64])) -> Result<Self> {
        check_heights([low, high], 0.0)?;
        if low == high {
            return Err(Error::parameter("height", format!("is {low} twice; give two heights")));
        }
        if below.len() != above.len() {
            let (below, above) = (below.len(), above.len());
            return Err(Error::data(format!("one height has {below} speeds, the other {above}")));
        }
        let pairs = below.iter().zip(above).filter(|(a, b)| a.is_finite() && b.is_finite());
        let (below, above) = pairs.fold((0.0, 0.0), |sums, (a, b)| (sums.0 + a, sums.1 + b));
        if below <= 0.0 || above <= 0.0 {
            return Err(Error::data("shear needs a positive mean speed at both heights"));
        }
        Self::power_law((above / below).ln() / (high / low).ln())
    }

    /// The exponent, if this is a power law.
    pub fn exponent(&self) -> Option<f64> {
        match self.0 {
            Profile::PowerLaw { exponent } => Some(exponent),
            Profile::Logarithmic { .. } => None,
        }
    }

    /// The speed at the height `to` over that at `from`.
    ///
    /// Fails unless both lie above the ground, and above the roughness length if there is one.
    pub fn ratio(&self, from: f64, to: f64) -> Result<f64> {
        match self.0 {
            Profile::PowerLaw { exponent } => {
                check_heights([from, to], 0.0).map(|()| (to / from).powf(exponent))
            }
            Profile::Logarithmic { roughness } => check_heights([from, to], roughness)
                .map(|()| (to / roughness).ln() / (from / roughness).ln()),
        }
    }
}

fn check_heights(heights: [f64; 2], floor: f64) -> Result<()> {
    match heights.into_iter().find(|&height| !(height > floor && height.is_finite())) {
        Some(height) => {
            Err(Error::parameter("height", format!("must be above {floor} m, but is {height}")))
        }
        None => Ok(()),
    }
}
