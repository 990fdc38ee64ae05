"""What has been queued for InfluxDB, so that it can be revised there, and what is still to be."""

from collections.abc import Collection
from typing import NamedTuple

from slurrywatch.store.database import Database

Spot = tuple[int, str, str]  # Time, kind and signal: what tells one pump's points apart.


class Imported(NamedTuple):
    id: int
    pump: str
    start: int
    end: int
    sent_from: int
    sent_as: str


def spots(db: Database, pump: str) -> set[Spot]:
    return set(db.execute("SELECT time, kind, signal FROM published WHERE pump = ?", (pump,)))


def note(db: Database, pump: str, shown: Collection[Spot], withdrawn: Collection[Spot]) -> None:
    db.executemany("INSERT OR IGNORE INTO published VALUES (?, ?, ?, ?)", [(pump, *spot) for spot in shown])
    query = "DELETE FROM published WHERE pump = ? AND time = ? AND kind = ? AND signal = ?"
    db.executemany(query, [(pump, *spot) for spot in withdrawn])


def mark(db: Database, name: str) -> str:
    """Empty if it was never set."""
    return str(db.execute("SELECT coalesce(max(value), '') FROM published_marks WHERE name = ?", (name,)).fetchone()[0])


def set_mark(db: Database, name: str, value: str) -> None:
    db.execute("INSERT OR REPLACE INTO published_marks VALUES (?, ?)", (name, value))


def note_import(db: Database, pump: str, start: int, end: int) -> None:
    db.execute("INSERT INTO imported VALUES (NULL, ?, ?, ?, ?, '')", (pump, start, end, end))


def imported(db: Database) -> list[Imported]:
    return [Imported(*row) for row in db.execute("SELECT * FROM imported")]


def note_sent(db: Database, span: Imported) -> None:
    db.execute("UPDATE imported SET sent_from = :sent_from, sent_as = :sent_as WHERE id = :id", span._asdict())
