"""SVR predictions for the last 8,760 rows of the wind table, by oneDAL."""

from common import report, timed, wind_table
from s2 import svr

features, power = wind_table()
model = svr(power).fit(features, power)
report("predict_seconds", timed(3, lambda: model.predict(features[-8760:]))[0])
