"""One forecast from an LSTM of 32 units in PyTorch."""

import torch
from common import report, timed
from networks import STEPS, Network
from torch import nn

network, window = Network(nn.LSTM, 32), torch.rand(1, STEPS, 1)
with torch.inference_mode():
    seconds, _ = timed(3, lambda: [network(window) for _ in range(1000)])
report("forecast_seconds", seconds / 1000)
