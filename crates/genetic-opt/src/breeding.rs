use forecast_core::internal::names;
use forecast_core::search::SearchSpace;
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use crate::GeneticSearch;

/// A point of the search space: a gene from 0 to 1 for each parameter.
pub(crate) type Genes = Vec<f64>;

/// How two parents make a child.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Crossover {
    /// Each parameter comes from one parent or the other.
    Scattered,
    /// Each number is drawn from the interval between the parents', widened by half at both ends.
    /// A choice comes from one parent or the other.
    Blend,
}

names!(Crossover, "a crossover" { Scattered = "scattered", Blend = "blend" });

impl Crossover {
    fn child(self, space: &SearchSpace, parents: [&Genes; 2], random: &mut impl Rng) -> Genes {
        let pairs = parents[0].iter().zip(parents[1]).zip(space.iter());
        let genes = pairs.map(|((&a, &b), (_, domain))| match self {
            Self::Blend if domain.is_ordered() => {
                (a + random.random_range(-0.5..1.5) * (b - a)).clamp(0.0, 1.0)
            }
            _ if random.random() => a,
            _ => b,
        });
        genes.collect()
    }
}

fn mutant(space: &SearchSpace, parent: &Genes, spread: f64, random: &mut impl Rng) -> Genes {
    let genes = parent.iter().zip(space.iter()).map(|(&gene, (_, domain))| {
        if domain.is_ordered() {
            reflected(gene + spread * random.sample::<f64, _>(StandardNormal))
        } else if random.random::<f64>() < 2.0 * spread {
            random.random()
        } else {
            gene
        }
    });
    genes.collect()
}

/// Clamping would pile the wide mutations up in the corners.
fn reflected(gene: f64) -> f64 {
    let folded = gene.rem_euclid(2.0);
    folded.min(2.0 - folded)
}

impl GeneticSearch {
    /// The successors of an island in `generation`, which comes `ranked` from best to worst.
    pub(crate) fn breed(
        &self,
        space: &SearchSpace,
        ranked: &[Genes],
        generation: usize,
        random: &mut impl Rng,
    ) -> Vec<Genes> {
        let places = self.population - self.elites;
        let children = (self.crossover_share * places as f64).round() as usize;
        let parents = self.selection.pick(self.population, places + children, random);
        let (couples, singles) = parents.split_at(2 * children);
        let lost = self.mutation_shrink * generation as f64 / self.generations as f64;
        let spread = self.mutation_spread * (1.0 - lost);
        let mut next = ranked[..self.elites].to_vec();
        for couple in couples.chunks_exact(2) {
            next.push(self.crossover.child(
                space,
                [&ranked[couple[0]], &ranked[couple[1]]],
                random,
            ));
        }
        next.extend(singles.iter().map(|&rank| mutant(space, &ranked[rank], spread, random)));
        next
    }

    /// Copies each ranked island's best over the worst of the next one on the ring.
    pub(crate) fn migrate(&self, islands: &mut [Vec<Genes>]) {
        let count = (self.migration_share * self.population as f64).round() as usize;
        let mut migrants: Vec<_> = islands.iter().map(|island| island[..count].to_vec()).collect();
        migrants.rotate_right(1);
        for (island, arrivals) in islands.iter_mut().zip(migrants) {
            island.splice(self.population - count.., arrivals);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn the_published_generation_has_2_elites_30_children_and_8_mutants() {
        let space = SearchSpace::new().real("x", 0.0..=1.0).real("y", 0.0..=1.0);
        let ranked: Vec<Genes> = (0..40).map(|rank| vec![f64::from(rank) / 40.0; 2]).collect();
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let next = GeneticSearch::published().breed(&space, &ranked, 0, &mut random);
        let is_inherited = |gene: &f64| ranked.iter().any(|parent| parent[0] == *gene);
        assert_eq!((next.len(), &next[..2]), (40, &ranked[..2]));
        assert!(next[2..32].iter().flatten().all(is_inherited));
        assert!(next[2..32].iter().any(|child| child[0] != child[1]));
        assert!(next[32..].iter().flatten().all(|x| !is_inherited(x) && (0.0..=1.0).contains(x)));
    }

    #[test]
    fn a_blend_reaches_past_its_parents_but_keeps_their_choices() {
        let space = SearchSpace::new().real("x", 0.0..=1.0).choice("kind", ["a", "b", "c"]);
        let (parents, mut random) =
            ([&vec![0.4, 0.1], &vec![0.6, 0.9]], ChaCha8Rng::seed_from_u64(0));
        let children: Vec<_> =
            (0..200).map(|_| Crossover::Blend.child(&space, parents, &mut random)).collect();
        assert!(children.iter().all(|x| (0.3..0.7).contains(&x[0]) && [0.1, 0.9].contains(&x[1])));
        assert!(children.iter().any(|x| x[0] < 0.32) && children.iter().any(|x| x[0] > 0.68));
    }

    #[test]
    fn the_best_fifth_moves_to_the_next_island() {
        let island = |first: f64| (0..5).map(|rank| vec![first + f64::from(rank)]).collect();
        let mut islands: [Vec<Genes>; 3] = [island(10.0), island(20.0), island(30.0)];
        GeneticSearch::published().population(5).migrate(&mut islands);
        assert_eq!(islands[0].concat(), [10.0, 11.0, 12.0, 13.0, 30.0]);
        assert_eq!(islands[1].concat(), [20.0, 21.0, 22.0, 23.0, 10.0]);
    }
}
