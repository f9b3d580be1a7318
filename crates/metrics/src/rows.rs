use forecast_core::{Error, Result};

/// A number that can be scored: `f32` or `f64`.
pub trait Float: Copy + Into<f64> + sealed::Sealed {}

impl Float for f32 {}
impl Float for f64 {}

mod sealed {
    pub trait Sealed {}

    impl Sealed for f32 {}
    impl Sealed for f64 {}
}

/// Columns of one length, without an infinite value and with at least one complete row.
pub(crate) struct Rows<'a, T, const N: usize> {
    columns: [&'a [T]; N],
    count: usize,
}

impl<'a, T: Float, const N: usize> Rows<'a, T, N> {
    /// The actual values are the first column.
    pub(crate) fn new(columns: [&'a [T]; N]) -> Result<Self> {
        let len = columns[0].len();
        for column in columns {
            if column.len() != len {
                let given = column.len();
                return Err(Error::data(format!("there are {len} actuals but {given} forecasts")));
            }
            if let Some(row) = column.iter().position(|&value| value.into().is_infinite()) {
                return Err(Error::data(format!("row {row} is infinite; NaN marks a gap")));
            }
        }
        match (Self { columns, count: 0 }).complete().count() {
            0 => Err(Error::data("nothing to score: no row has both an actual and a forecast")),
            count => Ok(Self { columns, count }),
        }
    }

    /// The number of complete rows.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// Every row, or `None` where a value is missing.
    pub(crate) fn all(&self) -> impl Iterator<Item = Option<[f64; N]>> {
        (0..self.columns[0].len()).map(|index| {
            let row = self.columns.map(|column| column[index].into());
            (!row.iter().any(|value| value.is_nan())).then_some(row)
        })
    }

    pub(crate) fn complete(&self) -> impl Iterator<Item = [f64; N]> {
        self.all().flatten()
    }

    /// The mean of `term` over the complete rows.
    pub(crate) fn mean(&self, term: impl Fn([f64; N]) -> f64) -> Result<f64> {
        finite(self.complete().map(term).sum::<f64>() / self.count as f64)
    }
}

pub(crate) fn finite(score: f64) -> Result<f64> {
    if score.is_finite() {
        return Ok(score);
    }
    Err(Error::numerical("the values are too large to score; rescale them"))
}
