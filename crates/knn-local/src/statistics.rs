use forecast_core::{Matrix, MatrixView};
use simd_math::dense::{self, View, ViewMut, Write};

/// Values with positive weights, in rising order.
pub(crate) struct Sample(Vec<(f64, f64)>);

impl Sample {
    /// Takes `(value, weight)` pairs, of which one must have a positive weight.
    pub(crate) fn new(pairs: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut pairs: Vec<_> = pairs.filter(|pair| pair.1 > 0.0).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self(pairs)
    }

    /// The quantile at `level`. With equal weights the i-th of k values stands at i / (k + 1),
    /// which is the chance that one more value falls below it.
    pub(crate) fn quantile(&self, level: f64) -> f64 {
        let total: f64 = self.0.iter().map(|pair| pair.1).sum();
        let wanted = 0.5 * total + (level - 0.5) * (total + total / self.0.len() as f64);
        let (mut below, mut previous) = (0.0, None);
        for &(value, weight) in &self.0 {
            let position = below + 0.5 * weight;
            if position >= wanted {
                return previous.map_or(value, |(before, at): (f64, f64)| {
                    (before + (value - before) * (wanted - at) / (position - at)).min(value)
                });
            }
            (below, previous) = (below + weight, Some((value, position)));
        }
        previous.map_or(f64::NAN, |last| last.0)
    }
}

/// The sample standard deviations of the columns, and their correlations. A constant column
/// correlates with nothing but itself.
pub(crate) fn correlations(x: MatrixView<'_>) -> (Vec<f64>, Matrix) {
    let (rows, columns, first) = (x.rows(), x.columns(), x.row(0));
    // Differences from one row keep a constant column exactly constant.
    let shifted = |row: usize, column: usize| x.row(row)[column] - first[column];
    let mean = |column| (0..rows).map(|row| shifted(row, column)).sum::<f64>() / rows as f64;
    let means: Vec<f64> = (0..columns).map(mean).collect();
    let centred =
        Matrix::from_fn(rows, columns, |row, column| shifted(row, column) - means[column]);
    let mut sums = Matrix::zeros(columns, columns);
    let out = ViewMut::new(sums.values_mut(), columns, columns);
    dense::gram_lower(out, Write::Replace, 1.0, View::new(centred.values(), rows, columns).t());
    let norms: Vec<f64> = (0..columns).map(|column| sums.row(column)[column].sqrt()).collect();
    let correlation = |i: usize, j: usize| match norms[i] * norms[j] {
        _ if i == j => 1.0,
        0.0 => 0.0,
        both => (sums.row(i.max(j))[i.min(j)] / both).clamp(-1.0, 1.0),
    };
    let matrix = Matrix::from_fn(columns, columns, correlation);
    (norms.iter().map(|norm| norm / (rows.max(2) as f64 - 1.0).sqrt()).collect(), matrix)
}
