"""S12: LAPACK's Cholesky factorisation of order 8,000, the least that the step must do."""

import numpy as np
from common import report, timed
from scipy.linalg import cholesky, toeplitz

if __name__ == "__main__":
    matrix = toeplitz(1 / np.arange(1.0, 8001.0)).T
    seconds, _ = timed(
        1, lambda: cholesky(matrix, lower=True, overwrite_a=True, check_finite=False)
    )
    report("seconds", seconds)
