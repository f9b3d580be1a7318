use forecast_core::{Error, MatrixView, Result};
use rayon::prelude::*;

/// The time grows with the square of the points at least.
const MAX_POINTS: usize = 5000;

/// Quality-threshold clustering of the rows of `points`: the rows of each cluster, largest first.
///
/// Around every point it gathers the nearest ones for as long as all stay within `threshold` of
/// their mean. It keeps the largest such group, removes it, and repeats. Ties go to the earlier row.
///
/// Fails if `threshold` is negative or NaN, a value is missing, or there are over 5,000 rows.
///
/// ```
/// use forecast_core::Matrix;
/// use ts_preprocess::quality_threshold;
///
/// let points = Matrix::from_rows([[9.0], [1.0], [2.0], [8.0], [3.0]])?;
/// assert_eq!(quality_threshold(points.view(), 1.0)?, [vec![1, 2, 4], vec![0, 3]]);
/// # Ok::<(), forecast_core::Error>(())
/// ```
pub fn quality_threshold(points: MatrixView<'_>, threshold: f64) -> Result<Vec<Vec<usize>>> {
    Ok(clusters(points, threshold)?.collect())
}

/// The same clusters one by one, for a caller that may not need them all.
pub(super) fn clusters(
    points: MatrixView<'_>,
    threshold: f64,
) -> Result<impl Iterator<Item = Vec<usize>>> {
    Error::check_range("threshold", threshold, 0.0..=f64::INFINITY)?;
    if points.rows() > MAX_POINTS {
        let rows = points.rows();
        return Err(Error::data(format!(
            "{rows} points are too many to cluster; give {MAX_POINTS}"
        )));
    }
    points.check_finite()?;
    let mut left: Vec<usize> = (0..points.rows()).collect();
    let mut groups: Vec<Option<Group>> = vec![None; left.len()];
    Ok(std::iter::from_fn(move || {
        groups.par_iter_mut().zip(&left).for_each(|(group, &seed)| {
            group.get_or_insert_with(|| Group::around(seed, &left, points, threshold));
        });
        let largest = groups.iter().flatten().rev().max_by_key(|group| group.size)?;
        let mut cluster: Vec<usize> =
            largest.tried[..largest.size].iter().map(|&row| row.into()).collect();
        cluster.sort_unstable();
        let taken = |row: usize| cluster.binary_search(&row).is_ok();
        // A group that never looked at a removed point would come out the same again.
        let untouched = |group: &Group| !group.tried.iter().any(|&row| taken(row.into()));
        (left, groups) = (left.drain(..).zip(groups.drain(..)))
            .filter(|(row, _)| !taken(*row))
            .map(|(row, group)| (row, group.filter(untouched)))
            .unzip();
        Some(cluster)
    }))
}

#[derive(Clone)]
struct Group {
    /// The members, then the point that did not fit.
    tried: Vec<u16>,
    size: usize,
}

impl Group {
    fn around(seed: usize, left: &[usize], points: MatrixView<'_>, threshold: f64) -> Self {
        let mut centre = points.row(seed).to_vec();
        let others = left.iter().filter(|&&row| row != seed);
        let mut others: Vec<_> =
            others.map(|&row| (distance(points.row(row), &centre), row)).collect();
        others.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let mut tried = vec![seed as u16];
        // An upper bound on the members' distance from the centre, which spares most checks.
        let mut radius: f64 = 0.0;
        for (_, row) in others {
            tried.push(row as u16);
            let (point, count) = (points.row(row), tried.len() as f64);
            let shift = distance(point, &centre) / count;
            centre.iter_mut().zip(point).for_each(|(mean, x)| *mean += (x - *mean) / count);
            radius = (radius + shift).max(shift * (count - 1.0));
            if radius > threshold {
                let distances = tried.iter().map(|&row| distance(points.row(row.into()), &centre));
                radius = distances.fold(0.0, f64::max);
            }
            if radius > threshold {
                return Self { size: tried.len() - 1, tried };
            }
        }
        Self { size: tried.len(), tried }
    }
}

pub(super) fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}
