"""S11: Optuna's Gaussian-process sampler on Hartmann-6, 80 trials."""

import itertools

import numpy as np
import optuna
from common import report, timed

DEPTHS = np.array([1.0, 1.2, 3.0, 3.2])
STEEPNESS = np.array(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
)
CENTRES = 1e-4 * np.array(
    [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
)


def hartmann(trial: optuna.Trial) -> float:
    point = np.array([trial.suggest_float(f"x{axis}", 0, 1) for axis in range(6)])
    return float(-DEPTHS @ np.exp(-(STEEPNESS * (point - CENTRES) ** 2).sum(axis=1)))


def search(seed: int, trials: int) -> None:
    study = optuna.create_study(sampler=optuna.samplers.GPSampler(seed=seed))
    study.optimize(hartmann, n_trials=trials)


if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    search(0, 12)  # The first fit imports PyTorch.
    seeds = itertools.count()
    report("seconds", timed(3, lambda: search(next(seeds), 80))[0])
