use forecast_core::{Error, Result};
use serde::{Deserialize, Serialize};

/// The cloudiness index to expect under a cloud cover c from 0 to 1:
/// clear + (overcast − clear) · c^exponent.
///
/// The default is the curve of Kasten and Czeplak, 1 − 0.75·c^3.4.
///
/// ```
/// use energy_physics::CloudCurve;
///
/// assert_eq!(CloudCurve::new().index(1.0), 0.25);
/// let fitted = CloudCurve::fit(&[0.0, 0.5, 1.0], &[1.0, 0.85, 0.4])?;
/// assert!((fitted.exponent() - 2.0).abs() < 0.01);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CloudCurve {
    clear: f64,
    overcast: f64,
    exponent: f64,
}

impl Default for CloudCurve {
    fn default() -> Self {
        Self { clear: 1.0, overcast: 0.25, exponent: 3.4 }
    }
}

impl CloudCurve {
    /// The curve of Kasten and Czeplak.
    pub fn new() -> Self {
        Self::default()
    }

    /// The least-squares curve through a site's pairs of `cover` and measured `index`, with an
    /// exponent from 0.5 to 8. Pairs with a missing value are left out; if the cover never
    /// changes, the curve is flat.
    ///
    /// Fails if the lengths differ, no pair is complete, or a cover lies outside 0 to 1.
    pub fn fit(cover: &[f64], index: &[f64]) -> Result<Self> {
        if cover.len() != index.len() {
            let (covers, indices) = (cover.len(), index.len());
            return Err(Error::data(format!("there are {covers} covers but {indices} indices")));
        }
        if let Some(value) = cover.iter().find(|&&value| (value - 0.5).abs() > 0.51) {
            return Err(Error::data(format!(
                "a cloud cover is {value}; give shares from 0 to 1, not per cent or oktas"
            )));
        }
        let complete = cover.iter().zip(index).filter(|(c, k)| c.is_finite() && k.is_finite());
        let pairs: Vec<_> = complete.map(|(&c, &k)| (c.clamp(0.0, 1.0), k)).collect();
        let candidates =
            (0..=32).map(|rung| Self::line(&pairs, 0.5 * (f64::from(rung) / 8.0).exp2()));
        match candidates.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((curve, _)) if !pairs.is_empty() => Ok(curve),
            _ => Err(Error::too_short("a cloud curve", 1, 0)),
        }
    }

    /// The best curve with `exponent`, and the sum of squares that it explains.
    fn line(pairs: &[(f64, f64)], exponent: f64) -> (Self, f64) {
        let count = pairs.len() as f64;
        let bent: Vec<f64> = pairs.iter().map(|(cover, _)| cover.powf(exponent)).collect();
        let mean_bent = bent.iter().sum::<f64>() / count;
        let mean_index = pairs.iter().map(|(_, index)| index).sum::<f64>() / count;
        let spread: f64 = bent.iter().map(|x| (x - mean_bent).powi(2)).sum();
        let product: f64 = bent.iter().zip(pairs).map(|(x, (_, k))| (x - mean_bent) * k).sum();
        let slope = if spread > 1e-12 { product / spread } else { 0.0 };
        let clear = mean_index - slope * mean_bent;
        (Self { clear, overcast: clear + slope, exponent }, slope * product)
    }

    /// The index under `cover`, which is limited to 0 to 1. A missing cover gives a missing index.
    pub fn index(&self, cover: f64) -> f64 {
        self.clear + (self.overcast - self.clear) * cover.clamp(0.0, 1.0).powf(self.exponent)
    }

    /// How late the index falls as the cover grows; 1 is a straight line.
    pub fn exponent(&self) -> f64 {
        self.exponent
    }
}
