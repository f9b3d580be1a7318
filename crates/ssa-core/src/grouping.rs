use forecast_core::{Matrix, Result};
use rayon::prelude::*;
use simd_math::dot;

use crate::SsaDecomposition;
use crate::decomposition::{diagonal_lengths, largest};
use crate::fourier::Fourier;
use crate::lanczos::norm;

/// Groups merge while their mean w-correlation is above this.
const INSEPARABLE: f64 = 0.5;

/// Eigentriples that belong together, from [`SsaDecomposition::groups`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SsaGroup {
    /// Their indices, rising.
    pub triples: Vec<usize>,
    /// The strongest period in steps; `None` for a trend, which is slower than the window.
    pub period: Option<f64>,
    /// The sum of their [shares](crate::Eigentriple::share).
    pub share: f64,
}

impl SsaDecomposition {
    /// The weighted correlations between the reconstructions from each of `triples` alone, in the
    /// order of their indices. Near ±1 two triples belong together, and near 0 they are separable.
    ///
    /// Fails on an index beyond the rank.
    ///
    /// ```
    /// # use ssa_core::SsaDecomposition;
    /// let values: Vec<f64> = (0..300).map(|t| 5.0 + (0.5 * f64::from(t)).sin()).collect();
    /// let correlations = SsaDecomposition::new(&values, 100, 3)?.w_correlations(0..3)?;
    /// assert!(correlations.row(0)[1].abs() < 0.01 && correlations.row(1)[2] > 0.99);
    /// # Ok::<(), forecast_core::Error>(())
    /// ```
    pub fn w_correlations(&self, triples: impl IntoIterator<Item = usize>) -> Result<Matrix> {
        let weights = diagonal_lengths(self.values().len(), self.window());
        let size = largest(self.values()).max(f64::MIN_POSITIVE);
        let roots: Vec<f64> = weights.map(f64::sqrt).collect();
        let unit = |index: usize| {
            let mut part = self.diagonal_average(&[index]);
            part.iter_mut().zip(&roots).for_each(|(value, root)| *value = *value / size * root);
            let length = norm(&part).max(f64::MIN_POSITIVE);
            part.into_iter().map(|value| value / length).collect::<Vec<_>>()
        };
        let units: Vec<_> = self.select(triples)?.into_par_iter().map(unit).collect();
        let correlation = |i: usize, j: usize| if i == j { 1.0 } else { dot(&units[i], &units[j]) };
        Ok(Matrix::from_fn(units.len(), units.len(), correlation))
    }

    /// Describes a group chosen by hand. Fails on an index beyond the rank.
    pub fn group(&self, triples: impl IntoIterator<Item = usize>) -> Result<SsaGroup> {
        Ok(self.describe(self.select(triples)?, &self.periodogram()))
    }

    /// Groups `triples` by their w-correlations, largest share first. A wave makes a pair, all that
    /// is slower than the window makes one trend, and triples of singular value zero are left out.
    ///
    /// Fails on an index beyond the rank. The crate's front page has an example.
    pub fn groups(&self, triples: impl IntoIterator<Item = usize>) -> Result<Vec<SsaGroup>> {
        let triples = self.select_nonzero(triples)?;
        let fourier = self.periodogram();
        let clusters = cluster(self.w_correlations(triples.iter().copied())?).into_iter();
        let describe = |members: Vec<usize>| {
            self.describe(members.into_iter().map(|member| triples[member]).collect(), &fourier)
        };
        let (mut groups, slow): (Vec<_>, Vec<_>) =
            clusters.map(describe).partition(|group| group.period.is_some());
        if !slow.is_empty() {
            let trend = self.select(slow.into_iter().flat_map(|group| group.triples))?;
            groups.push(SsaGroup { period: None, ..self.describe(trend, &fourier) });
        }
        groups.sort_by(|a, b| b.share.total_cmp(&a.share));
        Ok(groups)
    }

    /// For each of `periods`, in steps, those of `triples` that oscillate with it. An infinite
    /// period gathers the trend.
    ///
    /// Ranks change from one stretch of a series to the next, but periods do not. A triple joins
    /// the nearest period that is within one cycle per window of its own, or none.
    ///
    /// Fails on an index beyond the rank.
    ///
    /// ```
    /// # use ssa_core::SsaDecomposition;
    /// let values: Vec<f64> = (0..300).map(|t| f64::from(5 + [0, 1, 0, -1][t % 4])).collect();
    /// let ssa = SsaDecomposition::new(&values, 40, 3)?;
    /// assert_eq!(ssa.by_period(0..3, &[4.0, 7.0, f64::INFINITY])?, [vec![1, 2], vec![], vec![0]]);
    /// # Ok::<(), forecast_core::Error>(())
    /// ```
    pub fn by_period(
        &self,
        triples: impl IntoIterator<Item = usize>,
        periods: &[f64],
    ) -> Result<Vec<Vec<usize>>> {
        let fourier = self.periodogram();
        let mut members = vec![Vec::new(); periods.len()];
        for index in self.select_nonzero(triples)? {
            let frequency = self.frequency(&[index], &fourier);
            let distances = periods.iter().map(|period| (period.recip() - frequency).abs());
            let near = distances.enumerate().filter(|(_, by)| by * (self.window() as f64) < 1.0);
            if let Some((nearest, _)) = near.min_by(|a, b| a.1.total_cmp(&b.1)) {
                members[nearest].push(index);
            }
        }
        Ok(members)
    }

    pub(crate) fn select_nonzero(
        &self,
        triples: impl IntoIterator<Item = usize>,
    ) -> Result<Vec<usize>> {
        let mut triples = self.select(triples)?;
        triples.retain(|&index| self.triples()[index].singular_value > 0.0);
        Ok(triples)
    }

    fn describe(&self, triples: Vec<usize>, fourier: &Fourier) -> SsaGroup {
        let frequency = self.frequency(&triples, fourier);
        // A wave of exactly the window's length must not fall on either side by chance.
        let period = (frequency * self.window() as f64 > 0.9).then(|| frequency.recip());
        let share = triples.iter().map(|&index| self.triples()[index].share).sum();
        SsaGroup { triples, period, share }
    }

    /// Padding makes the peaks smooth enough to interpolate.
    fn periodogram(&self) -> Fourier {
        Fourier::at_least(8 * self.window())
    }

    /// The peak of the eigenvectors' joint periodogram, in cycles per step.
    fn frequency(&self, triples: &[usize], fourier: &Fourier) -> f64 {
        let mut power = vec![0.0; fourier.len() / 2 + 1];
        for triple in triples.iter().map(|&index| &self.triples()[index]) {
            for (power, bin) in power.iter_mut().zip(fourier.forward(&triple.eigenvector)) {
                *power += triple.share * bin.norm_sqr();
            }
        }
        let bins = (0..power.len()).rev();
        let peak = bins.max_by(|&a, &b| power[a].total_cmp(&power[b])).unwrap_or(0);
        let offset = match power.get(peak.wrapping_sub(1)..peak + 2) {
            Some(&[below, top, above]) => 0.5 * (above - below) / (2.0 * top - below - above),
            _ => 0.0,
        };
        (peak as f64 + offset) / fourier.len() as f64
    }
}

/// Agglomerative clustering with average linkage on the magnitudes of `correlations`.
fn cluster(mut correlations: Matrix) -> Vec<Vec<usize>> {
    correlations.values_mut().iter_mut().for_each(|value| *value = value.abs());
    // From here on, an entry is the sum over the members of two clusters.
    let (count, mut sums) = (correlations.rows(), correlations);
    let mut clusters: Vec<Vec<usize>> = (0..count).map(|member| vec![member]).collect();
    loop {
        let pairs = (0..count).flat_map(|late| (0..late).map(move |early| (early, late)));
        let means = pairs.filter_map(|(early, late)| {
            let links = clusters[early].len() * clusters[late].len();
            (links > 0).then(|| (sums.row(early)[late] / links as f64, early, late))
        });
        let closest = means.max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, early, late)) = closest.filter(|closest| closest.0 > INSEPARABLE) else {
            break;
        };
        let members = std::mem::take(&mut clusters[late]);
        clusters[early].extend(members);
        clusters[early].sort_unstable();
        for other in 0..count {
            let sum = sums.row(early)[other] + sums.row(late)[other];
            sums.row_mut(early)[other] = sum;
            sums.row_mut(other)[early] = sum;
        }
    }
    clusters.retain(|members| !members.is_empty());
    clusters
}
