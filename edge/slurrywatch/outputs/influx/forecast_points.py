"""The forecast as points in the future, on a fixed weekly grid so that each forecast overwrites the last."""

from collections.abc import Mapping

from slurrywatch.model.columns import Column, Row, known
from slurrywatch.model.days import Day
from slurrywatch.model.time import DAY_MS
from slurrywatch.outputs.influx.points import LIMIT, line, with_unknown

_STEP = 7 * DAY_MS
_STEPS = 26
# Each line runs from this loss to the limit, which it reaches after that many days.
_LINES = {
    "head_loss_pct": "days_to_limit",
    "head_loss_pct_low": "days_to_limit_high",
    "head_loss_pct_high": "days_to_limit_low",
}
COLUMNS = (
    Column("head_loss_pct", "%", "A straight line from the last day's loss to the limit on the expected date"),
    Column("head_loss_pct_low", "%", "Likewise, from the low end of that loss to the latest date"),
    Column("head_loss_pct_high", "%", "Likewise, from its high end to the earliest date"),
    LIMIT,
)


def forecast_lines(tags: Mapping[str, str], day: Day | None, start: int, limit: float, now: int) -> list[str]:
    """`day` begins at `start`. Without one, the points withdraw the last forecast."""
    lines = []
    for step in range(1, _STEPS + 1):
        time = (now // _STEP + step) * _STEP
        values = _losses(day, (time - start) / DAY_MS, limit) if day else {}
        lines.append(line("pump_forecast", tags, with_unknown(values, COLUMNS), time))
    return lines


def _losses(day: Day, ahead: float, limit: float) -> Row:
    """A line ends with its first point past the limit."""
    values: Row = {LIMIT.name: limit}
    for name, days_name in _LINES.items():
        loss, days = day.number(name), day.number(days_name)
        if days > 0 and loss < limit and ahead < days + _STEP / DAY_MS:
            values[name] = loss + (limit - loss) * ahead / days
    return known(values)
