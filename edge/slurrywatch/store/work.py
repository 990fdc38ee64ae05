"""The maintenance log. Changing it makes the next analysis start again from the pump's first day."""

from typing import NamedTuple

from slurrywatch.condition.results import Work, WorkKind
from slurrywatch.store.database import Database


class Entry(NamedTuple):
    id: int
    pump: str
    work: Work


def add(db: Database, pump: str, work: Work) -> int:
    query = "INSERT INTO work (pump, time, kind, signal, note, by) VALUES (?, ?, ?, ?, ?, ?)"
    return db.execute(query, (pump, work.time, work.kind, work.signal, work.note, work.by)).lastrowid or 0


def remove(db: Database, entry_id: int) -> bool:
    return db.execute("DELETE FROM work WHERE id = ?", (entry_id,)).rowcount == 1


def entries(db: Database, pump: str | None = None) -> list[Entry]:
    """Oldest first; of every pump if none is named."""
    query = "SELECT id, pump, time, kind, signal, note, by FROM work WHERE pump = coalesce(?, pump) ORDER BY time, id"
    rows = db.execute(query, (pump,))
    return [Entry(number, owner, Work(time, WorkKind(kind), *rest)) for number, owner, time, kind, *rest in rows]
