"""The few stored results that say how a pump stands, found without decoding its whole history."""

import json
from collections.abc import Iterator
from datetime import date, timedelta

from slurrywatch.condition.health import FRESH_DAYS
from slurrywatch.condition.results import Day, Event, EventKind
from slurrywatch.store.database import Database

_LOOK_BACK = timedelta(30)


def telling_days(db: Database, pump: str, baseline_days: int, week: int) -> list[Day]:
    """What `health.judge` needs, and the last `week` days of lost energy before the latest. Oldest first."""
    found = _last(db, pump, "head_loss_pct", 1)
    if found:
        found += _last(db, pump, "energy_lost_kwh", week + 1, found[0].date - _LOOK_BACK)
    found += _last(db, pump, "flow_m3_h", 1 if found else baseline_days + FRESH_DAYS + 1)
    return sorted({day.date: day for day in found}.values(), key=lambda day: day.date)


def open_events(db: Database) -> dict[str, list[Event]]:
    found: dict[str, list[Event]] = {}
    for pump, kind, *rest in db.execute("SELECT pump, kind, start, end, message, signal FROM events WHERE end IS NULL"):
        found.setdefault(pump, []).append(Event(EventKind(kind), *rest))
    return found


def each_day(db: Database, pump: str, since: date = date.min) -> Iterator[Day]:
    """One at a time, so that years of them take little memory."""
    rows = db.execute("SELECT date, json FROM days WHERE pump = ? AND date >= ? ORDER BY date", (pump, str(since)))
    return (Day(date.fromisoformat(day), json.loads(values)) for day, values in rows)


def last_date(db: Database, pump: str) -> date | None:
    (day,) = db.execute("SELECT max(date) FROM days WHERE pump = ?", (pump,)).fetchone()
    return date.fromisoformat(day) if day else None


def edition(db: Database, pump: str) -> object:
    """Differs after an analysis that changed the pump's results. A rewritten row gets a new rowid."""
    query = """SELECT (SELECT total(rowid) FROM days WHERE pump = :pump),
        (SELECT total(rowid) FROM events WHERE pump = :pump),
        (SELECT json FROM days WHERE pump = :pump ORDER BY date DESC LIMIT 1)"""
    return db.execute(query, {"pump": pump}).fetchone()


def _last(db: Database, pump: str, having: str, count: int, since: date = date.min) -> list[Day]:
    query = "SELECT date, json FROM days WHERE pump = ? AND date >= ? AND instr(json, ?) ORDER BY date DESC LIMIT ?"
    rows = db.execute(query, (pump, str(since), f'"{having}"', count))
    return [Day(date.fromisoformat(day), json.loads(values)) for day, values in rows]
