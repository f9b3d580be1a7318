"""Local ridge regression for 8,760 queries: a faiss search, then batched dual systems in numpy."""

import faiss
import numpy as np
from common import Floats, report, timed, wind_table

NEIGHBOURS, PENALTY = 44, 100.0

features, power = wind_table()
queries = features[-8760:]
search_seconds, (_, nearest) = timed(
    3, lambda: faiss.knn(queries.astype(np.float32), features.astype(np.float32), NEIGHBOURS)
)


def predict() -> Floats:
    """Solves every neighbourhood's system at once."""
    tables, targets = features[nearest], power[nearest]
    centres, levels = tables.mean(axis=1), targets.mean(axis=1)
    tables -= centres[:, None]
    systems = tables @ tables.swapaxes(1, 2) + PENALTY * np.identity(NEIGHBOURS)
    duals = np.linalg.solve(systems, (targets - levels[:, None])[:, :, None])
    similarities = tables @ (queries - centres)[:, :, None]
    return np.asarray(levels + (similarities * duals).sum(axis=(1, 2)))


report("seconds", search_seconds + timed(3, predict)[0])
report("search_seconds", search_seconds)
