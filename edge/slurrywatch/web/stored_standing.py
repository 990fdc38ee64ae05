"""How a pump stands by the store: the one answer for the page, `status`, the dashboards and the weekly digest."""

from dataclasses import replace

from slurrywatch.condition.day import local_date
from slurrywatch.condition.health import Health, State, written
from slurrywatch.condition.results import WorkKind
from slurrywatch.condition.wear.energy import WEEK
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.store import alarms, latest, results, work
from slurrywatch.store.database import Database
from slurrywatch.web.standing import Standing, standing_of


def stored_standing(db: Database, pump: MonitoredPump, now: int) -> Standing:
    days = latest.telling_days(db, pump.id, pump.model.wear.baseline_days, WEEK)
    events = results.events(db, pump.id, only_open=True)
    found = standing_of(pump, days, events, local_date(now, pump.site.zone), today_is_over=False)
    return replace(found, health=_with_recent_repair(db, pump, found.health), alarms=alarms.open_alarms(db, pump.id))


def _with_recent_repair(db: Database, pump: MonitoredPump, health: Health) -> Health:
    """Whoever has just logged a rebuild would otherwise be told to plan one, with no word why."""
    if health.state not in (State.LIMIT, State.WARNING) or not health.day:
        return health
    repairs = [entry.work for entry in work.entries(db, pump.id) if entry.work.kind is not WorkKind.RECALIBRATION]
    repaired = local_date(repairs[-1].time, pump.site.zone) if repairs else None
    if repaired is None or (health.day.date - repaired).days > 1:
        return health
    return replace(health, reason=f"{health.reason} The work of {written(repaired)} may not show yet.")
