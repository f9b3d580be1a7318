"""S1: 50 eigentriples at window 1,344, by ARPACK on products with the FFT."""

import numpy as np
import pandas as pd
from common import Floats, folder, report, timed
from scipy import fft
from scipy.sparse.linalg import LinearOperator, eigsh

WINDOW, RANK = 1344, 50


def singular_values(series: Floats) -> Floats:
    """The leading singular values of the trajectory matrix, falling."""
    length = fft.next_fast_len(series.size, real=True)
    transformed = fft.rfft(series, length)

    def correlate(pattern: Floats) -> Floats:
        sums: Floats = fft.irfft(transformed * np.conj(fft.rfft(pattern, length)), length)
        return sums[: series.size - pattern.size + 1]

    covariance = LinearOperator((WINDOW, WINDOW), lambda v: correlate(correlate(v)), dtype=float)
    eigenvalues, _ = eigsh(covariance, RANK)
    return np.asarray(np.sqrt(eigenvalues[::-1]))


def main() -> None:
    """Prints the time, and the largest relative deviation from Rssa."""
    reference = folder().resolve().parent / "reference"
    series = pd.read_csv(reference / "ssa_series.csv")["detrended"].to_numpy()
    exact = pd.read_csv(reference / "ssa_singular_values.csv")["singular_value"].to_numpy()
    seconds, found = timed(9, lambda: singular_values(series))
    report("seconds", seconds)
    report("singular-value-error", float(np.abs(found / exact - 1).max()))


if __name__ == "__main__":
    main()
