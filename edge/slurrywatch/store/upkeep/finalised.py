"""Lets old minutes go without changing the past.

A pump's days and events before its *seal* are final: no replay rewrites them. The minutes that set the
baseline, and those around each repair since, stay, so that a replay compares with the same pump as before.
"""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import date, tzinfo

from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.maintenance import MaintenanceKind
from slurrywatch.model.results import Results
from slurrywatch.model.time import day_end, day_start
from slurrywatch.store import maintenance_entries, results
from slurrywatch.store.database import Database, transaction

_RECENT_DAYS = 60
_DAYS_AT_ONCE = 7
_DAYS_BEFORE_REPAIR = 7
_DAYS_AFTER_BASELINE = 14


def until(db: Database, pump: str) -> int:
    """0 for a pump that has all its minutes."""
    return int(db.execute("SELECT coalesce(max(until), 0) FROM seals WHERE pump = ?", (pump,)).fetchone()[0])


def seal(db: Database, pump: str, end: int) -> None:
    db.execute("INSERT OR REPLACE INTO seals VALUES (?, ?)", (pump, max(end, until(db, pump))))


def with_final_results(db: Database, pump: str, replayed: Results, zone: tzinfo) -> Results:
    """A full replay's results, with the stored ones in place of those before the seal."""
    end = until(db, pump)
    if not end:
        return replayed
    merged = Results([day for day in results.days(db, pump) if day_start(day.date, zone) < end])
    merged.days += [day for day in replayed.days if day_start(day.date, zone) >= end]
    merged.add_events(event for event in replayed.events if not _over_by(event, end))
    merged.add_events(event for event in results.events(db, pump) if _over_by(event, end))
    return merged


def _over_by(event: Event, time: int) -> bool:
    if event.kind is EventKind.MAINTENANCE:
        return event.start < time
    return event.end is not None and event.end < time


def pumps_by_age(db: Database) -> list[str]:
    """Those with the oldest unsealed minutes first."""
    query = """SELECT pump FROM progress LEFT JOIN seals USING (pump)
               ORDER BY coalesce(until, (SELECT min(time) FROM minutes WHERE pump = progress.pump))"""
    return [pump for (pump,) in db.execute(query)]


def expire_minutes(db: Database, pump: str, baseline_days: int, zone: tzinfo) -> bool:
    """Seals the pump's next week, and deletes the minutes that no replay needs. False if only recent ones are left."""
    query = "SELECT date, json_extract(json, '$.flow_m3_h') IS NOT NULL FROM days WHERE pump = ? ORDER BY date"
    days = [(date.fromisoformat(day), has_data) for day, has_data in db.execute(query, (pump,))]
    sealed = until(db, pump)
    old = [end for day, _ in days[:-_RECENT_DAYS] if (end := day_end(day, zone)) > sealed][:_DAYS_AT_ONCE]
    if not old:
        return False
    starts = [day_start(day, zone) for day, has_data in days if has_data]
    with transaction(db):
        seal(db, pump, old[-1])
        position = 0
        for first, end in [*_needed(_marks(db, pump, old[-1]), starts, baseline_days), (old[-1], old[-1])]:
            query = "DELETE FROM minutes WHERE pump = ? AND time >= ? AND time < ?"
            db.execute(query, (pump, position, min(first, old[-1])))
            position = max(position, end)
    return True


def _marks(db: Database, pump: str, cut: int) -> list[int]:
    """Each time at which the baseline that is in force at `cut`, or a later one, may have begun."""
    log = [entry.work for entry in maintenance_entries.entries(db, pump)]
    origin = max((done.time for done in log if done.kind is MaintenanceKind.OVERHAUL and done.time <= cut), default=0)
    seen = [event.start for event in results.events(db, pump) if event.kind is EventKind.MAINTENANCE]
    return sorted({origin, *(time for time in [*seen, *(done.time for done in log)] if time > origin)})


def _needed(marks: list[int], data_days: list[int], baseline_days: int) -> Iterator[tuple[int, int]]:
    for mark in marks:
        position = bisect_left(data_days, mark)
        first, end = position - _DAYS_BEFORE_REPAIR - 1, position + baseline_days + _DAYS_AFTER_BASELINE
        yield data_days[first] if first > 0 else 0, data_days[end] if end < len(data_days) else 2**62
