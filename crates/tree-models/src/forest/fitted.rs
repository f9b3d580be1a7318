use forecast_core::internal::casts;
use forecast_core::{
    Error, FitOptions, FittedRegressor, Matrix, MatrixView, Result, SavedRegressor, derive_seed,
};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Forest;
use super::grower::Grower;
use super::quantiles::{Members, Quantiles};
use crate::check;
use crate::sample::Sample;
use crate::sapling::{add_gains, shares};
use crate::tree::{Block, Tree};

/// The trees that [`Forest`] grew. Predict through [`FittedRegressor`].
///
/// Its importances are each feature's share of the fall in squared error over all splits.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FittedForest {
    trees: Vec<Tree>,
    quantiles: Option<Quantiles>,
    importances: Vec<f64>,
    out_of_bag: Vec<Option<f64>>,
}

impl FittedForest {
    pub(super) fn new(
        settings: &Forest,
        sample: &Sample,
        y: &[f64],
        options: &FitOptions<'_>,
    ) -> Result<Self> {
        let targets = sample.select(y);
        let grower = Grower::new(settings, sample, &targets);
        let grow = |index: usize| {
            options.progress_monitor().check()?;
            let (sapling, leaves) = grower.grow(derive_seed(options.random_seed(), index as u64));
            Ok((Members::new(&sapling, &leaves), sapling.tree, sapling.gains))
        };

        let has_levels = !options.levels().is_empty();
        let (mut trees, mut all_members) = (Vec::new(), Vec::new());
        let mut gains = vec![0.0; sample.bins.features()];
        let mut out_of_bag = vec![(0.0, 0); y.len()];
        // Batches bound the memory in the lists of members, which most fits do not keep.
        while trees.len() < settings.trees {
            let end = settings.trees.min(trees.len() + 16 * rayon::current_num_threads());
            let batch: Vec<_> =
                (trees.len()..end).into_par_iter().map(grow).collect::<Result<_>>()?;
            for (members, tree, tree_gains) in batch {
                for node in 0..tree.len() {
                    for &row in members.of(node) {
                        let (sum, count) = &mut out_of_bag[sample.origins[row as usize]];
                        (*sum, *count) = (*sum + tree.value(node), *count + 1);
                    }
                }
                add_gains(&mut gains, &tree_gains);
                trees.push(tree);
                all_members.extend(has_levels.then_some(members));
            }
            options.progress_monitor().report("trees", trees.len(), settings.trees)?;
        }

        let mean = |(sum, count): (f64, u32)| (count > 0).then(|| sum / f64::from(count));
        let quantiles = has_levels.then(|| Quantiles {
            levels: options.levels().to_vec(),
            targets,
            weights: sample.weights.clone(),
            members: all_members,
        });
        let out_of_bag = out_of_bag.into_iter().map(mean).collect();
        Ok(Self { trees, quantiles, importances: shares(&gains), out_of_bag })
    }

    /// The number of trees.
    pub fn trees(&self) -> usize {
        self.trees.len()
    }

    /// For each training row, the mean of the trees that did not draw it: a prediction as if the
    /// row were new. It is `None` for a row that every tree drew, or whose weight is zero.
    ///
    /// In a time series the row's neighbours are still drawn, so these errors are on the low side.
    pub fn out_of_bag(&self) -> &[Option<f64>] {
        &self.out_of_bag
    }
}

impl FittedRegressor for FittedForest {
    fn predict(&self, x: MatrixView<'_>) -> Result<Vec<f64>> {
        Block::map(x, self.importances.len(), 1, |block, values| {
            block.add_outputs(&self.trees, values);
            values.iter_mut().for_each(|sum| *sum /= self.trees.len() as f64);
        })
    }

    fn predict_quantiles(&self, x: MatrixView<'_>) -> Result<Matrix> {
        let quantiles = self.quantiles.as_ref();
        let quantiles =
            quantiles.ok_or_else(|| Error::no_quantiles("a forest fitted without levels"))?;
        let fill =
            |block: &Block, values: &mut [f64]| quantiles.predict(&self.trees, block, values);
        let values = Block::map(x, self.importances.len(), quantiles.levels.len(), fill)?;
        Matrix::new(x.rows(), quantiles.levels.len(), values)
    }

    fn importances(&self) -> Option<Vec<f64>> {
        Some(self.importances.clone())
    }

    casts!(SavedRegressor);
}

#[typetag::serde(name = "forest")]
impl SavedRegressor for FittedForest {
    fn validate(&self) -> Result<()> {
        check::loaded(!self.trees.is_empty(), "a forest has no trees")?;
        self.trees.iter().try_for_each(|tree| tree.validate(self.importances.len()))?;
        self.quantiles.iter().try_for_each(|quantiles| quantiles.validate(&self.trees))
    }
}
