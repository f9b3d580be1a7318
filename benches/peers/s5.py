"""An SVR fit on the 877 neighbours of each of 200 queries, by LIBSVM. The search is not timed."""

from common import report, timed, wind_table
from sklearn.neighbors import NearestNeighbors
from sklearn.svm import SVR

features, power = wind_table()
search = NearestNeighbors(n_neighbors=877).fit(features)
neighbourhoods = search.kneighbors(features[-8760:][:200], return_distance=False)
svr = SVR(C=1, epsilon=power.std() / 64, gamma=1 / 240)
seconds, _ = timed(1, lambda: [svr.fit(features[rows], power[rows]) for rows in neighbourhoods])
report("seconds_per_query", seconds / len(neighbourhoods))
