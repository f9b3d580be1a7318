//! How far each quantile lies from the point forecast, learnt from held-out errors.

use forecast_core::{Error, Matrix, Result};
use serde::{Deserialize, Serialize};

use crate::Pairs;

/// A lead with fewer errors borrows those of its neighbours.
const MIN_ERRORS: usize = 30;
/// The fewest errors in a band of forecast levels.
const MIN_BAND: usize = 60;

/// The offsets of one lead, as a function of the point forecast.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Calibration {
    /// The middle forecast of each band, rising.
    knots: Vec<f64>,
    /// A row per band and a column per quantile level.
    offsets: Matrix,
}

/// A held-out point forecast, and the actual less that forecast.
#[derive(Clone, Copy)]
struct Miss {
    forecast: f64,
    error: f64,
}

/// A calibration for each lead, and a note if the errors were too few for the outer levels.
pub(crate) fn calibrate(
    leads: &[Pairs],
    levels: &[f64],
    bands: usize,
) -> Result<(Vec<Calibration>, Option<String>)> {
    let misses: Vec<Vec<Miss>> = leads.iter().map(misses).collect();
    let tail = levels.iter().fold(0.5, |tail, &level| level.min(1.0 - level).min(tail));
    // With n errors, the most extreme one stands for the level 1 / (n + 1).
    let enough = ((1.0 / tail).ceil() as usize).saturating_sub(1);
    let wanted = MIN_ERRORS.max(enough.saturating_mul(2));
    let calibrate = |lead| Calibration::new(pooled(&misses, lead, wanted), levels, bands, wanted);
    let count: usize = misses.iter().map(Vec::len).sum();
    let note = (count < enough).then(|| {
        format!(
            "only {count} held-out errors, so the outer quantiles are too close; they need {enough}"
        )
    });
    Ok(((0..leads.len()).map(calibrate).collect::<Result<_>>()?, note))
}

fn misses(pairs: &Pairs) -> Vec<Miss> {
    let all = pairs.forecast().iter().zip(pairs.actual());
    let all = all.map(|(&forecast, actual)| Miss { forecast, error: actual - forecast });
    all.filter(|miss| miss.error.is_finite()).collect()
}

/// The errors of `lead`, with those of the nearest leads until there are `wanted`.
fn pooled(misses: &[Vec<Miss>], lead: usize, wanted: usize) -> Vec<Miss> {
    let mut pool = misses[lead].clone();
    for distance in 1..misses.len() {
        if pool.len() >= wanted {
            break;
        }
        let neighbours = [lead.checked_sub(distance), Some(lead + distance)];
        pool.extend(neighbours.into_iter().filter_map(|lead| misses.get(lead?)).flatten());
    }
    pool
}

impl Calibration {
    fn new(mut misses: Vec<Miss>, levels: &[f64], bands: usize, least: usize) -> Result<Self> {
        misses.sort_by(|a, b| a.forecast.total_cmp(&b.forecast));
        let size = (misses.len() / bands).max(least).max(MIN_BAND);
        let (mut knots, mut offsets) = (Vec::new(), Matrix::default());
        let mut rest = &misses[..];
        while !rest.is_empty() {
            let band;
            (band, rest) = rest.split_at(band_len(rest, size));
            let mut errors: Vec<f64> = band.iter().map(|miss| miss.error).collect();
            errors.sort_by(f64::total_cmp);
            knots.push(band[band.len() / 2].forecast);
            offsets.push_row(&levels.iter().map(|&at| offset(&errors, at)).collect::<Vec<_>>())?;
        }
        Ok(Self { knots, offsets })
    }

    /// The quantiles around `point`, interpolated between the bands on either side of it.
    pub(crate) fn quantiles(&self, point: f64) -> impl Iterator<Item = f64> {
        let above = self.knots.partition_point(|&knot| knot < point).min(self.knots.len() - 1);
        let below = above.saturating_sub(1);
        let share = (point - self.knots[below]) / (self.knots[above] - self.knots[below]);
        let share = if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) };
        let bands = self.offsets.row(below).iter().zip(self.offsets.row(above));
        bands.map(move |(low, high)| point + low + share * (high - low))
    }

    pub(crate) fn validate(&self) -> Result<()> {
        if self.knots.is_empty() || self.knots.len() != self.offsets.rows() {
            return Err(Error::model_file("a calibration lacks the offsets of its bands"));
        }
        Ok(())
    }
}

/// The length of the first band. Equal forecasts, such as zeros at night, stay in one.
fn band_len(sorted: &[Miss], size: usize) -> usize {
    let edge = sorted[size.min(sorted.len()) - 1].forecast;
    let len = sorted.partition_point(|miss| miss.forecast <= edge);
    if sorted.len() - len < size.div_ceil(2) { sorted.len() } else { len }
}

/// The conformal rank rounds outwards, so that each tail holds no more than its share.
fn offset(sorted_errors: &[f64], level: f64) -> f64 {
    let rank = level * (sorted_errors.len() + 1) as f64;
    let rank = if level < 0.5 { (rank + 1e-9).floor() } else { (rank - 1e-9).ceil() };
    sorted_errors[(rank as usize).clamp(1, sorted_errors.len()) - 1]
}
