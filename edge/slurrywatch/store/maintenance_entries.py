"""The maintenance log, in the table `work`, and what was edited or removed, in `work_changes`."""

import json
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, Literal, NamedTuple

from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind, Part
from slurrywatch.model.pump import Pump
from slurrywatch.model.time import TimeMs
from slurrywatch.store.database import Database

_COLUMNS = [field.name for field in fields(MaintenanceEntry)]  # The table has a column for each.


class StoredEntry(NamedTuple):
    """A maintenance entry as it is stored: with its number and its pump."""

    id: int
    pump: str
    entry: MaintenanceEntry


class EntryChange(NamedTuple):
    """The trace of an edit or a removal: when, by whom, and the entry as it was before."""

    time: TimeMs
    action: Literal["edited", "removed"]
    by: str
    before: StoredEntry


def add(db: Database, pump: str, entry: MaintenanceEntry) -> int:
    """Stores an entry and gives its number. The same entry twice, as from a double click, is kept once."""
    if same := [stored.id for stored in entries(db, pump) if stored.entry == entry]:
        return same[0]
    query = f"INSERT INTO work (pump, {', '.join(_COLUMNS)}) VALUES (:pump, :{', :'.join(_COLUMNS)})"
    return db.execute(query, _row(entry) | {"pump": pump}).lastrowid or 0


def update(db: Database, before: StoredEntry, entry: MaintenanceEntry, by: str, now: TimeMs) -> None:
    """Replaces an entry and keeps a trace of what it was. Call it inside a transaction."""
    assignments = ", ".join(f"{name} = :{name}" for name in _COLUMNS)
    db.execute(f"UPDATE work SET {assignments} WHERE id = :id", _row(entry) | {"id": before.id})
    _keep_trace(db, EntryChange(now, "edited", by, before))


def remove(db: Database, stored: StoredEntry, by: str, now: TimeMs) -> None:
    """Deletes an entry and keeps a trace of it. Call it inside a transaction."""
    db.execute("DELETE FROM work WHERE id = ?", (stored.id,))
    _keep_trace(db, EntryChange(now, "removed", by, stored))


def entries(db: Database, pump: str | None = None) -> list[StoredEntry]:
    """Lists a pump's entries, or every pump's if none is named, oldest first."""
    query = f"SELECT id, pump, {', '.join(_COLUMNS)} FROM work WHERE pump = coalesce(?, pump) ORDER BY time, id"
    return [
        StoredEntry(number, owner, _entry(dict(zip(_COLUMNS, row, strict=True))))
        for number, owner, *row in db.execute(query, (pump,))
    ]


def changes(db: Database, pump: str | None = None) -> list[EntryChange]:
    """Lists the edits and removals in a pump's log, or in every pump's, oldest first."""
    query = "SELECT time, action, by, entry, pump, json FROM work_changes WHERE pump = coalesce(?, pump) ORDER BY id"
    return [
        EntryChange(time, action, by, StoredEntry(number, owner, _entry(json.loads(before))))
        for time, action, by, number, owner, before in db.execute(query, (pump,))
    ]


def impeller_changes(db: Database) -> dict[str, list[MaintenanceEntry]]:
    """Gives, by pump, the entries that name an impeller diameter, for `Pump.fitted_at`."""
    found: dict[str, list[MaintenanceEntry]] = {}
    for _, owner, entry in entries(db):
        if entry.impeller_diameter:
            found.setdefault(owner, []).append(entry)
    return found


def fitted_pump(db: Database, pump: Pump, time: TimeMs) -> Pump:
    """Gives the pump with the impeller that the stored log says it had at that time."""
    return pump.fitted_at(time, (stored.entry for stored in entries(db, pump.id)))


def _keep_trace(db: Database, change: EntryChange) -> None:
    number, pump, entry = change.before
    values = change.time, change.action, change.by, number, pump, json.dumps(_row(entry))
    db.execute("INSERT INTO work_changes VALUES (NULL, ?, ?, ?, ?, ?, ?)", values)


def _row(entry: MaintenanceEntry) -> dict[str, Any]:
    return vars(entry) | {"parts": " ".join(entry.parts)}


def _entry(row: Mapping[str, Any]) -> MaintenanceEntry:
    values = {**row, "kind": MaintenanceKind(row["kind"]), "parts": tuple(map(Part, row["parts"].split()))}
    return MaintenanceEntry(**values)
