"""One epoch of an LSTM of 159 units in PyTorch."""

from common import report
from networks import Network, epoch_seconds
from torch import nn

report("lstm_159_epoch_seconds", epoch_seconds(Network(nn.LSTM, 159)))
