use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

/// How parents are picked. Both ways read only the ranks, so the scale of the loss plays no part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParentSelection {
    /// Rank r gets a share of the parents in proportion to 1 / √r, rounded up or down at random.
    StochasticUniversal,
    /// Each parent is the best of this many individuals, from 1 to 1,000, drawn at random.
    Tournament(usize),
}

impl ParentSelection {
    /// The ranks of `count` parents, from 0 for the best, in random order.
    pub(crate) fn pick(self, population: usize, count: usize, random: &mut impl Rng) -> Vec<usize> {
        match self {
            Self::Tournament(size) => (0..count)
                .filter_map(|_| (0..size).map(|_| random.random_range(0..population)).min())
                .collect(),
            Self::StochasticUniversal => {
                let mut total = 0.0;
                let ends: Vec<f64> = (1..=population)
                    .map(|rank| {
                        total += (rank as f64).sqrt().recip();
                        total
                    })
                    .collect();
                let offset: f64 = random.random();
                let pointers = (0..count).map(|n| total * (n as f64 + offset) / count as f64);
                let mut ranks: Vec<_> =
                    pointers.map(|pointer| ends.partition_point(|&end| end < pointer)).collect();
                ranks.shuffle(random);
                ranks
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn counts(selection: ParentSelection, parents: usize, seed: u64) -> [f64; 4] {
        let ranks = selection.pick(4, parents, &mut ChaCha8Rng::seed_from_u64(seed));
        [0, 1, 2, 3].map(|rank| ranks.iter().filter(|&&picked| picked == rank).count() as f64)
    }

    #[test]
    fn universal_sampling_is_within_one_of_each_expected_count() {
        let expected = [17.96, 12.70, 10.37, 8.98];
        for seed in 0..20 {
            let found = counts(ParentSelection::StochasticUniversal, 50, seed);
            assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1.0), "{found:?}");
        }
    }

    #[test]
    fn tournaments_follow_the_least_of_their_draws() {
        let found = counts(ParentSelection::Tournament(2), 16_000, 0);
        let expected = [7000.0, 5000.0, 3000.0, 1000.0];
        assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 200.0), "{found:?}");
    }
}
