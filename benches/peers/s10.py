"""scikit-learn's forest of 200 trees on the wind table."""

from sklearn.ensemble import RandomForestRegressor
from tree_rows import measure

forest = RandomForestRegressor(200, max_features=20, min_samples_leaf=5, n_jobs=2, random_state=0)
measure(forest, runs=1)
