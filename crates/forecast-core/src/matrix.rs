use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// A row-major table of `f64`: a row per sample and a column per feature.
///
/// ```
/// use forecast_core::Matrix;
///
/// let x = Matrix::from_rows([[1.0, 2.0], [3.0, 4.0], [5.0, 6.0]])?;
/// assert_eq!((x.rows(), x.columns()), (3, 2));
/// assert_eq!(x.row(1), [3.0, 4.0]);
/// assert_eq!(x.view().slice_rows(1..3).column(0).sum::<f64>(), 8.0);
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "UncheckedMatrix")]
pub struct Matrix {
    rows: usize,
    columns: usize,
    values: Vec<f64>,
}

/// A borrowed [`Matrix`], or a row-major slice seen as one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MatrixView<'a> {
    rows: usize,
    columns: usize,
    values: &'a [f64],
}

impl Matrix {
    /// Takes `values` row by row. Fails unless there are `rows · columns` of them.
    pub fn new(rows: usize, columns: usize, values: impl Into<Vec<f64>>) -> Result<Self> {
        let values = values.into();
        MatrixView::new(rows, columns, &values)?;
        Ok(Self { rows, columns, values })
    }

    /// A matrix of zeros.
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, values: vec![0.0; rows.saturating_mul(columns)] }
    }

    /// A matrix of `value(row, column)`.
    pub fn from_fn(
        rows: usize,
        columns: usize,
        mut value: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        let mut values = Vec::with_capacity(rows.saturating_mul(columns));
        for row in 0..rows {
            values.extend((0..columns).map(|column| value(row, column)));
        }
        Self { rows, columns, values }
    }

    /// Copies `rows`. Fails if their lengths differ.
    pub fn from_rows(rows: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Self> {
        let mut matrix = Self::default();
        for row in rows {
            matrix.push_row(row.as_ref())?;
        }
        Ok(matrix)
    }

    /// Copies `columns`. Fails if their lengths differ.
    pub fn from_columns(columns: impl IntoIterator<Item = impl AsRef<[f64]>>) -> Result<Self> {
        let columns: Vec<_> = columns.into_iter().collect();
        let rows = columns.first().map_or(0, |first| first.as_ref().len());
        if let Some(odd) = columns.iter().position(|column| column.as_ref().len() != rows) {
            let len = columns[odd].as_ref().len();
            return Err(Error::data(format!("column {odd} has {len} values, not {rows}")));
        }
        Ok(Self::from_fn(rows, columns.len(), |row, column| columns[column].as_ref()[row]))
    }

    /// Appends a row. Fails if its length differs from that of the rows before it.
    pub fn push_row(&mut self, row: &[f64]) -> Result<()> {
        if self.rows > 0 && row.len() != self.columns {
            let (index, len, columns) = (self.rows, row.len(), self.columns);
            return Err(Error::data(format!("row {index} has {len} values, not {columns}")));
        }
        self.values.extend_from_slice(row);
        (self.rows, self.columns) = (self.rows + 1, row.len());
        Ok(())
    }

    /// Borrows the matrix.
    pub fn view(&self) -> MatrixView<'_> {
        MatrixView { rows: self.rows, columns: self.columns, values: &self.values }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// One row; empty if there is no such row.
    pub fn row(&self, index: usize) -> &[f64] {
        self.view().row(index)
    }

    /// One row to write to; empty if there is no such row.
    pub fn row_mut(&mut self, index: usize) -> &mut [f64] {
        let range = self.view().range_of(index..index.saturating_add(1));
        &mut self.values[range]
    }

    /// The values of one column; none if there is no such column.
    pub fn column(&self, index: usize) -> impl ExactSizeIterator<Item = f64> + Clone + '_ {
        self.view().column(index)
    }

    /// The rows in order.
    pub fn iter_rows(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        self.view().iter_rows()
    }

    /// All values, row by row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// All values to write to, row by row.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// Gives up the values, row by row.
    pub fn into_values(self) -> Vec<f64> {
        self.values
    }
}

impl<'a> MatrixView<'a> {
    /// Reads `values` row by row. Fails unless there are `rows · columns` of them.
    pub fn new(rows: usize, columns: usize, values: &'a [f64]) -> Result<Self> {
        if rows.checked_mul(columns) != Some(values.len()) {
            let count = values.len();
            return Err(Error::data(format!(
                "{count} values do not make {rows} rows of {columns}"
            )));
        }
        Ok(Self { rows, columns, values })
    }

    /// `values` as a single row.
    pub fn from_row(values: &'a [f64]) -> Self {
        Self { rows: 1, columns: values.len(), values }
    }

    /// The number of rows.
    pub fn rows(self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(self) -> usize {
        self.columns
    }

    /// One row; empty if there is no such row.
    #[inline]
    pub fn row(self, index: usize) -> &'a [f64] {
        &self.values[self.range_of(index..index.saturating_add(1))]
    }

    /// The values of one column; none if there is no such column.
    pub fn column(self, index: usize) -> impl ExactSizeIterator<Item = f64> + Clone + 'a {
        let rows = if index < self.columns { self.rows } else { 0 };
        (0..rows).map(move |row| self.values[row * self.columns + index])
    }

    /// The rows in order.
    pub fn iter_rows(self) -> impl ExactSizeIterator<Item = &'a [f64]> + Clone {
        (0..self.rows).map(move |row| self.row(row))
    }

    /// All values, row by row.
    pub fn values(self) -> &'a [f64] {
        self.values
    }

    /// The rows within `range`, which may reach past the end.
    pub fn slice_rows(self, range: std::ops::Range<usize>) -> Self {
        let rows = range.end.min(self.rows).saturating_sub(range.start);
        Self { rows, values: &self.values[self.range_of(range)], ..self }
    }

    /// Copies the rows at `indices`, in that order. Fails if there is no such row.
    pub fn select_rows(self, indices: &[usize]) -> Result<Matrix> {
        let mut values = Vec::with_capacity(indices.len() * self.columns);
        for &index in indices {
            if index >= self.rows {
                return Err(Error::data(format!("there is no row {index} among {}", self.rows)));
            }
            values.extend_from_slice(self.row(index));
        }
        Ok(Matrix { rows: indices.len(), columns: self.columns, values })
    }

    /// Copies the view.
    pub fn to_matrix(self) -> Matrix {
        Matrix { rows: self.rows, columns: self.columns, values: self.values.to_vec() }
    }

    /// Fails unless there are `count` columns, as a fitted model needs.
    pub fn check_columns(self, count: usize) -> Result<()> {
        if self.columns != count {
            let given = self.columns;
            return Err(Error::data(format!("the model takes {count} features, not {given}")));
        }
        Ok(())
    }

    /// Fails at the first value that is missing or infinite, and names its row and column.
    pub fn check_finite(self) -> Result<()> {
        self.check_each(f64::is_finite)
    }

    pub(crate) fn check_each(self, is_valid: impl Fn(f64) -> bool) -> Result<()> {
        // The fold has no early exit, so it vectorises.
        if self.values.iter().fold(true, |all, &value| all & is_valid(value)) {
            return Ok(());
        }
        let at = self.values.iter().position(|&value| !is_valid(value)).unwrap_or(0);
        let (row, column, value) = (at / self.columns, at % self.columns, self.values[at]);
        Err(Error::data(format!("row {row}, column {column} is {value}; fill it or drop the row")))
    }

    #[inline]
    fn range_of(self, rows: std::ops::Range<usize>) -> std::ops::Range<usize> {
        let end = rows.end.min(self.rows);
        rows.start.min(end) * self.columns..end * self.columns
    }
}

impl<'a> From<&'a Matrix> for MatrixView<'a> {
    fn from(matrix: &'a Matrix) -> Self {
        matrix.view()
    }
}

#[derive(Deserialize)]
struct UncheckedMatrix {
    rows: usize,
    columns: usize,
    values: Vec<f64>,
}

impl TryFrom<UncheckedMatrix> for Matrix {
    type Error = Error;

    fn try_from(UncheckedMatrix { rows, columns, values }: UncheckedMatrix) -> Result<Self> {
        Self::new(rows, columns, values)
    }
}

#[cfg(feature = "nalgebra")]
impl From<&nalgebra::DMatrix<f64>> for Matrix {
    fn from(matrix: &nalgebra::DMatrix<f64>) -> Self {
        Self::from_fn(matrix.nrows(), matrix.ncols(), |row, column| matrix[(row, column)])
    }
}

#[cfg(feature = "nalgebra")]
impl From<MatrixView<'_>> for nalgebra::DMatrix<f64> {
    fn from(view: MatrixView<'_>) -> Self {
        Self::from_row_slice(view.rows, view.columns, view.values)
    }
}

#[cfg(feature = "nalgebra")]
impl From<&Matrix> for nalgebra::DMatrix<f64> {
    fn from(matrix: &Matrix) -> Self {
        matrix.view().into()
    }
}
