"""InfluxQL, the one query language of InfluxDB 1, 2 and 3."""

from slurrywatch.analysis.health import FRESH_DAYS
from slurrywatch.model.results import Json
from slurrywatch.outputs.influx.forecast_points import REWRITTEN_DAYS

DATASOURCE = {"type": "influxdb", "uid": "slurrywatch"}

SITE = '"site" =~ /^${site:regex}$/'
PUMP = '"pump" =~ /^${pump:regex}$/'
CHOSEN = f"{SITE} AND {PUMP}"
# A day is stamped with its start, which a short range does not reach.
DAYS = "time > ${__from}ms - 2d AND time <= ${__to}ms"
# A range of many years must not read all its frequent points. InfluxQL cannot take the earlier of the range's end and
# now, so the bound counts from the end, and is long enough to reach the last month from the end of "This year".
_LONGEST_DAYS = 400
BOUNDED_RANGE = f"$timeFilter AND time > ${{__to}}ms - {_LONGEST_DAYS}d"
BOUNDED_NOTE = f"It shows the last {_LONGEST_DAYS} days of the range at most."
FRESH = f"time > now() - {FRESH_DAYS}d AND time <= now()"


def target(query: str, alias: str | None = None) -> Json:
    """Wraps a query for a panel: as time series named by `alias`, or without one as a table."""
    shape = {"resultFormat": "time_series", "alias": alias} if alias else {"resultFormat": "table"}
    return {"datasource": DATASOURCE, "rawQuery": True, "query": query, **shape}


def quoted(*names: str) -> str:
    """Lists the names of fields or tags for a query."""
    return ", ".join(f'"{name}"' for name in names)


def is_known(field: str) -> str:
    """Gives the condition that leaves out a value which a later analysis has withdrawn."""
    return f'"unknown" !~ /,{field},/'


def daily(field: str, alias: str) -> Json:
    """Queries one daily figure of each chosen pump."""
    where = f"{CHOSEN} AND {DAYS} AND {is_known(field)}"
    return target(f'SELECT "{field}" FROM "pump_daily" WHERE {where} GROUP BY "site", "pump"', alias)


def forecast(field: str, alias: str) -> Json:
    """Queries one line of the chosen pump's forecast."""
    where = f"{CHOSEN} AND time > now() - {REWRITTEN_DAYS}d AND {is_known(field)}"
    return target(f'SELECT "{field}" FROM "pump_forecast" WHERE {where}', alias)


def bucketed(value: str, measurement: str, where: str, alias: str, *tags: str) -> Json:
    """Queries an aggregate in time buckets that suit the range."""
    groups = ", ".join(filter(None, ["time($__interval)", quoted(*tags)]))
    query = f'SELECT {value} AS "value" FROM "{measurement}" WHERE {where} AND {BOUNDED_RANGE}'
    return target(f"{query} GROUP BY {groups} fill(null)", alias)


def newest(fields: list[str], measurement: str, where: str, *tags: str) -> Json:
    """Queries each series' last point as a whole. `last()` would fill its gaps from older points."""
    query = f'SELECT {quoted(*fields)} FROM "{measurement}" WHERE {where}'
    return target(f"{query} GROUP BY {quoted(*tags)} ORDER BY time DESC LIMIT 1")
