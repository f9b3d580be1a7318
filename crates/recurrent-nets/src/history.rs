//! The record of a training run, and early stopping, which rests on it.

use forecast_core::{Error, Result};
use serde::{Deserialize, Serialize};

/// A network's losses after each epoch, in the scaled units that it was trained in.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LossHistory {
    training: Vec<f64>,
    validation: Vec<f64>,
    best_epoch: usize,
}

impl LossHistory {
    /// The number of epochs that ran.
    pub fn epochs(&self) -> usize {
        self.training.len()
    }

    /// The loss on the training rows, for each epoch.
    pub fn training(&self) -> &[f64] {
        &self.training
    }

    /// The loss on the held-out rows, for each epoch; empty if none were held out.
    pub fn validation(&self) -> &[f64] {
        &self.validation
    }

    /// The epoch whose weights were kept, counted from 1: the one with the least validation loss,
    /// or the last if no rows were held out.
    pub fn best_epoch(&self) -> usize {
        self.best_epoch
    }
}

/// Keeps the history and the best weights, and tells when the validation loss has stopped falling.
#[derive(Debug)]
pub(crate) struct EarlyStopping<T> {
    history: LossHistory,
    best_weights: Vec<T>,
    best_loss: f64,
    patience: usize,
}

impl<T: Copy> EarlyStopping<T> {
    /// Allows `patience` epochs in a row without a new best. `weights` stand until one is recorded.
    pub(crate) fn new(weights: &[T], patience: usize) -> Self {
        let (history, best_weights) = (LossHistory::default(), weights.to_vec());
        Self { history, best_weights, best_loss: f64::INFINITY, patience }
    }

    /// Records the epoch that ended in `weights`. Fails if a loss is not finite.
    pub(crate) fn record(
        &mut self,
        weights: &[T],
        training: f64,
        validation: Option<f64>,
    ) -> Result<()> {
        let epoch = self.history.epochs() + 1;
        if !(training + validation.unwrap_or(0.0)).is_finite() {
            return Err(diverged(epoch));
        }
        self.history.training.push(training);
        self.history.validation.extend(validation);
        if validation.is_none_or(|loss| loss < self.best_loss) {
            self.best_loss = validation.unwrap_or(training);
            self.history.best_epoch = epoch;
            self.best_weights.copy_from_slice(weights);
        }
        Ok(())
    }

    pub(crate) fn should_stop(&self) -> bool {
        self.history.epochs() - self.history.best_epoch >= self.patience.max(1)
    }

    /// The best weights, and the history.
    pub(crate) fn finish(self) -> (Vec<T>, LossHistory) {
        (self.best_weights, self.history)
    }
}

/// The error for a loss that ran away in `epoch`.
pub(crate) fn diverged(epoch: usize) -> Error {
    Error::numerical(format!("the loss diverged in epoch {epoch}; lower the learning rate"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_weights_are_restored() {
        let mut stopping = EarlyStopping::new(&[0], 2);
        for (epoch, loss) in [(1, 3.0), (2, 1.0), (3, 2.0), (4, 1.0)] {
            assert!(!stopping.should_stop());
            stopping.record(&[epoch], 0.5, Some(loss)).unwrap();
        }
        assert!(stopping.should_stop());
        let (weights, history) = stopping.finish();
        assert_eq!((weights, history.best_epoch(), history.epochs()), (vec![2], 2, 4));
    }

    #[test]
    fn without_validation_the_last_weights_stay() {
        let mut stopping = EarlyStopping::new(&[0], 1);
        stopping.record(&[1], 1.0, None).unwrap();
        stopping.record(&[2], 2.0, None).unwrap();
        assert!(!stopping.should_stop());
        let error = stopping.record(&[3], f64::NAN, None).unwrap_err();
        assert!(error.to_string().contains("epoch 3"));
        assert_eq!(stopping.finish().0, [2]);
    }
}
