use super::ParamValue;

/// The values that one parameter can take. Both ends of a range belong to it.
///
/// Optimizers see each domain as the interval from 0 to 1, in which every whole number and every
/// choice has a cell of its own.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Domain {
    /// Real numbers.
    #[non_exhaustive]
    Real {
        /// The least value.
        low: f64,
        /// The greatest value.
        high: f64,
        /// Whether it is searched on a logarithmic scale.
        log: bool,
    },
    /// Whole numbers.
    #[non_exhaustive]
    Integer {
        /// The least value.
        low: i64,
        /// The greatest value.
        high: i64,
        /// Whether it is searched on a logarithmic scale.
        log: bool,
    },
    /// Names, in no order.
    Choice(Vec<String>),
}

/// Up to here, every whole number keeps a cell of its own in an `f64`, on either scale.
const MAX_INTEGER: u64 = 1_000_000_000_000;

impl Domain {
    /// The number of values, unless they form a continuum.
    pub fn size(&self) -> Option<u64> {
        match self {
            Self::Real { low, high, .. } => (low == high).then_some(1),
            Self::Integer { low, high, .. } => Some(high.abs_diff(*low).saturating_add(1)),
            Self::Choice(choices) => Some(choices.len() as u64),
        }
    }

    /// Whether nearby values can be expected to give similar results; false for a choice.
    pub fn is_ordered(&self) -> bool {
        !matches!(self, Self::Choice(_))
    }

    pub(super) fn decode(&self, unit: f64) -> ParamValue {
        let (start, end, log) = self.axis();
        let position = match unit {
            1.0.. => end,
            _ if unit.is_nan() || unit <= 0.0 => start,
            _ if log => (start.ln() * (1.0 - unit) + end.ln() * unit).exp(),
            _ => start * (1.0 - unit) + end * unit,
        };
        match self {
            Self::Real { low, high, .. } => position.max(*low).min(*high).into(),
            Self::Integer { low, high, .. } => {
                (position.round() as i64).max(*low).min(*high).into()
            }
            Self::Choice(choices) => {
                let choice = choices.get(position as usize).or(choices.last());
                ParamValue::Choice(choice.cloned().unwrap_or_default())
            }
        }
    }

    /// `None` if `value` lies outside.
    pub(super) fn encode(&self, value: &ParamValue) -> Option<f64> {
        let position = match (self, value) {
            (Self::Real { .. }, _) | (Self::Integer { .. }, ParamValue::Integer(_)) => {
                value.number()?
            }
            (Self::Choice(choices), ParamValue::Choice(choice)) => {
                choices.iter().position(|held| held == choice)? as f64 + 0.5
            }
            _ => return None,
        };
        let (start, end, log) = self.axis();
        let scaled = |x: f64| if log { x.ln() } else { x };
        let unit = (scaled(position) - scaled(start)) / (scaled(end) - scaled(start));
        (start..=end).contains(&position).then_some(if unit.is_nan() { 0.5 } else { unit.abs() })
    }

    /// What is wrong with the domain, as the rest of a sentence.
    pub(super) fn problem(&self) -> Option<String> {
        let (low, high, log) = match *self {
            Self::Real { low, high, log } => (low, high, log),
            Self::Integer { low, high, .. }
                if low.unsigned_abs().max(high.unsigned_abs()) > MAX_INTEGER =>
            {
                return Some(format!("must stay within ±{MAX_INTEGER}"));
            }
            Self::Integer { low, high, log } => (low as f64, high as f64, log),
            Self::Choice(ref choices) if choices.is_empty() => {
                return Some("has no choices".into());
            }
            Self::Choice(ref choices) => {
                return repeated(choices).map(|choice| format!("lists `{choice}` twice"));
            }
        };
        if !(0.0..f64::INFINITY).contains(&(high - low)) {
            return Some(format!("needs a finite, rising range, but has {low} to {high}"));
        }
        (log && low <= 0.0).then(|| format!("must be positive on a log scale, but starts at {low}"))
    }

    /// The positions that 0 and 1 stand for, and whether the scale between them is logarithmic.
    fn axis(&self) -> (f64, f64, bool) {
        match *self {
            Self::Real { low, high, log } => (low, high, log),
            Self::Integer { low, high, log } => (low as f64 - 0.5, high as f64 + 0.5, log),
            Self::Choice(ref choices) => (0.0, choices.len() as f64, false),
        }
    }
}

pub(super) fn repeated<'a>(names: impl IntoIterator<Item = &'a String>) -> Option<&'a String> {
    let mut seen = std::collections::HashSet::new();
    names.into_iter().find(|&name| !seen.insert(name))
}
