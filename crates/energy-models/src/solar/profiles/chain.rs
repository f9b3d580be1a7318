use forecast_core::{FitOptions, Matrix, MatrixView, Result};
use kernel_svr::{FittedSvc, Svc};
use serde::{Deserialize, Serialize};
use ts_preprocess::{DayTable, FittedDayProfiles};

use super::days::Days;
use crate::statistics::{mean, or};

/// The fewest days from which a classifier is learnt.
pub(super) const MIN_DAYS: usize = 8;
/// A day's own cloud forecast tells more than any past day.
const CLOUD_WEIGHT: f64 = 3.0;

/// A day as the classifier sees it: the level of its profile, and its mean index.
type State = [f64; 2];

/// The typical days, and the state that each stands for.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct TypicalDays {
    pub(super) profiles: FittedDayProfiles,
    states: Vec<State>,
    /// Stands in for a day that was not seen.
    usual: State,
}

impl TypicalDays {
    pub(super) fn new(profiles: FittedDayProfiles, days: &Days<'_>) -> Result<Self> {
        let mut typical = Self { profiles, states: Vec::new(), usual: [1.0; 2] };
        let labels = typical.labels(days)?;
        for (number, profile) in typical.profiles.profiles().iter().enumerate() {
            let members =
                labels.iter().zip(&days.means).filter(|(label, _)| **label == Some(number));
            let index = or(mean(members.map(|(_, &index)| index)), 1.0);
            typical.states.push([mean(profile.curve().iter().copied()), index]);
        }
        let states = || labels.iter().flatten().map(|&label| typical.states[label]);
        typical.usual = [0, 1].map(|part| or(mean(states().map(|state| state[part])), 1.0));
        Ok(typical)
    }

    /// The profile of each day until the origin; `None` if too little of it was seen.
    pub(super) fn labels(&self, days: &Days<'_>) -> Result<Vec<Option<usize>>> {
        let table = DayTable::new(&days.series)?;
        let label =
            |(day, mean): (&[f64], &f64)| self.profiles.nearest(day).filter(|_| !mean.is_nan());
        Ok(table.values().iter_rows().zip(&days.means).map(label).collect())
    }

    /// The index of the profile `label` at the position `at`.
    pub(super) fn index(&self, label: usize, days: &Days<'_>, at: usize) -> f64 {
        let profile = self.profiles.profiles().get(label);
        let value = profile.and_then(|profile| profile.curve().get(days.place(at).1));
        value.map_or(self.usual[1], |value| value / days.signal.unit(days.sky, at))
    }

    pub(super) fn state(&self, label: usize) -> State {
        self.states.get(label).copied().unwrap_or(self.usual)
    }
}

/// The days of one cut with their profiles, from which those of later days follow.
#[derive(Debug)]
pub(super) struct Chain<'a> {
    pub(super) typical: &'a TypicalDays,
    pub(super) days: &'a Days<'a>,
    pub(super) labels: Vec<Option<usize>>,
}

impl<'a> Chain<'a> {
    pub(super) fn new(typical: &'a TypicalDays, days: &'a Days<'a>) -> Result<Self> {
        Ok(Self { typical, days, labels: typical.labels(days)? })
    }

    /// Learns the profiles of `targets` from the `memory` days before each. `None` if they are too
    /// few, or all alike.
    pub(super) fn learn(
        &self,
        svc: &Svc,
        memory: usize,
        targets: &[usize],
        options: &FitOptions<'_>,
    ) -> Result<Option<FittedSvc>> {
        let (days, labels): (Vec<usize>, Vec<usize>) =
            targets.iter().filter_map(|&day| Some((day, self.labels[day]?))).unzip();
        if labels.len() < MIN_DAYS || labels.iter().all(|&label| label == labels[0]) {
            return Ok(None);
        }
        let rows =
            Matrix::from_rows(days.iter().map(|&day| self.row(&self.past(day, memory), day)))?;
        svc.fit(rows.view(), &labels, options).map(Some)
    }

    /// The profiles of `count` days from `first` on, each of which is fed back for the next.
    /// Without a classifier they are the commonest one.
    pub(super) fn roll(
        &self,
        classifier: Option<&FittedSvc>,
        memory: usize,
        first: usize,
        count: usize,
    ) -> Result<Vec<usize>> {
        let Some(classifier) = classifier else { return Ok(vec![0; count]) };
        let mut past = self.past(first, memory);
        let next = |day: usize| {
            let label = classifier.predict(MatrixView::from_row(&self.row(&past, day)))?[0];
            past.insert(0, self.typical.state(label));
            past.truncate(memory);
            Ok(label)
        };
        (first..first + count).map(next).collect()
    }

    /// The `memory` days before `day`, latest first.
    fn past(&self, day: usize, memory: usize) -> Vec<State> {
        let state = |back: usize| {
            let day = day.checked_sub(back)?;
            Some([self.typical.state((*self.labels.get(day)?)?)[0], self.days.means[day]])
        };
        (1..=memory).map(|back| state(back).unwrap_or(self.typical.usual)).collect()
    }

    fn row(&self, past: &[State], day: usize) -> Vec<f64> {
        let implied = |clouds: &Vec<f64>| clouds.get(day).copied().unwrap_or(f64::NAN);
        let clouds = self
            .days
            .clouds
            .iter()
            .map(|clouds| CLOUD_WEIGHT * or(implied(clouds), self.typical.usual[1]));
        past.as_flattened().iter().copied().chain(clouds).collect()
    }
}
