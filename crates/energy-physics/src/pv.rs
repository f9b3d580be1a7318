use forecast_core::internal::check_positive;
use forecast_core::{Error, Result, Series};

use crate::range::within;

/// A photovoltaic array: power from the irradiance G on its plane and the air's temperature.
///
/// P = P_stc · G/1000 · (1 + γ·(T_cell − 25)), with T_cell = T_air + G/800 · (NOCT − 20), in °C.
///
/// | setting | default | range |
/// |---|---|---|
/// | rated power P_stc | | positive, in any unit |
/// | temperature coefficient γ | −0.004 per °C | −0.02 to 0 |
/// | nominal operating cell temperature | 45 °C | 20 to 80 |
///
/// ```
/// use energy_physics::PvArray;
///
/// let array = PvArray::new(5000.0)?;
/// assert_eq!(array.cell_temperature(800.0, 20.0), 45.0);
/// assert_eq!(array.power(800.0, 20.0).round(), 3680.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct PvArray {
    rated_power: f64,
    temperature_coefficient: f64,
    noct: f64,
}

impl PvArray {
    /// An array that gives `rated_power` at 1,000 W/m² and 25 °C. Fails unless that is positive.
    pub fn new(rated_power: f64) -> Result<Self> {
        check_positive("rated_power", rated_power)?;
        Ok(Self { rated_power, temperature_coefficient: -0.004, noct: 45.0 })
    }

    /// The change of power per °C as a share, so −0.004 for −0.4 %. Fails outside −0.02 to 0.
    pub fn with_temperature_coefficient(self, per_degree: f64) -> Result<Self> {
        let temperature_coefficient = within("temperature_coefficient", per_degree, -0.02, 0.0)?;
        Ok(Self { temperature_coefficient, ..self })
    }

    /// The cells' temperature at 800 W/m² in air of 20 °C. Fails outside 20 to 80.
    pub fn with_noct(self, celsius: f64) -> Result<Self> {
        Ok(Self { noct: within("noct", celsius, 20.0, 80.0)?, ..self })
    }

    /// The cells' temperature in °C under `irradiance` in W/m², in air of `air_temperature` in °C.
    pub fn cell_temperature(&self, irradiance: f64, air_temperature: f64) -> f64 {
        air_temperature + irradiance.clamp(0.0, f64::INFINITY) / 800.0 * (self.noct - 20.0)
    }

    /// The power, in the unit of the rated power. It is zero in the dark and never negative;
    /// otherwise a missing input makes it missing.
    pub fn power(&self, irradiance: f64, air_temperature: f64) -> f64 {
        if irradiance <= 0.0 {
            return 0.0;
        }
        let warming = self.cell_temperature(irradiance, air_temperature) - 25.0;
        let efficiency = (1.0 + self.temperature_coefficient * warming).clamp(0.0, f64::INFINITY);
        self.rated_power * irradiance / 1000.0 * efficiency
    }

    /// [`power`](Self::power) for each stamp.
    ///
    /// Fails unless the series have the same grid and length, or if the air seems to be in kelvin.
    pub fn series(&self, irradiance: &Series, air_temperature: &Series) -> Result<Series> {
        if irradiance.grid() != air_temperature.grid() || irradiance.len() != air_temperature.len()
        {
            return Err(Error::data("irradiance and temperature must have the same stamps"));
        }
        if let Some((time, value)) = air_temperature.iter().find(|&(_, value)| value > 150.0) {
            return Err(Error::data(format!("the air at {time} is at {value}; give it in °C")));
        }
        let pairs = irradiance.values().iter().zip(air_temperature.values());
        irradiance
            .with_values(pairs.map(|(&light, &air)| self.power(light, air)).collect::<Vec<_>>())
    }
}
