//! The architectures, and how each is assembled from layers.

use std::fmt;
use std::str::FromStr;

use forecast_core::internal::not_a_choice;
use forecast_core::{Error, Result, Task};
use serde::{Deserialize, Serialize};

use super::float::Float;
use super::layer::{Convolution, Dropout, Gru, Lstm, MaxPooling, Projection, Recurrent, Shape};
use super::network::Network;

const MAX_UNITS: usize = 4096;
const MAX_STEPS: usize = 100_000;
const MAX_WEIGHTS: usize = 20_000_000;
const MAX_VALUES_PER_WINDOW: usize = 1 << 22;

/// A kind of [`SequenceNet`](crate::SequenceNet).
///
/// ```
/// use recurrent_nets::NetArchitecture;
///
/// assert_eq!("cnn-lstm".parse::<NetArchitecture>()?, NetArchitecture::CnnLstm);
/// assert_eq!(NetArchitecture::BidirectionalLstm.to_string(), "bilstm");
/// # Ok::<(), forecast_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NetArchitecture {
    /// `lstm`: long short-term memory.
    Lstm,
    /// `lstmp`: an LSTM whose gates read learnt projections of its input and of its state. Its
    /// output keeps the full size.
    ProjectedLstm,
    /// `bilstm`: one LSTM from each end of the window.
    BidirectionalLstm,
    /// `gru`: gated recurrent units, with the reset gate after the product, as in PyTorch.
    Gru,
    /// `cnn`: unpadded convolution, a rectifier and max pooling.
    Cnn,
    /// `cnn-lstm`: one such convolution, whose output an LSTM reads.
    CnnLstm,
}

impl NetArchitecture {
    /// Every architecture.
    pub const ALL: &[Self] = &[
        Self::Lstm,
        Self::ProjectedLstm,
        Self::BidirectionalLstm,
        Self::Gru,
        Self::Cnn,
        Self::CnnLstm,
    ];

    /// The name that it is printed and parsed by.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Lstm => "lstm",
            Self::ProjectedLstm => "lstmp",
            Self::BidirectionalLstm => "bilstm",
            Self::Gru => "gru",
            Self::Cnn => "cnn",
            Self::CnnLstm => "cnn-lstm",
        }
    }
}

impl fmt::Display for NetArchitecture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for NetArchitecture {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let names = || Vec::from_iter(Self::ALL.iter().map(|kind| kind.name()));
        let found = Self::ALL.iter().copied().find(|kind| kind.name() == text);
        found.ok_or_else(|| not_a_choice(text, "a network", &names()))
    }
}

/// The sizes that the data give to a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Dimensions {
    pub(super) steps: usize,
    pub(super) channels: usize,
    pub(super) leads: usize,
    /// The values known at each lead.
    pub(super) known: usize,
}

/// The sizes that the user gives to a network.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Layout {
    pub(super) architecture: NetArchitecture,
    pub(super) hidden: usize,
    pub(super) layers: usize,
    pub(super) input_projection: usize,
    pub(super) state_projection: usize,
    pub(super) filters: usize,
    pub(super) filter_width: usize,
    pub(super) pooling: usize,
    pub(super) dropout: f64,
}

impl Layout {
    /// A network with a point and `levels` quantiles for each lead. It allocates next to nothing,
    /// and fails if a size is out of range or running it would take too much memory.
    pub(super) fn build<T: Float>(&self, data: Dimensions, levels: usize) -> Result<Network<T>> {
        self.check(data)?;
        let mut network = Network::new(Shape { steps: data.steps, channels: data.channels });
        if self.architecture == NetArchitecture::CnnLstm {
            self.convolve(&mut network);
        }
        for layer in 1..=self.layers {
            self.stack(&mut network, layer < self.layers);
            if self.dropout > 0.0 {
                network.push(Dropout::new(network.output(), self.dropout));
            }
        }
        let network = network.finish(data.known, Shape { steps: data.leads, channels: 1 + levels });
        for (what, count, limit) in [
            ("weights", network.weight_count(), MAX_WEIGHTS),
            ("working values per window", network.values_per_window(), MAX_VALUES_PER_WINDOW),
        ] {
            if count > limit {
                let remedy = "use fewer units, layers or leads, or a shorter window";
                let problem =
                    format!("would have {count} {what}, but the limit is {limit}; {remedy}");
                return Err(Error::parameter(self.architecture.name(), problem));
            }
        }
        Ok(network)
    }

    /// The shortest window that leaves a step after every convolution and pooling.
    pub(super) fn min_steps(&self) -> usize {
        let convolutions = match self.architecture {
            NetArchitecture::Cnn => self.layers.min(MAX_UNITS),
            NetArchitecture::CnnLstm => 1,
            _ => 0,
        };
        (0..convolutions).fold(1, |steps: usize, _| {
            steps.saturating_mul(self.pooling).saturating_add(self.filter_width.saturating_sub(1))
        })
    }

    /// Adds one of the stacked layers; `inner` ones pass on every step.
    fn stack<T: Float>(&self, network: &mut Network<T>, inner: bool) {
        let lstm = |input| Recurrent::<Lstm>::new(input, self.hidden, inner);
        let input = network.output();
        match self.architecture {
            NetArchitecture::Lstm | NetArchitecture::CnnLstm => network.push(lstm(input)),
            NetArchitecture::ProjectedLstm => {
                network.push(Projection::new(input, self.input_projection));
                network.push(lstm(network.output()).projected(self.state_projection));
            }
            NetArchitecture::BidirectionalLstm => network.push(lstm(input).bidirectional()),
            NetArchitecture::Gru => network.push(Recurrent::<Gru>::new(input, self.hidden, inner)),
            NetArchitecture::Cnn => self.convolve(network),
        }
    }

    fn convolve<T: Float>(&self, network: &mut Network<T>) {
        network.push(Convolution::new(network.output(), self.filters, self.filter_width));
        if self.pooling > 1 {
            network.push(MaxPooling::new(network.output(), self.pooling));
        }
    }

    fn check(&self, data: Dimensions) -> Result<()> {
        for (name, value, limit) in [
            ("hidden", self.hidden, MAX_UNITS),
            ("layers", self.layers, 8),
            ("input_projection", self.input_projection, MAX_UNITS),
            ("state_projection", self.state_projection, MAX_UNITS),
            ("filters", self.filters, MAX_UNITS),
            ("filter_width", self.filter_width, MAX_UNITS),
            ("pooling", self.pooling, MAX_UNITS),
            ("window", data.steps, MAX_STEPS),
            ("channels", data.channels, MAX_UNITS),
            ("horizon", data.leads, Task::MAX_STEPS),
        ] {
            Error::check_range(name, value, 1..=limit)?;
        }
        Error::check_range("known", data.known, 0..=MAX_UNITS)?;
        Error::check_range("dropout", self.dropout, 0.0..=0.95)?;
        let (steps, needed) = (data.steps, self.min_steps());
        if steps < needed {
            return Err(Error::parameter(
                "window",
                format!(
                    "has {steps} steps, but the filters and pooling need {needed}; lengthen it"
                ),
            ));
        }
        Ok(())
    }
}
