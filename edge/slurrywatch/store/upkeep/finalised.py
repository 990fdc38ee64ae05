"""Lets old minutes be deleted without changing the past.

A pump's days and events are *finalised until* a time, kept in the table `seals`: no replay rewrites those before it,
unless `import --replace` has reopened their day.
The baseline is the pump as new, pooled over its rebuilds. So the minutes at the record's start and around each repair
stay, and a replay compares with the same pump as before.
"""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, tzinfo

from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.results import Results
from slurrywatch.model.time import TimeMs, day_end, day_start, local_date
from slurrywatch.store import maintenance_entries, results
from slurrywatch.store.database import Database, transaction

_RECENT_DAYS = 60
_DAYS_AT_ONCE = 7
_DAYS_BEFORE_REPAIR = 7
_DAYS_AFTER_BASELINE = 14
_END_OF_TIME = 2**62
_LEAST_COVER = 0.9  # Of a final day, for replaced minutes to stand for it.


def until(db: Database, pump: str) -> TimeMs:
    """Gives the time before which the pump's results are final; 0 if it has all its minutes."""
    return int(db.execute("SELECT coalesce(max(until), 0) FROM seals WHERE pump = ?", (pump,)).fetchone()[0])


def finalise_until(db: Database, pump: str, end: TimeMs) -> None:
    """Makes the pump's results before `end` final. What is final already stays so."""
    db.execute("INSERT OR REPLACE INTO seals VALUES (?, ?)", (pump, max(end, until(db, pump))))


def with_final_results(db: Database, pump: str, found: Results, zone: tzinfo, *, replayed: bool) -> Results:
    """Gives an analysis's results without what would change final days. After a replay the stored ones fill in."""
    end = until(db, pump)
    if not end:
        return found
    if not replayed:
        return replace(
            found, hindsight={day: loss for day, loss in found.hindsight.items() if day_start(day, zone) >= end}
        )
    final = {day.date: day for day in results.days(db, pump) if day_start(day.date, zone) < end}
    fresh = {day.date: day for day in found.days if day.date not in final}
    merged = Results([day for _, day in sorted((final | fresh).items())])
    merged.add_events(
        event for event in found.events if not _ended_before(event, end) or local_date(event.start, zone) in fresh
    )
    merged.add_events(event for event in results.events(db, pump) if _ended_before(event, end))
    return merged


def reopen(db: Database, pump: str, covered_hours: Mapping[date, float], zone: tzinfo) -> list[date]:
    """Drops the final results of days whose minutes were replaced, so that the next replay works them out again.

    A day whose own minutes have been deleted stays final unless the new ones cover it. Those days are listed.
    """
    final_until = until(db, pump)
    kept = []
    for day in results.days(db, pump) if final_until else ():
        span = pump, day_start(day.date, zone), day_end(day.date, zone)
        if day.date not in covered_hours or span[1] >= final_until:
            continue
        (rows,) = db.execute("SELECT count(*) FROM minutes WHERE pump = ? AND time >= ? AND time < ?", span).fetchone()
        if max(rows / day.filters.samples, covered_hours[day.date] / 24) < _LEAST_COVER:
            kept.append(day.date)
            continue
        db.execute("DELETE FROM days WHERE pump = ? AND date = ?", (pump, str(day.date)))
        db.execute("DELETE FROM events WHERE pump = ? AND start >= ? AND start < ?", span)
    return kept


def _ended_before(event: Event, time: TimeMs) -> bool:
    if event.kind is EventKind.MAINTENANCE:
        return event.start < time
    return event.end is not None and event.end < time


def pumps_by_age(db: Database) -> list[str]:
    """Lists the pumps, beginning with the one whose oldest minutes are next to go."""
    query = """SELECT pump FROM progress LEFT JOIN seals USING (pump)
               ORDER BY coalesce(until, (SELECT min(time) FROM minutes WHERE pump = progress.pump))"""
    return [pump for (pump,) in db.execute(query)]


def delete_oldest_minutes(db: Database, pump: str, baseline_days: int, zone: tzinfo) -> bool:
    """Finalises the pump's next week, and deletes the minutes of it that no replay needs.

    False if only recent days are left.
    """
    query = "SELECT date, json_extract(json, ?) IS NOT NULL FROM days WHERE pump = ? ORDER BY date"
    rows = db.execute(query, (f"$.{results.Figure.FLOW}", pump))
    days = [(date.fromisoformat(day), has_data) for day, has_data in rows]
    final_until = until(db, pump)
    old_day_ends = [day_end(day, zone) for day, _ in days[:-_RECENT_DAYS]]
    next_ends = [end for end in old_day_ends if end > final_until][:_DAYS_AT_ONCE]
    if not next_ends:
        return False
    cut = next_ends[-1]
    data_days = [day_start(day, zone) for day, has_data in days if has_data]
    with transaction(db):
        finalise_until(db, pump, cut)
        kept_until = 0
        for first, end in _spans_to_keep(_baseline_starts(db, pump), data_days, baseline_days):
            _delete_minutes(db, pump, kept_until, min(first, cut))
            kept_until = max(kept_until, end)
        _delete_minutes(db, pump, kept_until, cut)
    return True


def _delete_minutes(db: Database, pump: str, start: TimeMs, end: TimeMs) -> None:
    db.execute("DELETE FROM minutes WHERE pump = ? AND time >= ? AND time < ?", (pump, start, end))


def _baseline_starts(db: Database, pump: str) -> list[TimeMs]:
    """Lists each time at which the pump may have been as new: the record's start, and every repair, found or logged."""
    found = {event.start for event in results.events(db, pump) if event.kind is EventKind.MAINTENANCE}
    logged = {stored.entry.time for stored in maintenance_entries.entries(db, pump)}
    return sorted({0, *found, *logged})


def _spans_to_keep(
    baseline_starts: list[TimeMs], data_days: list[TimeMs], baseline_days: int
) -> Iterator[tuple[TimeMs, TimeMs]]:
    """Gives the span around each start, counted in days with data. `data_days` are the starts of those."""
    for start in baseline_starts:
        position = bisect_left(data_days, start)
        first = position - _DAYS_BEFORE_REPAIR - 1
        end = position + baseline_days + _DAYS_AFTER_BASELINE
        span_start = data_days[first] if first > 0 else 0
        span_end = data_days[end] if end < len(data_days) else _END_OF_TIME
        yield span_start, span_end
