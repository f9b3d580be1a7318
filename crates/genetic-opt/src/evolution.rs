use std::collections::{HashMap, VecDeque};

use forecast_core::Result;
use forecast_core::search::{Candidate, Ledger, Search, SearchSpace, Trial};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::GeneticSearch;
use crate::breeding::Genes;

const MAX_BARREN_GENERATIONS: usize = 100;

/// A genetic search under way.
#[derive(Debug)]
pub(crate) struct Evolution {
    settings: GeneticSearch,
    ledger: Ledger,
    random: ChaCha8Rng,
    generation: usize,
    islands: Vec<Vec<Genes>>,
    /// The individuals of this generation that were not asked for yet.
    waiting: VecDeque<Genes>,
    /// By the bits of the point; infinite for a failure.
    losses: HashMap<Vec<u64>, f64>,
}

impl Evolution {
    pub(crate) fn new(settings: GeneticSearch, space: &SearchSpace, seed: u64) -> Result<Self> {
        let (ledger, mut random) = (Ledger::new(space)?, ChaCha8Rng::seed_from_u64(seed));
        let mut individual = || (0..space.len()).map(|_| random.random()).collect();
        let islands: Vec<Vec<Genes>> = (0..settings.islands)
            .map(|_| (0..settings.population).map(|_| individual()).collect())
            .collect();
        let waiting = islands.concat().into();
        Ok(Self {
            settings,
            ledger,
            random,
            generation: 0,
            islands,
            waiting,
            losses: HashMap::new(),
        })
    }

    fn loss(&self, genes: &Genes) -> Option<f64> {
        let space = self.ledger.space();
        self.losses.get(&bits(&space.encode(&space.decode(genes)).ok()?)).copied()
    }

    /// `island` from best to worst; `None` while one of its results is outstanding.
    fn ranked(&self, island: &[Genes]) -> Option<Vec<Genes>> {
        let scored = island.iter().map(|genes| Some((self.loss(genes)?, genes)));
        let mut scored: Vec<_> = scored.collect::<Option<_>>()?;
        scored.sort_by(|a, b| a.0.total_cmp(&b.0));
        Some(scored.into_iter().map(|(_, genes)| genes.clone()).collect())
    }

    fn all_ranked(&self, islands: &[Vec<Genes>]) -> Option<Vec<Vec<Genes>>> {
        islands.iter().map(|island| self.ranked(island)).collect()
    }

    /// Breeds the next generation; `None` if there is none, or it must wait for results.
    fn advance(&mut self) -> Option<()> {
        let (settings, generation) = (self.settings.clone(), self.generation);
        let mut islands =
            self.all_ranked(&self.islands).filter(|_| generation < settings.generations)?;
        if islands.len() > 1 && (generation + 1) % settings.migration_interval == 0 {
            settings.migrate(&mut islands);
            islands = self.all_ranked(&islands)?;
        }
        let space = self.ledger.space();
        let breed = |island: &Vec<_>| settings.breed(space, island, generation, &mut self.random);
        self.islands = islands.iter().map(breed).collect();
        self.waiting = self.islands.concat().into();
        self.generation += 1;
        Some(())
    }
}

impl Search for Evolution {
    fn ask(&mut self, count: usize) -> Result<Vec<Candidate>> {
        // Replaying an earlier run also brings nothing new, for at most a generation per result.
        let replayed = if self.generation == 0 { self.losses.len() } else { 0 };
        for _ in 0..=MAX_BARREN_GENERATIONS + replayed {
            let waiting = std::iter::from_fn(|| self.waiting.pop_front());
            let new: Vec<_> =
                waiting.filter_map(|genes| self.ledger.propose(&genes)).take(count).collect();
            if !new.is_empty() || count == 0 || self.advance().is_none() {
                return Ok(new);
            }
        }
        Ok(Vec::new())
    }

    fn tell(&mut self, trials: &[Trial]) -> Result<()> {
        for trial in trials {
            let point = self.ledger.record(trial)?;
            self.losses.insert(bits(&point), trial.loss().unwrap_or(f64::INFINITY));
        }
        Ok(())
    }
}

fn bits(point: &[f64]) -> Vec<u64> {
    point.iter().map(|unit| unit.to_bits()).collect()
}
