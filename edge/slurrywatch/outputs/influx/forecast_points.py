"""The forecast as points: one that joins the measured line, then a fixed weekly grid that each forecast overwrites."""

from collections.abc import Mapping

from slurrywatch.model.columns import Column, Row, known
from slurrywatch.model.days import Day
from slurrywatch.model.time import DAY_MS, TimeMs
from slurrywatch.outputs.influx.points import LIMIT, line, with_unknown

_STEP_MS = 7 * DAY_MS
_STEPS = 26
REWRITTEN_DAYS = 7  # So far back, no point of an earlier forecast is left.
COLUMNS = (
    Column("head_loss_pct", "%", "A straight line from the last day's loss to the limit on the expected date"),
    Column("head_loss_pct_low", "%", "Likewise, from the low end of that loss to the latest date"),
    Column("head_loss_pct_high", "%", "Likewise, from its high end to the earliest date"),
    LIMIT,
)


def forecast_lines(
    tags: Mapping[str, str], day: Day | None, start: TimeMs, start_before: TimeMs | None, limit_pct: float, now: TimeMs
) -> list[str]:
    """Gives the `pump_forecast` points from `day`, which begins at `start`. With no day, they withdraw the last.

    `start_before` is where the last forecast began, if there was one.
    """
    first_step = (now - REWRITTEN_DAYS * DAY_MS) // _STEP_MS + 1
    grid = {step * _STEP_MS for step in range(first_step, now // _STEP_MS + _STEPS + 1)}
    lines = []
    for time in sorted(grid | {start, start_before or start}):
        values = _losses(day, (time - start) / DAY_MS, limit_pct) if day and time >= start else {}
        lines.append(line("pump_forecast", tags, with_unknown(values, COLUMNS), time))
    return lines


def _losses(day: Day, days_ahead: float, limit_pct: float) -> Row:
    """Gives the forecast's three lines that many days after `day`. A line ends with its first point past the limit."""
    loss = day.wear.head_loss_pct
    days_to_limit = day.wear.days_to_limit
    lines = {
        "head_loss_pct": (loss.value, days_to_limit.value),
        "head_loss_pct_low": (loss.low, days_to_limit.high),
        "head_loss_pct_high": (loss.high, days_to_limit.low),
    }
    values: Row = {LIMIT.name: limit_pct}
    for name, (loss_pct, days) in lines.items():
        if days > 0 and loss_pct < limit_pct and days_ahead < days + _STEP_MS / DAY_MS:
            values[name] = loss_pct + (limit_pct - loss_pct) * days_ahead / days
    return known(values)
