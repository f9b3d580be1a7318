use energy_physics::wind;
use forecast_core::{Dataset, Matrix, Recent, Result};
use serde::{Deserialize, Serialize};

use crate::wind_columns::Wind;

/// How the known columns become features: each wind gives its components and its speed, and any
/// other column is taken as it is.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Weather {
    winds: Vec<Wind>,
    others: Vec<String>,
}

impl Weather {
    pub(super) fn of(data: &Dataset) -> Self {
        let winds = Wind::find(data.known_names());
        let is_other = |name: &&str| !winds.iter().any(|wind| wind.columns().contains(name));
        Self { others: data.known_names().filter(is_other).map(String::from).collect(), winds }
    }

    pub(super) fn names(&self) -> Vec<String> {
        let names = self.winds.iter().flat_map(|wind| match wind {
            Wind::Components(u, v) => vec![u.clone(), v.clone(), format!("speed of {wind}")],
            Wind::Polar(speed, _) => {
                vec![format!("u of {wind}"), format!("v of {wind}"), speed.clone()]
            }
            Wind::Speed(speed) => vec![speed.clone()],
        });
        names.chain(self.others.iter().cloned()).collect()
    }

    /// The features of the history, with their gaps, and the mean speed of the winds if any.
    pub(super) fn history(&self, data: &Dataset) -> Result<(Matrix, Option<Vec<f64>>)> {
        let (features, speeds) =
            self.features(|name| Ok(data.known(name)?[..data.len()].to_vec()))?;
        let mean =
            |row: &[f64]| speeds.iter().map(|&at| row[at]).sum::<f64>() / speeds.len() as f64;
        let wind = (!speeds.is_empty()).then(|| features.iter_rows().map(mean).collect());
        Ok((features, wind))
    }

    /// The features of `leads` from the origin, with gaps filled and a note on each such column.
    pub(super) fn ahead(
        &self,
        data: &Dataset,
        leads: std::ops::Range<usize>,
    ) -> Result<(Matrix, Vec<String>)> {
        let mut notes = Vec::new();
        let (features, _) = self.features(|name| {
            let column = data.known(name)?;
            let column = &column[..column.len().min(data.len() + leads.end)];
            let Recent { values, note, .. } = Recent::of(name, column, leads.len())?;
            notes.extend(note);
            Ok(values)
        })?;
        Ok((features, notes))
    }

    /// The features of the columns that `read` gives, and which of them are speeds.
    fn features(
        &self,
        mut read: impl FnMut(&str) -> Result<Vec<f64>>,
    ) -> Result<(Matrix, Vec<usize>)> {
        let (mut columns, mut speeds) = (Vec::new(), Vec::new());
        for wind in &self.winds {
            match wind {
                Wind::Components(u, v) => {
                    let (u, v) = (read(u)?, read(v)?);
                    let speed = u.iter().zip(&v).map(|(&u, &v)| wind::speed(u, v)).collect();
                    columns.extend([u, v, speed]);
                }
                Wind::Polar(speed, direction) => {
                    let speed = read(speed)?;
                    let pairs = speed.iter().zip(read(direction)?);
                    let (u, v) = pairs.map(|(&speed, from)| wind::components(speed, from)).unzip();
                    columns.extend([u, v, speed]);
                }
                Wind::Speed(speed) => columns.push(read(speed)?),
            }
            speeds.push(columns.len() - 1);
        }
        for name in &self.others {
            columns.push(read(name)?);
        }
        Ok((Matrix::from_columns(columns)?, speeds))
    }
}
