"""An RBF SVR fit on the wind table, by oneDAL."""

from common import Floats, report, timed, wind_table
from sklearnex.svm import SVR


def svr(power: Floats) -> SVR:
    """The machine with the benchmark's settings."""
    return SVR(C=1, epsilon=power.std() / 64, gamma=1 / 240, cache_size=1000)


if __name__ == "__main__":
    features, power = wind_table()
    seconds, model = timed(3, lambda: svr(power).fit(features, power))
    report("fit_seconds", seconds)
    report("support_vectors", len(model.support_))
