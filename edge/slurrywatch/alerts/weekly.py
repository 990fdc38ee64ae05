"""The weekly digest: every pump, worst first, and what is open."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from slurrywatch.alerts.alarm import Alarm
from slurrywatch.condition.day import local_date
from slurrywatch.condition.results import Day
from slurrywatch.condition.samples import SECOND

_MOST_LINES = 30


class Slot(NamedTuple):
    weekday: int  # Monday is 0.
    at: time

    def latest(self, now: int, zone: tzinfo) -> int:
        """When it last came round."""
        today = local_date(now, zone)
        day = today - timedelta(days=(today.weekday() - self.weekday) % 7)
        times = (datetime.combine(day - timedelta(weeks=back), self.at, zone).timestamp() for back in (0, 1))
        return next(round(moment * SECOND) for moment in times if moment * SECOND <= now)


def digest_text(weeks: Mapping[str, Sequence[Day]], alarms: Sequence[Alarm], now: int) -> str:
    """`weeks` holds each pump's last seven days."""
    worst_first = sorted(weeks, key=lambda pump: _urgency(_latest(weeks[pump])))
    alarms = sorted(alarms, key=lambda alarm: -alarm.severity.rank)
    return "\n".join(
        [
            *_shortened([_pump_line(pump, weeks[pump]) for pump in worst_first]),
            "",
            "Open alerts:" if alarms else "No alert is open.",
            *_shortened([f"{alarm.title}: {alarm.severity}, {alarm.state(now)}" for alarm in alarms]),
        ]
    )


def _latest(days: Sequence[Day]) -> Day | None:
    return next((day for day in reversed(days) if "head_loss_pct" in day.values), None)


def _urgency(day: Day | None) -> tuple[float, float]:
    if day is None:
        return math.inf, math.inf
    return float(day.values.get("days_to_limit", math.inf)), -day.number("head_loss_pct")


def _pump_line(pump: str, days: Sequence[Day]) -> str:
    day = _latest(days)
    if day is None:
        ran = any(day.has_data for day in days)
        return f"{pump}: {'no wear figure yet' if ran else 'no steady running this week'}."
    loss, low, high = (day.number(f"head_loss_pct{end}") for end in ("", "_low", "_high"))
    text = f"{pump}: head loss {loss:.1f} %" + (f" ({low:.1f} to {high:.1f})." if math.isfinite(low + high) else ".")
    if (left := day.number("days_to_limit")) <= 0:
        text += " It has reached its limit."
    elif left < 3650:
        text += f" It reaches its limit around {_day(day.date + timedelta(days=round(left)))}."
    if (wasted := sum(float(day.values.get("energy_lost_wear_kwh", 0)) for day in days)) >= 1:
        text += f" Wear wasted {wasted:,.0f} kWh this week."
    return text


def _day(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def _shortened(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LINES
    return [*lines[:_MOST_LINES], f"And {more} more; see the local page."] if more > 0 else lines
