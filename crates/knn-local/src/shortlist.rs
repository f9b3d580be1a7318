//! A fast first pass in `f32` that is sure to keep every one of the k nearest rows.

use forecast_core::MatrixView;
use rayon::prelude::*;
use simd_math::dispatch;
use simd_math::pairs::{Panels, Points, TILE};

/// The rows that are scored at a time; their panels stay in the processor's cache.
const STRIP: usize = 512;
/// How many rows the centre is taken from.
const CENTRE_SAMPLE: usize = 63;
/// Beyond this distance of a query from the centre, its scores could overflow.
const MAX_REACH: f64 = 1e12;

/// Rows, centred and scaled into the unit cube.
#[derive(Clone, Debug)]
pub(crate) struct Screen {
    centre: Vec<f64>,
    scale: f64,
    rows: usize,
    strips: Vec<Panels<f32>>,
}

impl Screen {
    pub(crate) fn new(x: MatrixView<'_>) -> Self {
        // Rounding grows with the distance from the centre, which a spike must not drag along.
        let median = |column| {
            let sample = x.column(column).step_by(x.rows().div_ceil(CENTRE_SAMPLE));
            let mut sample: Vec<f64> = sample.collect();
            sample.sort_by(f64::total_cmp);
            sample[sample.len() / 2]
        };
        let centre: Vec<f64> = (0..x.columns()).map(median).collect();
        let mut reaches = vec![0.0; x.columns()];
        for row in x.iter_rows() {
            for ((reach, value), centre) in reaches.iter_mut().zip(row).zip(&centre) {
                *reach = (value - centre).abs().max(*reach);
            }
        }
        let scale = reaches.into_iter().fold(f64::MIN_POSITIVE, f64::max).recip();
        let screen = Self { centre, scale, rows: x.rows(), strips: Vec::new() };
        let strip = |first: usize| {
            let points = screen.embed(x.slice_rows(first..first + STRIP));
            points.panels(0..points.count())
        };
        let strips = (0..x.rows()).into_par_iter().step_by(STRIP).map(strip).collect();
        Self { strips, ..screen }
    }

    /// For each query, rows among which are its `k` nearest, ties included.
    pub(crate) fn shortlists(&self, queries: MatrixView<'_>, k: usize) -> Vec<Vec<usize>> {
        let points = self.embed(queries);
        let all: Vec<usize> = (0..queries.rows()).collect();
        let rounding = (self.centre.len() + 4) as f32 * f32::EPSILON;
        let new_list = |&query: &usize| Shortlist::new(k, -points.offset(query), rounding);
        let mut lists: Vec<Shortlist> = all.iter().map(new_list).collect();
        let mut scores = vec![0.0; TILE * STRIP];
        for (first, strip) in (0..self.rows).step_by(STRIP).zip(&self.strips) {
            let len = STRIP.min(self.rows - first);
            for (tile, lists) in all.chunks(TILE).zip(lists.chunks_mut(TILE)) {
                strip.score(&points, tile, &mut scores);
                for (list, scores) in lists.iter_mut().zip(scores.chunks(strip.stride())) {
                    dispatch!(|_| list.offer(first, &scores[..len]));
                }
            }
        }
        lists.into_iter().map(Shortlist::finish).collect()
    }

    /// Points whose scores are minus half their squared distances.
    fn embed(&self, x: MatrixView<'_>) -> Points<f32> {
        let mut points = Points::new(x.columns(), x.rows());
        for row in x.iter_rows() {
            let scaled = row.iter().zip(&self.centre).map(|(a, b)| (a - b) * self.scale);
            points.push(scaled, |squared_norm| -0.5 * squared_norm);
        }
        points
    }
}

/// The rows that may still be among the nearest of one query.
struct Shortlist {
    k: usize,
    /// Half the query's squared norm.
    size: f32,
    rounding: f32,
    /// A row that scores below this is out.
    bar: f32,
    entries: Vec<(f32, usize)>,
    /// The length at which the bar is raised next.
    limit: usize,
}

impl Shortlist {
    fn new(k: usize, size: f32, rounding: f32) -> Self {
        // Where the bound in `prune` fails, nothing is pruned and the exact pass sees every row.
        let is_bounded = f64::from(size) < MAX_REACH.powi(2) && rounding < 0.01;
        let limit = if is_bounded { 2 * k + 16 } else { usize::MAX };
        Self { k, size, rounding, bar: f32::NEG_INFINITY, entries: Vec::new(), limit }
    }

    /// Considers the rows from `first` on.
    #[inline(always)]
    fn offer(&mut self, first: usize, scores: &[f32]) {
        let (chunks, rest) = scores.as_chunks::<32>();
        for (index, chunk) in chunks.iter().enumerate() {
            self.offer_chunk(first + 32 * index, chunk);
        }
        self.offer_chunk(first + 32 * chunks.len(), rest);
    }

    #[inline(always)]
    fn offer_chunk(&mut self, first: usize, scores: &[f32]) {
        let mut passed = 0u32;
        for (at, &score) in scores.iter().enumerate() {
            passed |= u32::from(score >= self.bar || score.is_nan()) << at;
        }
        while passed != 0 {
            let at = passed.trailing_zeros() as usize;
            self.entries.push((scores[at], first + at));
            passed &= passed - 1;
        }
        if self.entries.len() >= self.limit {
            self.prune();
        }
    }

    /// A row at distance D from the query q has a norm of at most ‖q‖ + D, so its score is off by
    /// less than `rounding` · (4‖q‖² + D²). That error counts twice: for the k-th row and its rival.
    fn prune(&mut self) {
        let kth = self.entries.select_nth_unstable_by(self.k - 1, |a, b| b.0.total_cmp(&a.0)).1.0;
        let bar = kth - self.rounding * (20.0 * self.size + 5.0 * kth.abs()) - 1e-30;
        self.entries.retain(|entry| entry.0 >= bar || entry.0.is_nan() || bar.is_nan());
        (self.bar, self.limit) = (bar.max(self.bar), 2 * self.entries.len() + 16);
    }

    fn finish(mut self) -> Vec<usize> {
        if self.limit < usize::MAX {
            self.prune();
        }
        self.entries.into_iter().map(|entry| entry.1).collect()
    }
}
