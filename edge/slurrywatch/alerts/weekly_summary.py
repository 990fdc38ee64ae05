"""The weekly digest: every pump, worst first, and what is open."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta, tzinfo
from typing import NamedTuple

from slurrywatch.alerts.alarm import Alarm
from slurrywatch.analysis.health import Health
from slurrywatch.model.results import two_figures
from slurrywatch.model.time import SECOND_MS, local_date
from slurrywatch.text.sentences import Locale, sentence

_MOST_LINES = 30


class Slot(NamedTuple):
    weekday: int  # Monday is 0.
    at: time

    def latest(self, now: int, zone: tzinfo) -> int:
        """When it last came round."""
        today = local_date(now, zone)
        day = today - timedelta(days=(today.weekday() - self.weekday) % 7)
        times = (datetime.combine(day - timedelta(weeks=back), self.at, zone).timestamp() for back in (0, 1))
        return next(round(moment * SECOND_MS) for moment in times if moment * SECOND_MS <= now)


class PumpWeek(NamedTuple):
    pump: str
    health: Health
    wear_waste: float  # kWh a day; 0 unless it is measurable.


def summary_text(worst_first: Sequence[PumpWeek], alarms: Sequence[Alarm], now: int) -> str:
    alarms = sorted(alarms, key=lambda alarm: -alarm.severity.rank)
    return "\n".join(
        [
            *_shortened([_pump_line(*week) for week in worst_first]),
            "",
            "Open alerts:" if alarms else "No alert is open.",
            *_shortened(
                [f"{sentence(alarm.title, Locale())}: {alarm.severity}, {alarm.state(now)}" for alarm in alarms]
            ),
        ]
    )


def _pump_line(pump: str, health: Health, wear_waste: float) -> str:
    waste = f" Wear wastes {two_figures(wear_waste):,.0f} kWh a day." if wear_waste >= 1 else ""
    return f"{pump}: {sentence(health.verdict, Locale())}{waste}"


def _shortened(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LINES
    return [*lines[:_MOST_LINES], f"And {more} more; see the local page."] if more > 0 else lines
