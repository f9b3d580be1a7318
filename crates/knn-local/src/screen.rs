//! A fast first pass in `f32` that is sure to keep every one of the k nearest rows.

use forecast_core::MatrixView;
use rayon::prelude::*;
use simd_math::dispatch;
use simd_math::pairs::{Panels, Points, TILE};

use crate::partition::{Axes, Bounds, GROUP, Shadow, arrange};
use crate::shortlist::Shortlist;

/// How many rows the centre and the axes are taken from.
const SAMPLE: usize = 255;

/// Rows in groups. A *score* is minus half a squared distance.
#[derive(Clone, Debug)]
pub(crate) struct Screen {
    frame: Frame,
    axes: Axes,
    groups: Vec<Group>,
}

/// Centres the rows, and scales them into the unit cube.
#[derive(Clone, Debug)]
struct Frame {
    centre: Vec<f64>,
    scale: f64,
}

#[derive(Clone, Debug)]
struct Group {
    rows: Vec<usize>,
    bounds: Bounds,
    panels: Panels<f32>,
}

impl Screen {
    pub(crate) fn new(x: MatrixView<'_>) -> Self {
        let sample: Vec<&[f64]> = x.iter_rows().step_by(x.rows().div_ceil(SAMPLE)).collect();
        let frame = Frame::new(x, &sample);
        let axes = Axes::of(sample.iter().map(|row| frame.place(row)).collect());
        let shadow = |row: usize| (row, axes.shadow(&frame.place(x.row(row))));
        let mut shadows: Vec<_> = (0..x.rows()).into_par_iter().map(shadow).collect();
        arrange(&mut shadows);
        let group = |members: &[(usize, Shadow)]| {
            let rows: Vec<usize> = members.iter().map(|member| member.0).collect();
            let panels = frame.embed(x, &rows).panels(0..rows.len());
            Group { rows, bounds: Bounds::around(members), panels }
        };
        let groups = shadows.par_chunks(GROUP).map(group).collect();
        Self { frame, axes, groups }
    }

    /// For each query, rows among which are its `k` nearest, ties included.
    pub(crate) fn shortlists(&self, queries: MatrixView<'_>, k: usize) -> Vec<Vec<usize>> {
        let all: Vec<usize> = (0..queries.rows()).collect();
        let points = self.frame.embed(queries, &all);
        let new_list = |&query: &usize| Shortlist::new(k, -points.offset(query), queries.columns());
        let mut lists: Vec<Shortlist> = all.iter().map(new_list).collect();
        let prospects: Vec<_> = queries.iter_rows().map(|query| self.prospects(query, k)).collect();
        let (mut scores, mut visitors) = ([0.0; TILE * GROUP], Vec::new());
        // The nearest groups come first, so that the bar is high when the others are considered.
        for nearest in [true, false] {
            for (index, group) in self.groups.iter().enumerate() {
                visitors.clear();
                visitors.extend(all.iter().filter(|&&query| {
                    let (ceilings, near) = &prospects[query];
                    (ceilings[index] >= *near) == nearest && lists[query].admits(ceilings[index])
                }));
                for tile in visitors.chunks(TILE) {
                    group.panels.score(&points, tile, &mut scores);
                    for (&query, scores) in tile.iter().zip(scores.chunks(group.panels.stride())) {
                        dispatch!(|_| lists[query].offer(&group.rows, scores));
                    }
                }
            }
            lists.iter_mut().for_each(Shortlist::prune);
        }
        lists.into_iter().map(Shortlist::into_rows).collect()
    }

    /// The best score that each group could hold, and the one from which a group counts as near.
    fn prospects(&self, query: &[f64], k: usize) -> (Vec<f32>, f32) {
        let shadow = self.axes.shadow(&self.frame.place(query));
        let ceiling = |group: &Group| -0.5 * group.bounds.squared_distance(&shadow) as f32;
        let ceilings: Vec<f32> = self.groups.iter().map(ceiling).collect();
        let last_near = (2 + 2 * k / GROUP).min(ceilings.len() - 1);
        let near = *ceilings.clone().select_nth_unstable_by(last_near, |a, b| b.total_cmp(a)).1;
        (ceilings, near)
    }
}

impl Frame {
    fn new(x: MatrixView<'_>, sample: &[&[f64]]) -> Self {
        // Rounding grows with the distance from the centre, which a spike must not drag along.
        let median = |column: usize| {
            let mut values: Vec<f64> = sample.iter().map(|row| row[column]).collect();
            *values.select_nth_unstable_by(sample.len() / 2, f64::total_cmp).1
        };
        let centre: Vec<f64> = (0..x.columns()).map(median).collect();
        let mut reaches = vec![0.0; x.columns()];
        for row in x.iter_rows() {
            for ((reach, value), centre) in reaches.iter_mut().zip(row).zip(&centre) {
                *reach = (value - centre).abs().max(*reach);
            }
        }
        let reach = reaches.into_iter().fold(0.0, f64::max);
        Self { centre, scale: if reach.is_normal() { reach.recip() } else { 1.0 } }
    }

    fn place(&self, row: &[f64]) -> Vec<f64> {
        row.iter().zip(&self.centre).map(|(value, centre)| (value - centre) * self.scale).collect()
    }

    fn embed(&self, x: MatrixView<'_>, rows: &[usize]) -> Points<f32> {
        let mut points = Points::new(x.columns(), rows.len());
        for &row in rows {
            points.push(self.place(x.row(row)), |squared_norm| -0.5 * squared_norm);
        }
        points
    }
}
