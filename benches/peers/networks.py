"""The PyTorch networks of rows S6 to S8."""

import torch
from common import timed
from torch import Tensor, nn

torch.set_num_threads(2)
WINDOWS, STEPS, BATCH = 21_000, 24, 128


class Network(nn.Module):
    """A recurrent layer over one channel, and a linear output on its last step."""

    def __init__(self, kind: type[nn.LSTM] | type[nn.GRU], units: int) -> None:
        super().__init__()
        self.recurrent = kind(1, units, batch_first=True)
        self.output = nn.Linear(units, 1)

    def forward(self, windows: Tensor) -> Tensor:
        states, _ = self.recurrent(windows)
        forecasts: Tensor = self.output(states[:, -1])
        return forecasts


def epoch_seconds(network: Network) -> float:
    """The time of one pass of Adam over random windows."""
    windows, targets = torch.rand(WINDOWS, STEPS, 1), torch.rand(WINDOWS, 1)
    optimiser = torch.optim.Adam(network.parameters())

    def train() -> None:
        for start in range(0, WINDOWS, BATCH):
            rows = slice(start, start + BATCH)
            optimiser.zero_grad()
            torch.autograd.backward(nn.functional.mse_loss(network(windows[rows]), targets[rows]))
            optimiser.step()

    return timed(3, train)[0]
