"""Days, events and evidence: derived from the minutes, and replaced when those or the settings change."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from slurrywatch.analysis.health import FRESH_DAYS
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import Message
from slurrywatch.model.results import Json, Results
from slurrywatch.store import results
from slurrywatch.store.database import Database


@dataclass(frozen=True)
class Changes:
    """What an analysis wrote, and what it withdrew. `replaced` holds the former values of rewritten days."""

    days: list[Day]
    events: list[Event]
    replaced: list[Day]
    withdrawn_days: list[Day]


def days(db: Database, pump: str, since: date = date.min) -> list[Day]:
    return list(each_day(db, pump, since))


def each_day(db: Database, pump: str, since: date = date.min) -> Iterator[Day]:
    """One at a time, so that years of them take little memory."""
    return _days(db, "pump = ? AND date >= ? ORDER BY date", pump, str(since))


def last_days(
    db: Database, pump: str, having: str, count: int, *, since: date = date.min, before: date = date.max
) -> list[Day]:
    """The last few that have the value `having`, oldest first."""
    where = "pump = ? AND date >= ? AND date < ? AND instr(json, ?) ORDER BY date DESC LIMIT ?"
    return list(_days(db, where, pump, str(since), str(before), f'"{having}"', count))[::-1]


def _days(db: Database, where: str, *values: object) -> Iterator[Day]:
    rows = db.execute(f"SELECT date, json FROM days WHERE {where}", values)
    return (Day.from_row(date.fromisoformat(day), json.loads(text)) for day, text in rows)


def events(db: Database, pump: str, *, only_open: bool = False) -> list[Event]:
    query = """SELECT kind, start, end, message, signal FROM events WHERE pump = ? AND (end IS NULL OR NOT ?)
               ORDER BY start, kind, signal"""
    return [
        Event(EventKind(kind), start, end, Message.decode(message), signal)
        for kind, start, end, message, signal in db.execute(query, (pump, only_open))
    ]


def evidence(db: Database, pump: str) -> Json:
    row = db.execute("SELECT json FROM evidence WHERE pump = ?", (pump,)).fetchone()
    return json.loads(row[0]) if row else {}


def save(db: Database, pump: str, results: Results, shown: Json, since: date, *, replayed: bool) -> Changes:
    """`results` hold every day from `since` on. After a full replay they hold every event too."""
    before = {day.date: day for day in days(db, pump, since)}
    written = [day for day in results.days if replayed or before.get(day.date) != day]
    dates, keys = {day.date for day in results.days}, {event.key for event in results.events}
    old_days = [day for day in before.values() if day.date not in dates]
    old_events = [event for event in events(db, pump) if event.key not in keys] if replayed else []
    db.executemany("DELETE FROM days WHERE pump = ? AND date = ?", [(pump, str(day.date)) for day in old_days])
    db.executemany(
        "DELETE FROM events WHERE pump = ? AND start = ? AND kind = ? AND signal = ?",
        [(pump, *event.key) for event in old_events],
    )
    db.executemany(
        "INSERT OR REPLACE INTO days VALUES (?, ?, ?)",
        [(pump, str(d.date), json.dumps(d.values)) for d in written],
    )
    db.executemany(
        "INSERT OR REPLACE INTO events VALUES (?, ?, ?, ?, ?, ?)",
        [(pump, *event.key, event.end, event.message.encode()) for event in results.events],
    )
    if written:
        db.execute(
            "INSERT INTO evidence VALUES (?, ?) ON CONFLICT (pump) DO UPDATE SET json = excluded.json"
            " WHERE json != excluded.json",
            (pump, json.dumps(shown, allow_nan=False)),
        )
    replaced = [before[day.date] for day in written if day.date in before]
    return Changes(written, results.events, replaced, old_days)


_LOOK_BACK = 30  # Days. Without a bound, a pump with no power signal would have every day searched.


def telling_days(db: Database, pump: str, baseline_days: int, week: int) -> list[Day]:
    """What `health.judge` needs, and the last `week` days of lost energy before the latest. Oldest first."""
    found = results.last_days(db, pump, "head_loss_pct", 1)
    if found:
        found += results.last_days(db, pump, "energy_lost_kwh", week + 1, since=_look_back(db, pump))
    found += results.last_days(db, pump, "flow_m3_h", 1 if found else baseline_days + FRESH_DAYS + 1)
    return sorted({day.date: day for day in found}.values(), key=lambda day: day.date)


def _look_back(db: Database, pump: str) -> date:
    """Counts days with a figure, as a standby pump's lie far apart."""
    query = """SELECT min(date) FROM (
        SELECT date FROM days WHERE pump = ? AND instr(json, '"head_loss_pct"') ORDER BY date DESC LIMIT ?)"""
    return date.fromisoformat(db.execute(query, (pump, _LOOK_BACK)).fetchone()[0])


def last_date(db: Database, pump: str) -> date | None:
    (day,) = db.execute("SELECT max(date) FROM days WHERE pump = ?", (pump,)).fetchone()
    return date.fromisoformat(day) if day else None


def edition(db: Database, pump: str) -> object:
    """Differs after an analysis that changed the pump's results. A rewritten row gets a new rowid."""
    query = """SELECT (SELECT total(rowid) FROM days WHERE pump = :pump),
        (SELECT total(rowid) FROM events WHERE pump = :pump),
        (SELECT json FROM days WHERE pump = :pump ORDER BY date DESC LIMIT 1)"""
    return db.execute(query, {"pump": pump}).fetchone()
