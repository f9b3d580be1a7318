"""What the rows for boosting and the forest share."""

from typing import Any

import numpy as np
from common import report, timed, wind_table


def measure(model: Any, runs: int) -> None:
    """Times a fit on the whole table, then scores one on its first half against the second."""
    x, y = wind_table()
    report("fit_seconds", timed(runs, lambda: model.fit(x, y))[0])

    half = len(y) // 2
    model.fit(x[:half], y[:half])
    seconds, predicted = timed(3, lambda: model.predict(x[half:]))
    report("predict_seconds", seconds)
    report("test_rmse", float(np.sqrt(np.mean((y[half:] - predicted) ** 2))))
