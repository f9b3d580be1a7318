"""One epoch of a GRU of 247 units, and of an LSTM of 32, in PyTorch."""

from common import report
from networks import Network, epoch_seconds
from torch import nn

report("gru_247_epoch_seconds", epoch_seconds(Network(nn.GRU, 247)))
report("lstm_32_epoch_seconds", epoch_seconds(Network(nn.LSTM, 32)))
