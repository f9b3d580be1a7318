//! Sums of gradients by bin, and the best split that they allow.
//!
//! A row's gradient and weight are rounded to integers that share one word. Adding a row to a bin
//! is then one instruction, and sums are exact in any order, so threads cannot change a result.

use pulp::bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Arch, Simd, WithSimd};

/// The features in one histogram. It then fills half of a first-level cache.
pub(crate) const LANES: usize = 8;

/// A gradient in the upper half and a weight in the lower.
pub(crate) type Sum = i64;

/// The size to which the sums of all weights and of all gradients' magnitudes are scaled.
const FULL_SCALE: f64 = (1 << 30) as f64;

/// The factors that turn gradients and weights into integers.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    gradient: f64,
    weight: f64,
}

impl Scale {
    /// For rows whose gradients' magnitudes and weights have these sums.
    pub(crate) fn new(gradients: f64, weights: f64) -> Self {
        Self { gradient: FULL_SCALE / gradients.max(1e-290), weight: FULL_SCALE / weights }
    }

    #[inline]
    pub(crate) fn pack(self, gradient: f64, weight: f64) -> Sum {
        let (gradient, weight) = ((gradient * self.gradient) as i32, (weight * self.weight) as i32);
        (i64::from(gradient) << 32) + i64::from(weight.max(1))
    }

    /// A weight in the histogram's unit.
    pub(crate) fn weight(self, weight: f64) -> f64 {
        weight * self.weight
    }

    /// A [`Split::gain`] in the unit of the gradients.
    pub(crate) fn gain(self, gain: f64) -> f64 {
        gain * self.weight / self.gradient / self.gradient
    }
}

#[inline(always)]
fn unpack(sum: Sum) -> (i32, i32) {
    ((sum >> 32) as i32, sum as i32)
}

/// Sends the rows of a node to two children.
#[derive(Clone, Copy)]
pub(crate) struct Split {
    pub(crate) feature: usize,
    /// The last bin that goes left.
    pub(crate) bin: u8,
    pub(crate) missing_go_left: bool,
    /// The fall in the squared error of the gradients.
    pub(crate) gain: f64,
}

impl Split {
    /// The split with the larger gain; the first if they tie.
    pub(crate) fn better(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        let gain = |split: Option<Self>| split.map_or(0.0, |split| split.gain);
        if gain(second) > gain(first) { second } else { first }
    }
}

/// What a split of one node must meet.
#[derive(Clone, Copy)]
pub(crate) struct Rule {
    /// The least share of the node's weight on either side.
    least_share: f64,
    /// Added to each side's weight, in the histogram's unit.
    penalty: f64,
}

impl Rule {
    /// For a node of `rows`. Histograms hold no counts, so a side's weight stands in for its rows.
    pub(crate) fn new(rows: usize, min_leaf_rows: usize, penalty: f64) -> Self {
        let least_rows = if min_leaf_rows > 1 { min_leaf_rows as f64 - 0.5 } else { 0.0 };
        Self { least_share: least_rows / rows as f64, penalty }
    }
}

/// For each bin and each of [`LANES`] features, the sum over the rows in that bin or below.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Histogram {
    sums: [[Sum; LANES]; 256],
    height: usize,
}

impl Histogram {
    /// For bins below `height`.
    pub(crate) fn new(height: usize) -> Self {
        Self { sums: [[0; LANES]; 256], height }
    }

    /// Replaces the content by the sums of `rows`.
    #[inline(always)]
    pub(crate) fn fill(&mut self, rows: impl Iterator<Item = ([u8; LANES], Sum)>) {
        self.sums[..self.height].as_flattened_mut().fill(0);
        for (bins, sum) in rows {
            for (lane, bin) in bins.into_iter().enumerate() {
                let cell = &mut self.sums[usize::from(bin)][lane];
                *cell = cell.wrapping_add(sum);
            }
        }
        Arch::new().dispatch(RunningSums(self.sums[..self.height].as_flattened_mut()));
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.combine(other, Sum::wrapping_add);
    }

    pub(crate) fn subtract(&mut self, other: &Self) {
        self.combine(other, Sum::wrapping_sub);
    }

    fn combine(&mut self, other: &Self, operation: impl Fn(Sum, Sum) -> Sum) {
        let pairs =
            self.sums[..self.height].as_flattened_mut().iter_mut().zip(other.sums.as_flattened());
        vectorised(
            #[inline(always)]
            || pairs.for_each(|(sum, &other)| *sum = operation(*sum, other)),
        );
    }

    /// The split with the largest gain, if any gains. The lanes hold `features`.
    pub(crate) fn best_split(&self, features: &[usize; LANES], rule: Rule) -> Option<Split> {
        let (sums, missing) = (&self.sums[..self.height], self.sums[0]);
        let total = sums[self.height - 1][0];
        let search = |lefts: &[[Sum; LANES]], missing_go_left: bool| {
            let cell = best_cell(lefts.as_flattened(), total, rule)?;
            let (first, lane) = (cell / LANES, cell % LANES);
            let left = lefts[first][lane];
            // Bins that the node has no row in are shared out between the sides.
            let empty = lefts[first + 1..].iter().take_while(|bin| bin[lane] == left).count();
            let left_is_heavier = unpack(left).1 > unpack(total).1 / 2;
            Some(Split {
                feature: features[lane],
                bin: if first == 0 { 0 } else { (first + empty / 2) as u8 },
                missing_go_left: if missing[lane] == 0 { left_is_heavier } else { missing_go_left },
                gain: gain(left, total, rule.penalty)?,
            })
        };
        let with_missing = search(sums, true);
        if missing == [0; LANES] {
            return with_missing;
        }
        let without = |bin: &[Sum; LANES]| std::array::from_fn(|lane| bin[lane] - missing[lane]);
        Split::better(with_missing, search(&sums.iter().map(without).collect::<Vec<_>>(), false))
    }
}

/// Adds each bin to the next, which compilers do not vectorise on their own.
struct RunningSums<'a>(&'a mut [Sum]);

impl WithSimd for RunningSums<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let mut below = [simd.splat_u64s(0); LANES];
        let (vectors, _) = S::as_mut_simd_u64s(cast_slice_mut(self.0));
        for bin in vectors.chunks_exact_mut(LANES / S::U64_LANES) {
            for (sums, below) in bin.iter_mut().zip(&mut below) {
                *below = simd.add_u64s(*below, *sums);
                *sums = *below;
            }
        }
    }
}

/// `features` in groups of [`LANES`]; the last group is filled up with repeats.
pub(crate) fn in_lanes(features: &[usize]) -> impl Iterator<Item = [usize; LANES]> {
    features.chunks(LANES).map(|group| std::array::from_fn(|lane| group[lane % group.len()]))
}

/// Runs `work` with the widest vector instructions that the processor has.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    Arch::new().dispatch(work)
}

/// The index of the best left side. With the gradient G and the penalised weight W of both sides
/// together, and g and w of the left, the gain rises with (g − w·G/W)² / (w·(W − w)).
fn best_cell(lefts: &[Sum], total: Sum, rule: Rule) -> Option<usize> {
    // The index rides in the last bits of the score, so that one vector maximum finds both.
    const INDEX: i32 = 256 * LANES as i32 - 1;
    let (gradient, weight) = unpack(total);
    let least = ((rule.least_share * f64::from(weight)) as i32).max(1);
    let penalty = rule.penalty as f32;
    let mean = gradient as f32 / (weight as f32 + 2.0 * penalty);
    let best = vectorised(
        #[inline(always)]
        || {
            let mut best = 0;
            // Read as halves, twice as many sums fit in a vector.
            for (index, halves) in cast_slice::<_, [i32; 2]>(lefts).iter().enumerate() {
                let upper = usize::from(cfg!(target_endian = "little"));
                let (left_gradient, left_weight) = (halves[upper], halves[1 - upper]);
                let right_weight = weight.wrapping_sub(left_weight);
                let (left, right) = (left_weight as f32 + penalty, right_weight as f32 + penalty);
                let excess = left_gradient as f32 - left * mean;
                let score = excess * excess / (left * right);
                let key = (score.to_bits() as i32 | INDEX) ^ index as i32;
                best = best.max(if left_weight.min(right_weight) >= least { key } else { 0 });
            }
            best
        },
    );
    (best > INDEX).then_some((!best & INDEX) as usize)
}

/// The gain of a split, unless rounding could explain it.
fn gain(left: Sum, total: Sum, penalty: f64) -> Option<f64> {
    let score = |sum| {
        let (gradient, weight) = unpack(sum);
        f64::from(gradient).powi(2) / (f64::from(weight) + penalty)
    };
    let gain = score(left) + score(total - left) - score(total);
    (gain > 1e-12 * score(total)).then_some(gain)
}
