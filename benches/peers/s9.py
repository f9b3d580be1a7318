"""LightGBM with 500 trees of 31 leaves on the wind table."""

from lightgbm import LGBMRegressor
from tree_rows import measure

measure(LGBMRegressor(n_estimators=500, learning_rate=0.05, n_jobs=2, verbose=-1), runs=3)
