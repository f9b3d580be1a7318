"""What the peer scripts share. Each script is named for its row, and takes DATA_DIR."""

import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
T = TypeVar("T")


def folder() -> Path:
    """The folder with the data files, given that folder or its parent."""
    given = Path(sys.argv[1])
    return given / "bench" if (given / "bench").is_dir() else given


def report(name: str, value: float) -> None:
    """Prints one figure as the Rust runner does."""
    print(f"{name} {value:.6g}", flush=True)


def timed(runs: int, work: Callable[[], T]) -> tuple[float, T]:
    """The median seconds of `runs` runs, and the last result."""
    seconds = []
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def wind_zones() -> list[pd.DataFrame]:
    """The ten GEFCom2014 wind zones, with speeds `s10` and `s100` added."""
    zones = []
    for number in range(1, 11):
        path = folder() / f"gefcom2014_wind_zone{number:02}.csv"
        zone = pd.read_csv(path, index_col="time", parse_dates=True)
        for height in (10, 100):
            zone[f"s{height}"] = np.hypot(zone[f"u{height}"], zone[f"v{height}"])
        zones.append(zone)
    return zones


def wind_table() -> tuple[Floats, Floats]:
    """The standardised features of the hours in which zone 1 has power, and that power."""
    zones = wind_zones()
    present = zones[0]["power"].notna().to_numpy()
    features = np.hstack([zone.drop(columns="power").to_numpy() for zone in zones])[present]
    standard = (features - features.mean(axis=0)) / features.std(axis=0)
    return np.ascontiguousarray(standard), zones[0]["power"].to_numpy()[present]
