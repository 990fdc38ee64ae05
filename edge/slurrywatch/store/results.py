"""Days, events and evidence: derived from the minutes, and replaced when those or the settings change."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from slurrywatch.analysis.health import FRESH_DAYS
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event, EventKey, EventKind
from slurrywatch.model.messages import Message
from slurrywatch.model.results import Json, Results
from slurrywatch.model.time import TimeMs
from slurrywatch.store.database import Database

_LOOK_BACK_DAYS = 30  # Without a bound, a pump with no power signal would have every day searched.


class Figure(StrEnum):
    """The daily columns that days can be searched by."""

    FLOW = "flow_m3_h"
    HEAD_LOSS = "head_loss_pct"
    ENERGY_LOST = "energy_lost_kwh"


@dataclass(frozen=True)
class Changes:
    """What an analysis wrote, and what it withdrew. `replaced` holds the former values of rewritten days."""

    days: list[Day]
    events: list[Event]
    replaced: list[Day]
    withdrawn_days: list[Day]
    withdrawn_events: list[EventKey]


def days(db: Database, pump: str, since: date = date.min) -> list[Day]:
    """Lists the pump's days from `since` on, oldest first."""
    return list(each_day(db, pump, since))


def each_day(db: Database, pump: str, since: date = date.min) -> Iterator[Day]:
    """Gives the same days one at a time, so that years of them take little memory."""
    return _days(db, "pump = ? AND date >= ? ORDER BY date", pump, str(since))


def last_days(
    db: Database, pump: str, having: str, count: int, *, since: date = date.min, before: date = date.max
) -> list[Day]:
    """Lists the last `count` days on which the figure `having` is known, oldest first."""
    where = "pump = ? AND date >= ? AND date < ? AND instr(json, ?) ORDER BY date DESC LIMIT ?"
    return list(_days(db, where, pump, str(since), str(before), f'"{having}"', count))[::-1]


def _days(db: Database, where: str, *values: object) -> Iterator[Day]:
    rows = db.execute(f"SELECT date, json FROM days WHERE {where}", values)
    return (Day.from_row(date.fromisoformat(day), json.loads(text)) for day, text in rows)


def events(db: Database, pump: str, *, only_open: bool = False) -> list[Event]:
    """Lists the pump's events by their start."""
    query = """SELECT kind, start, end, message, signal FROM events WHERE pump = ? AND (end IS NULL OR NOT ?)
               ORDER BY start, kind, signal"""
    return [
        Event(EventKind(kind), start, end, Message.decode(message), signal)
        for kind, start, end, message, signal in db.execute(query, (pump, only_open))
    ]


def current_events(db: Database, pumps: Iterable[str], since: TimeMs) -> dict[str, list[Event]]:
    """Gives each pump's events that are open or ended after `since`, oldest first.

    A pump with no results at all is left out, so that a new store is not taken to say that its events have ended.
    """
    analysed = "SELECT EXISTS (SELECT 1 FROM days WHERE pump = ?1) OR EXISTS (SELECT 1 FROM events WHERE pump = ?1)"
    found: dict[str, list[Event]] = {pump: [] for pump in pumps if db.execute(analysed, (pump,)).fetchone()[0]}
    query = "SELECT start, pump, kind, end, message, signal FROM events WHERE end IS NULL OR end > ?"
    for start, pump, kind, end, message, signal in sorted(db.execute(query, (since,)), key=lambda row: row[0]):
        if pump in found:
            found[pump].append(Event(EventKind(kind), start, end, Message.decode(message), signal))
    return found


def events_revision(db: Database, since: TimeMs) -> object:
    """Gives a value that differs whenever any pump's current events do. It is far quicker than reading them."""
    return db.execute("SELECT * FROM events WHERE end IS NULL OR end > ?", (since,)).fetchall()


def evidence(db: Database, pump: str) -> Json:
    """Gives what the last analysis found beyond days and events, such as curves; empty before the first."""
    row = db.execute("SELECT json FROM evidence WHERE pump = ?", (pump,)).fetchone()
    return json.loads(row[0]) if row else {}


def evidence_parts(db: Database, pump: str, *keys: str) -> Json:
    """Gives only these tables of the evidence, which spares decoding the points of its charts."""
    query = f"SELECT {', '.join('json_extract(json, ?)' for _ in keys)} FROM evidence WHERE pump = ?"
    row = db.execute(query, (*(f"$.{key}" for key in keys), pump)).fetchone() or ()
    return {key: json.loads(text) for key, text in zip(keys, row, strict=False) if text}


def save(db: Database, pump: str, results: Results, evidence: Json, since: date, *, replayed: bool) -> Changes:
    """Stores an analysis, and withdraws what it no longer finds. Call it inside a transaction.

    `results` hold every day from `since` on. If the whole history was `replayed`, they hold every event too.
    """
    before = {day.date: day for day in days(db, pump, since)}
    written = [*_revised(db, pump, results), *(day for day in results.days if replayed or before.get(day.date) != day)]
    dates = {day.date for day in results.days}
    keys = {event.key for event in results.events}
    withdrawn_days = [day for day in before.values() if day.date not in dates]
    withdrawn_events = sorted({event.key for event in events(db, pump)} - keys if replayed else results.withdrawn)
    db.executemany("DELETE FROM days WHERE pump = ? AND date = ?", [(pump, str(day.date)) for day in withdrawn_days])
    db.executemany(
        "DELETE FROM events WHERE pump = ? AND start = ? AND kind = ? AND signal = ?",
        [(pump, *key) for key in withdrawn_events],
    )
    db.executemany(
        "INSERT OR REPLACE INTO days VALUES (?, ?, ?)",
        [(pump, str(day.date), json.dumps(day.row)) for day in written],
    )
    db.executemany(
        "INSERT OR REPLACE INTO events VALUES (?, ?, ?, ?, ?, ?)",
        [(pump, *event.key, event.end, event.message.encode()) for event in results.events],
    )
    if written:
        db.execute(
            "INSERT INTO evidence VALUES (?, ?) ON CONFLICT (pump) DO UPDATE SET json = excluded.json"
            " WHERE json != excluded.json",
            (pump, json.dumps(evidence, allow_nan=False)),
        )
    replaced = [before[day.date] for day in written if day.date in before]
    return Changes(written, results.events, replaced, withdrawn_days, withdrawn_events)


def _revised(db: Database, pump: str, results: Results) -> list[Day]:
    """Gives the stored days whose head loss in hindsight has changed, as they are now."""
    if not results.hindsight:
        return []
    pairs = (
        (day, day.with_hindsight(results.hindsight.get(day.date))) for day in each_day(db, pump, min(results.hindsight))
    )
    return [after for before, after in pairs if after != before]


def days_for_status(db: Database, pump: str, baseline_days: int, week: int) -> list[Day]:
    """Lists the few days that a pump's status depends on, oldest first.

    Those are the days that judging its health needs, and the last `week` days of lost energy before the latest.
    """
    found = last_days(db, pump, Figure.HEAD_LOSS, 1)
    if found:
        found += last_days(db, pump, Figure.ENERGY_LOST, week + 1, since=_look_back(db, pump))
    # With no head loss yet, the days with data show how far the baseline has got.
    found += last_days(db, pump, Figure.FLOW, 1 if found else baseline_days + FRESH_DAYS + 1)
    # The newest days, with data or not, show whether it stands.
    found += _days(db, "pump = ? ORDER BY date DESC LIMIT ?", pump, FRESH_DAYS + 1)
    return sorted({day.date: day for day in found}.values(), key=lambda day: day.date)


def _look_back(db: Database, pump: str) -> date:
    """Gives the first of the last days with a head loss. It counts only those, as a standby pump's lie far apart."""
    query = """SELECT min(date) FROM (
        SELECT date FROM days WHERE pump = ? AND instr(json, ?) ORDER BY date DESC LIMIT ?)"""
    return date.fromisoformat(db.execute(query, (pump, f'"{Figure.HEAD_LOSS}"', _LOOK_BACK_DAYS)).fetchone()[0])


def last_date(db: Database, pump: str) -> date | None:
    """Gives the date of the pump's newest day, if it has one."""
    (day,) = db.execute("SELECT max(date) FROM days WHERE pump = ?", (pump,)).fetchone()
    return date.fromisoformat(day) if day else None


def revision(db: Database, pump: str) -> object:
    """Gives a value that differs after each analysis that changed the pump's results.

    It sums the rowids, since a rewritten row gets a new one.
    """
    query = """SELECT (SELECT total(rowid) FROM days WHERE pump = :pump),
        (SELECT total(rowid) FROM events WHERE pump = :pump),
        (SELECT json FROM days WHERE pump = :pump ORDER BY date DESC LIMIT 1)"""
    return db.execute(query, {"pump": pump}).fetchone()
