use forecast_core::search::{Optimizer, Search, SearchSpace};
use forecast_core::{Error, Result};

use crate::evolution::Evolution;
use crate::{Crossover, ParentSelection};

/// A genetic search. The crate's front page has an example.
///
/// The first generation is drawn uniformly. Each later one keeps the `elites`; of the rest,
/// `crossover_share` are children of two parents, and the others mutants of one. The search ends
/// after `generations`, or when a hundred in a row bring no new individual.
///
/// | setting | default | published | range |
/// |---|---|---|---|
/// | `population`, of each island | 20 | 40 | 2 to 10⁵ in all |
/// | `generations`, after the first | 1,000 | 5 | at least 1 |
/// | `elites` | 2 | 2 | below `population` |
/// | `selection` | tournaments of 3 | stochastic universal | |
/// | `crossover` | blend | scattered | |
/// | `crossover_share` | 0.8 | 0.8 | 0 to 1 |
/// | `mutation_spread` | 0.15 | 1 | 0 to 10 |
/// | `mutation_shrink` | 0 | 1 | 0 to 1 |
/// | `islands` | 1 | 1 | at least 1 |
/// | `migration_share` | 0.2 | 0.2 | 0 to 1 |
/// | `migration_interval` | 20 | 20 | at least 1 |
#[derive(Clone, Debug, PartialEq)]
pub struct GeneticSearch {
    pub(crate) population: usize,
    pub(crate) generations: usize,
    pub(crate) elites: usize,
    pub(crate) selection: ParentSelection,
    pub(crate) crossover: Crossover,
    pub(crate) crossover_share: f64,
    pub(crate) mutation_spread: f64,
    pub(crate) mutation_shrink: f64,
    pub(crate) islands: usize,
    pub(crate) migration_share: f64,
    pub(crate) migration_interval: usize,
}

impl Default for GeneticSearch {
    fn default() -> Self {
        Self {
            population: 20,
            generations: 1000,
            selection: ParentSelection::Tournament(3),
            crossover: Crossover::Blend,
            mutation_spread: 0.15,
            mutation_shrink: 0.0,
            ..Self::published()
        }
    }
}

impl GeneticSearch {
    /// The defaults, which go on until the limit on trials.
    pub fn new() -> Self {
        Self::default()
    }

    /// The settings of the irradiance study, which make at most 230 trials. It gives no spread for
    /// the mutations; here it starts at a whole range and shrinks towards zero.
    pub fn published() -> Self {
        Self {
            population: 40,
            generations: 5,
            elites: 2,
            selection: ParentSelection::StochasticUniversal,
            crossover: Crossover::Scattered,
            crossover_share: 0.8,
            mutation_spread: 1.0,
            mutation_shrink: 1.0,
            islands: 1,
            migration_share: 0.2,
            migration_interval: 20,
        }
    }

    /// The number of individuals on each island.
    pub fn population(self, population: usize) -> Self {
        Self { population, ..self }
    }

    /// The number of generations bred from the first.
    pub fn generations(self, generations: usize) -> Self {
        Self { generations, ..self }
    }

    /// How many of an island's best go on unchanged.
    pub fn elites(self, elites: usize) -> Self {
        Self { elites, ..self }
    }

    /// How parents are picked.
    pub fn selection(self, selection: ParentSelection) -> Self {
        Self { selection, ..self }
    }

    /// How two parents make a child.
    pub fn crossover(self, crossover: Crossover) -> Self {
        Self { crossover, ..self }
    }

    /// The share of new individuals that come from crossover and not from mutation.
    pub fn crossover_share(self, crossover_share: f64) -> Self {
        Self { crossover_share, ..self }
    }

    /// A mutation's standard deviation, as a share of each range. A choice is drawn anew with twice
    /// this probability.
    pub fn mutation_spread(self, mutation_spread: f64) -> Self {
        Self { mutation_spread, ..self }
    }

    /// The share of the spread that is lost, linearly, over the generations.
    pub fn mutation_shrink(self, mutation_shrink: f64) -> Self {
        Self { mutation_shrink, ..self }
    }

    /// The number of populations that evolve apart.
    pub fn islands(self, islands: usize) -> Self {
        Self { islands, ..self }
    }

    /// The share of an island's best whose copies replace the next island's worst.
    pub fn migration_share(self, migration_share: f64) -> Self {
        Self { migration_share, ..self }
    }

    /// The generations between two migrations.
    pub fn migration_interval(self, migration_interval: usize) -> Self {
        Self { migration_interval, ..self }
    }

    fn check(&self) -> Result<()> {
        const MAX_INDIVIDUALS: usize = 100_000;
        Error::check_range("islands", self.islands, 1..=MAX_INDIVIDUALS / 2)?;
        Error::check_range("population", self.population, 2..=MAX_INDIVIDUALS / self.islands)?;
        Error::check_range("generations", self.generations, 1..=usize::MAX)?;
        Error::check_range("elites", self.elites, 0..=self.population - 1)?;
        Error::check_range("crossover_share", self.crossover_share, 0.0..=1.0)?;
        Error::check_range("mutation_spread", self.mutation_spread, 0.0..=10.0)?;
        Error::check_range("mutation_shrink", self.mutation_shrink, 0.0..=1.0)?;
        Error::check_range("migration_share", self.migration_share, 0.0..=1.0)?;
        Error::check_range("migration_interval", self.migration_interval, 1..=usize::MAX)?;
        match self.selection {
            ParentSelection::Tournament(size) => Error::check_range("tournament", size, 1..=1000),
            ParentSelection::StochasticUniversal => Ok(()),
        }
    }
}

impl Optimizer for GeneticSearch {
    fn start(&self, space: &SearchSpace, seed: u64) -> Result<Box<dyn Search>> {
        self.check()?;
        Ok(Box::new(Evolution::new(self.clone(), space, seed)?))
    }
}
