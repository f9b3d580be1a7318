//! Groups of rows that lie close together, so that a search can skip most groups whole.
//!
//! Weather and lagged values vary mostly along a few directions. The rows are split like a k-d tree
//! along those, and the distance to a group's box there is a lower bound for all its rows.

use simd_math::{add_scaled, dot};

/// The most rows in a group.
pub(crate) const GROUP: usize = 128;
const AXES: usize = 4;
const POWER_ITERATIONS: usize = 6;

/// A position along the axes.
pub(crate) type Shadow = [f64; AXES];

/// Orthonormal directions in which the rows vary most; fewer if they span fewer.
#[derive(Clone, Debug)]
pub(crate) struct Axes(Vec<Vec<f64>>);

impl Axes {
    /// Power iteration on a centred `sample`. Rough axes only make the bounds looser.
    pub(crate) fn of(mut sample: Vec<Vec<f64>>) -> Self {
        let longest = |sample: &[Vec<f64>]| {
            sample
                .iter()
                .max_by(|a, b| dot(a, a).total_cmp(&dot(b, b)))
                .cloned()
                .unwrap_or_default()
        };
        // What is left below this is rounding, which is not orthogonal to the earlier axes.
        let noise = 1e-8 * dot(&longest(&sample), &longest(&sample)) + 1e-100;
        let mut axes = Vec::new();
        while axes.len() < AXES {
            let mut axis = longest(&sample);
            if !(noise..f64::INFINITY).contains(&dot(&axis, &axis)) {
                break;
            }
            for _ in 0..POWER_ITERATIONS {
                let mut next = vec![0.0; axis.len()];
                sample.iter().for_each(|row| add_scaled(&mut next, dot(row, &axis), row));
                let norm = dot(&next, &next).sqrt();
                axis = next.iter().map(|value| value / norm).collect();
            }
            for row in &mut sample {
                let along = dot(row, &axis);
                add_scaled(row, -along, &axis);
            }
            axes.push(axis);
        }
        Self(axes)
    }

    pub(crate) fn shadow(&self, row: &[f64]) -> Shadow {
        std::array::from_fn(|axis| self.0.get(axis).map_or(0.0, |axis| dot(row, axis)))
    }
}

/// The box around some shadows.
#[derive(Clone, Debug)]
pub(crate) struct Bounds {
    low: Shadow,
    high: Shadow,
}

impl Bounds {
    pub(crate) fn around(rows: &[(usize, Shadow)]) -> Self {
        let (mut low, mut high) = ([f64::INFINITY; AXES], [f64::NEG_INFINITY; AXES]);
        for (_, shadow) in rows {
            for axis in 0..AXES {
                (low[axis], high[axis]) =
                    (low[axis].min(shadow[axis]), high[axis].max(shadow[axis]));
            }
        }
        Self { low, high }
    }

    /// No row inside is nearer than the root of this to a query with that `shadow`.
    pub(crate) fn squared_distance(&self, shadow: &Shadow) -> f64 {
        let gap = |axis: usize| (self.low[axis] - shadow[axis]).max(shadow[axis] - self.high[axis]);
        (0..AXES).map(|axis| gap(axis).max(0.0).powi(2)).sum()
    }
}

/// Reorders numbered shadows so that each chunk of [`GROUP`] has a small box.
pub(crate) fn arrange(rows: &mut [(usize, Shadow)]) {
    if rows.len() <= GROUP {
        return;
    }
    let spread = |axis: usize| {
        let mean = rows.iter().map(|row| row.1[axis]).sum::<f64>() / rows.len() as f64;
        rows.iter().map(|row| (row.1[axis] - mean).abs()).sum::<f64>()
    };
    let spreads: Shadow = std::array::from_fn(spread);
    let widest = (0..AXES).max_by(|&a, &b| spreads[a].total_cmp(&spreads[b])).unwrap_or(0);
    let middle = rows.len().div_ceil(GROUP) / 2 * GROUP;
    rows.select_nth_unstable_by(middle, |a, b| a.1[widest].total_cmp(&b.1[widest]));
    let (below, above) = rows.split_at_mut(middle);
    arrange(below);
    arrange(above);
}
