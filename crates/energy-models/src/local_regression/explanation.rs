use std::fmt;

use forecast_core::Grid;
use jiff::Timestamp;
use knn_local::NeighbourExplanation;

/// The neighbours that the summary lists.
const LISTED: usize = 5;

/// What one value of a [`LocalRegression`](super::LocalRegression) forecast rests on. It prints as
/// a summary.
#[derive(Debug)]
pub struct ForecastExplanation {
    /// Starts at the time explained.
    pub(super) grid: Grid,
    pub(super) value: f64,
    pub(super) names: Vec<String>,
    pub(super) inputs: Vec<f64>,
    pub(super) neighbour_times: Vec<Timestamp>,
    pub(super) local: NeighbourExplanation,
}

impl ForecastExplanation {
    /// The stamp of the value.
    pub fn time(&self) -> Timestamp {
        self.grid.start()
    }

    /// The value forecast, after the bounds.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The names of the features, and then the target's: the columns of the [`NeighbourExplanation`].
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The features at that time.
    pub fn inputs(&self) -> &[f64] {
        &self.inputs
    }

    /// The stamps of the neighbours, nearest first.
    pub fn neighbour_times(&self) -> &[Timestamp] {
        &self.neighbour_times
    }

    /// The neighbours' distances, values, quartiles and correlations, and the local coefficients.
    pub fn local(&self) -> &NeighbourExplanation {
        &self.local
    }
}

impl fmt::Display for ForecastExplanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { grid, value, names, inputs, neighbour_times, local } = self;
        let (time, count, target) = (grid.format(self.time()), neighbour_times.len(), inputs.len());
        writeln!(f, "{} at {time}: {value:.3}, from {count} neighbours", names[target])?;
        writeln!(f, "\n{:26}{:>12}{:>12}", "nearest", "distance", names[target])?;
        let neighbours =
            neighbour_times.iter().zip(local.neighbours()).zip(local.table().column(target));
        for ((&time, near), power) in neighbours.take(LISTED) {
            writeln!(f, "{:26}{:12.3}{power:12.3}", grid.format(time), near.distance)?;
        }

        write!(f, "\n{:26}", "")?;
        for title in ["now", "25 %", "50 %", "75 %", "correlation", "coefficient"] {
            write!(f, "{title:>12}")?;
        }
        let (quartiles, correlations) = (local.quartiles(), local.correlations());
        for (column, name) in names.iter().enumerate() {
            write!(f, "\n{name:26}{:12.3}", inputs.get(column).unwrap_or(value))?;
            let coefficient = local.coefficients().and_then(|all| all.get(column).copied());
            let figures = quartiles.column(column).chain([correlations.row(target)[column]]);
            figures.chain(coefficient).try_for_each(|figure| write!(f, "{figure:12.3}"))?;
        }
        Ok(())
    }
}
