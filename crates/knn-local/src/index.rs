use std::sync::OnceLock;

use forecast_core::{Error, Matrix, MatrixView, Result};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use simd_math::{Simd, dispatch, distance};

use crate::Distance;
use crate::screen::Screen;
use crate::whitening::Whitening;

/// The queries that are searched together.
const BLOCK: usize = 96;

/// One of a query's nearest rows.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Neighbour {
    /// Its index among the rows, in the order in which they were given.
    pub row: usize,
    /// Its distance from the query.
    pub distance: f64,
}

/// Exact search for the nearest rows of a table.
///
/// At worst every query is compared with every row, in blocks, so time grows with their product and
/// memory with the table alone. Euclidean and Mahalanobis searches skip groups of rows that are too
/// far away, screen the rest in `f32` with a bound on the rounding, and rank those that pass in `f64`.
///
/// ```
/// use forecast_core::{Matrix, MatrixView};
/// use knn_local::{Distance, NeighbourIndex};
///
/// let x = Matrix::from_rows([[9.0, 9.0], [3.0, 4.0], [0.0, 5.0]])?;
/// let index = NeighbourIndex::new(x.view(), Distance::Euclidean)?;
/// let nearest = index.search(MatrixView::from_row(&[0.0, 0.0]), 1)?[0][0];
/// assert_eq!((nearest.row, nearest.distance), (1, 5.0)); // The first of two at that distance.
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "UncheckedIndex")]
pub struct NeighbourIndex {
    rows: Matrix,
    distance: Distance,
    whitening: Option<Whitening>,
    #[serde(skip)]
    prepared: OnceLock<Prepared>,
}

#[derive(Clone, Debug)]
struct Prepared {
    whitened: Option<Matrix>,
    screen: Option<Screen>,
}

impl NeighbourIndex {
    /// Copies the rows of `x`. Fails if it is empty or a value is not finite.
    pub fn new(x: MatrixView<'_>, distance: Distance) -> Result<Self> {
        Self::from_matrix(x.to_matrix(), distance)
    }

    pub(crate) fn from_matrix(rows: Matrix, distance: Distance) -> Result<Self> {
        let mut index = Self::try_from(UncheckedIndex { rows, distance, whitening: None })?;
        if distance == Distance::Mahalanobis {
            index.whitening = Some(Whitening::fit(index.rows())?);
        }
        Ok(index)
    }

    /// The rows, in the order in which they were given.
    pub fn rows(&self) -> MatrixView<'_> {
        self.rows.view()
    }

    /// Appends the rows of `x`. A Mahalanobis distance keeps the covariance that it has.
    ///
    /// Fails, and changes nothing, on the wrong number of columns or a value that is not finite.
    pub fn add_rows(&mut self, x: MatrixView<'_>) -> Result<()> {
        x.check_columns(self.rows.columns())?;
        x.check_finite()?;
        self.prepared.take();
        x.iter_rows().try_for_each(|row| self.rows.push_row(row))
    }

    /// The `k` nearest rows of each query, nearest first. Ties go to the earlier row.
    ///
    /// Fails if `k` is zero or exceeds the rows, on the wrong number of columns, or on a value or
    /// distance that is not finite.
    pub fn search(&self, queries: MatrixView<'_>, k: usize) -> Result<Vec<Vec<Neighbour>>> {
        self.map(queries, k, |_, neighbours| Ok(neighbours))
    }

    /// Searches in parallel, and hands each query with its neighbours to `then` at once, so that
    /// few are held at a time.
    pub(crate) fn map<T: Send>(
        &self,
        queries: MatrixView<'_>,
        k: usize,
        then: impl Fn(&[f64], Vec<Neighbour>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        check_count(k, self.rows.rows())?;
        queries.check_columns(self.rows.columns())?;
        queries.check_finite()?;
        let Prepared { whitened, screen } = self.prepared();
        let rows = whitened.as_ref().unwrap_or(&self.rows).view();
        let search_block = |first: usize| {
            let block = queries.slice_rows(first..first + BLOCK);
            let mapped = self.whitening.as_ref().map(|whitening| whitening.apply(block));
            let mapped = mapped.as_ref().map_or(block, Matrix::view);
            let lists = screen.as_ref().map(|screen| screen.shortlists(mapped, k));
            let finish = |at: usize| {
                let list = lists.as_ref().map(|lists| &lists[at][..]);
                then(block.row(at), self.rank(rows, list, mapped.row(at), k)?)
            };
            (0..block.rows()).into_par_iter().map(finish).collect::<Result<Vec<T>>>()
        };
        let blocks = (0..queries.rows()).into_par_iter().step_by(BLOCK).map(search_block);
        Ok(blocks.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    fn prepared(&self) -> &Prepared {
        // Not `get_or_init`: a thread that waits for parallel work may take up another search.
        self.prepared.get().unwrap_or_else(|| {
            let whitened = self.whitening.as_ref().map(|whitening| whitening.apply(self.rows()));
            let rows = whitened.as_ref().unwrap_or(&self.rows).view();
            let screen = self.is_squared().then(|| Screen::new(rows));
            self.prepared.get_or_init(|| Prepared { whitened, screen })
        })
    }

    /// The `k` nearest among the `shortlist`, or among all `rows`.
    fn rank(
        &self,
        rows: MatrixView<'_>,
        shortlist: Option<&[usize]>,
        query: &[f64],
        k: usize,
    ) -> Result<Vec<Neighbour>> {
        let unmeasured = |row| Neighbour { row, distance: 0.0 };
        let mut found: Vec<Neighbour> = match shortlist {
            Some(list) => list.iter().copied().map(unmeasured).collect(),
            None => (0..rows.rows()).map(unmeasured).collect(),
        };
        dispatch!(|simd| self.measure(simd, rows, query, &mut found));
        let order = |a: &Neighbour, b: &Neighbour| {
            a.distance.total_cmp(&b.distance).then(a.row.cmp(&b.row))
        };
        found.select_nth_unstable_by(k - 1, order);
        let mut nearest = found[..k].to_vec();
        nearest.sort_unstable_by(order);
        if !nearest.iter().all(|neighbour| neighbour.distance.is_finite()) {
            return Err(Error::numerical("the distances overflow; rescale the features"));
        }
        if self.is_squared() {
            nearest.iter_mut().for_each(|neighbour| neighbour.distance = neighbour.distance.sqrt());
        }
        Ok(nearest)
    }

    #[inline(always)]
    fn measure<S: Simd>(
        &self,
        simd: S,
        rows: MatrixView<'_>,
        query: &[f64],
        out: &mut [Neighbour],
    ) {
        for neighbour in out {
            let row = rows.row(neighbour.row);
            neighbour.distance = match self.distance {
                Distance::Manhattan => distance::manhattan(simd, row, query),
                Distance::Chebyshev => distance::chebyshev(simd, row, query),
                _ => distance::squared_euclidean(simd, row, query),
            };
        }
    }

    fn is_squared(&self) -> bool {
        matches!(self.distance, Distance::Euclidean | Distance::Mahalanobis)
    }
}

/// Fails unless `k` neighbours can be found among `rows`.
pub(crate) fn check_count(k: usize, rows: usize) -> Result<()> {
    match k {
        0 => Err(Error::parameter("neighbours", "must be at least 1")),
        _ if k > rows => Err(Error::too_short(format!("a search for {k} neighbours"), k, rows)),
        _ => Ok(()),
    }
}

#[derive(Deserialize)]
struct UncheckedIndex {
    rows: Matrix,
    distance: Distance,
    whitening: Option<Whitening>,
}

impl TryFrom<UncheckedIndex> for NeighbourIndex {
    type Error = Error;

    fn try_from(UncheckedIndex { rows, distance, whitening }: UncheckedIndex) -> Result<Self> {
        if rows.values().is_empty() {
            return Err(Error::data("a neighbour search needs at least one row and one column"));
        }
        rows.view().check_finite()?;
        if whitening.as_ref().is_some_and(|whitening| !whitening.takes(rows.columns())) {
            return Err(Error::model_file("the covariance does not fit the rows"));
        }
        Ok(Self { rows, distance, whitening, prepared: OnceLock::new() })
    }
}
