"""S13: A2 from the file to the score, by the mean of LightGBM and a ridge for each half-hour."""

import numpy as np
import pandas as pd
from common import Floats, folder, report, timed
from lightgbm import LGBMRegressor
from sklearn.linear_model import RidgeCV
from sklearn.preprocessing import StandardScaler

SLOTS, WARM_UP, SCORED = 48, 14, 365


def earlier(values: Floats, days: int) -> Floats:
    """Each day's values from `days` before. The first ones wrap around, and are not used."""
    return np.roll(values, days, axis=0)


def features(logs: Floats, dates: pd.DatetimeIndex, holidays: Floats) -> Floats:
    """An array of slots by days by features, the lags relative to the last reading."""
    last = earlier(logs[:, -1], 1)
    lags = [earlier(logs[:, slot], 1) for slot in (8, 16, 24, 32, 38, 42, 44, 46)]
    lags += [earlier(logs[:, -1], days) for days in (2, 8)]
    lags += [earlier(logs.mean(axis=1), days) for days in (1, 7)]
    weekday, angle = dates.day_of_week.to_numpy(), dates.day_of_year.to_numpy() * 2 * np.pi / 365.25
    shared = [*(lag - last for lag in lags), last, *np.eye(7)[weekday].T]
    shared += [wave(k * angle) for k in (1, 2, 3) for wave in (np.sin, np.cos)]
    shared += [earlier(holidays * (weekday < 5), days) for days in (0, 1, 7)]

    def own(slot: int) -> list[Floats]:
        return [earlier(logs[:, slot], days) - last for days in (1, 2, 3, 7, 8, 14)]

    return np.stack([np.column_stack(own(slot) + shared) for slot in range(SLOTS)])


def mape() -> float:
    """Reads the file, fits on all but the last year, and scores that year."""
    path = folder() / "rte_occitanie_2013_2015_wallclock.csv"
    table = pd.read_csv(path, index_col="time", parse_dates=True)
    load = table["load_mw"].interpolate(limit_direction="both").to_numpy().reshape(-1, SLOTS)
    logs, holidays = np.log(load), table["holiday"].to_numpy()[::SLOTS]
    x = features(logs, pd.DatetimeIndex(table.index[::SLOTS]), holidays)
    last = earlier(logs[:, -1], 1)
    y = (logs.T - last)[:, WARM_UP:-SCORED]

    linear = []
    for rows, target in zip(x, y, strict=True):
        scaled = StandardScaler().fit(rows[WARM_UP:-SCORED]).transform(rows)
        ridge = RidgeCV(np.logspace(-2, 2, 9)).fit(scaled[WARM_UP:-SCORED], target)
        linear.append(ridge.predict(scaled[-SCORED:]))

    pooled = np.dstack([x, np.indices(x.shape[:2])[0]])
    trees = LGBMRegressor(
        n_estimators=800, learning_rate=0.04, colsample_bytree=0.5, n_jobs=2, verbose=-1
    )
    trees.fit(np.concatenate(pooled[:, WARM_UP:-SCORED]), y.ravel())
    boosted = np.reshape(trees.booster_.predict(np.concatenate(pooled[:, -SCORED:])), (SLOTS, -1))

    forecast = np.exp((np.array(linear) + boosted) / 2 + last[-SCORED:]).T
    return float(100 * np.abs(forecast / load[-SCORED:] - 1).mean())


if __name__ == "__main__":
    seconds, score = timed(1, mape)
    report("seconds", seconds)
    report("mape", score)
