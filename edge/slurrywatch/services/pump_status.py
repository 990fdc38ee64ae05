"""How each pump stands, and the fleet as a whole: what the page, the report and `status` put first."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from statistics import fmean
from typing import NamedTuple

from slurrywatch.alerts.alarm import Alarm, Severity
from slurrywatch.analysis.health import Health, State, judge
from slurrywatch.analysis.wear.energy import WEEK
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event
from slurrywatch.model.maintenance import MaintenanceKind
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.time import local_date
from slurrywatch.store import alarms, maintenance_entries, results
from slurrywatch.store import results as latest
from slurrywatch.store.database import Database
from slurrywatch.text.formats import listed

CAUSES = ("wear", "off_bep", "solids", "other")

# For one pump, and for several.
_HEADLINES = {
    State.LIMIT: ("is due for a rebuild", "are due for a rebuild"),
    State.WARNING: ("needs a rebuild planned", "need rebuilds planned"),
    State.CHECK: ("needs a check", "need a check"),
    State.UNKNOWN: ("has no current verdict", "have no current verdict"),
    State.LEARNING: ("is still learning its baseline", "are still learning their baselines"),
    State.HEALTHY: ("is healthy", "are healthy"),
}


class Waste(NamedTuple):
    """kWh a day, over the last week of days that have the figure."""

    until: date
    by_cause: dict[str, float]
    wear_is_clear: bool  # Its interval lies above zero.

    @property
    def wear(self) -> float:
        return self.by_cause["wear"]

    @property
    def clear_wear(self) -> float:
        """0 unless it is measurable."""
        return self.wear if self.wear_is_clear else 0.0

    @property
    def total(self) -> float:
        return sum(self.by_cause.values())

    @property
    def rank(self) -> tuple[float, float]:
        """Sorts by measurable wear, which a rebuild wins back, and then by all causes."""
        return -self.clear_wear, -self.total


@dataclass(frozen=True)
class PumpStatus:
    pump: MonitoredPump
    health: Health
    waste: Waste | None
    days_with_data: int  # Complete only while the baseline is being learnt.
    alarms: Sequence[Alarm] = ()  # The open ones, worst first.

    @property
    def limit(self) -> float:
        return 100 * self.pump.model.wear.head_loss_limit

    @property
    def critical(self) -> bool:
        return any(alarm.severity is Severity.CRITICAL for alarm in self.alarms)


def status_of(
    pump: MonitoredPump, days: Sequence[Day], events: Sequence[Event], today: date, *, today_is_over: bool
) -> PumpStatus:
    """Part of a day would understate the waste."""
    waste = waste_of([day for day in days if today_is_over or day.date < today])
    return PumpStatus(pump, judge(pump.model.wear, days, events, today), waste, sum(day.has_data for day in days))


def waste_of(days: Sequence[Day]) -> Waste | None:
    week = [day for day in days if "energy_lost_kwh" in day.values][-WEEK:]
    if not week:
        return None
    found = {cause: [d.number(name) for d in week if name in d.values] for cause, name in energy_columns().items()}
    clear = sum(day.number("energy_lost_wear_kwh_low") for day in week) > 0
    return Waste(week[-1].date, {cause: fmean(values) for cause, values in found.items() if values}, clear)


def energy_columns() -> dict[str, str]:
    return {cause: f"energy_lost_{cause}_kwh" for cause in CAUSES}


def worst_first(fleet: Iterable[PumpStatus]) -> list[PumpStatus]:
    """A critical alert, such as an overloaded motor, cannot wait behind wear."""
    return sorted(fleet, key=lambda one: (not (one.critical or one.health.state is State.LIMIT), one.health.urgency))


def most_wasteful(fleet: Iterable[PumpStatus]) -> list[tuple[PumpStatus, Waste]]:
    known = [(one, one.waste) for one in fleet if one.waste]
    return sorted(known, key=lambda pair: pair[1].rank)


def headline(fleet: Sequence[PumpStatus]) -> list[str]:
    """One sentence for each state that a pump is in, worst first. A standby pump does not outshout a sound fleet."""
    sentences = []
    for state, (one, several) in _HEADLINES.items():
        if names := sorted(standing.pump.id for standing in fleet if standing.health.state is state):
            count = f"All {len(names)}" if len(names) == len(fleet) else f"{len(names)} of {len(fleet)}"
            sentences.append(
                f"{listed(names) if len(names) <= 3 else f'{count} pumps'} {several if names[1:] else one}."
            )
    states = [standing.health.state for standing in fleet]
    if 2 * states.count(State.HEALTHY) > len(fleet) and all(state.rank < State.CHECK.rank for state in states):
        sentences.insert(0, sentences.pop())
    return sentences or ["No pump has signals to monitor."]


def stored_status(db: Database, pump: MonitoredPump, now: int) -> PumpStatus:
    days = latest.telling_days(db, pump.id, pump.model.wear.baseline_days, WEEK)
    events = results.events(db, pump.id, only_open=True)
    found = status_of(pump, days, events, local_date(now, pump.site.zone), today_is_over=False)
    return replace(found, health=_with_recent_repair(db, pump, found.health), alarms=alarms.open_alarms(db, pump.id))


def _with_recent_repair(db: Database, pump: MonitoredPump, health: Health) -> Health:
    """Whoever has just logged a rebuild would otherwise be told to plan one, with no word why."""
    if health.state not in (State.LIMIT, State.WARNING) or not health.day:
        return health
    repairs = [
        entry.work
        for entry in maintenance_entries.entries(db, pump.id)
        if entry.work.kind is not MaintenanceKind.RECALIBRATION
    ]
    repaired = local_date(repairs[-1].time, pump.site.zone) if repairs else None
    if repaired is None or (health.day.date - repaired).days > 1:
        return health
    return replace(health, reason=sentences(health.reason, Message("health_recent_repair", day=repaired)))
