"""What has been queued for InfluxDB, so that it can be revised there, and what is still to be queued."""

from collections.abc import Collection
from typing import NamedTuple, TypeAlias

from slurrywatch.model.time import TimeMs
from slurrywatch.store.database import Database

PointKey: TypeAlias = tuple[TimeMs, str, str]  # Time, kind and signal, which tell a pump's days and events apart.


class ImportedSpan(NamedTuple):
    """Minutes of one pump that came from a file. They are queued newest first."""

    id: int
    pump: str
    start: TimeMs
    end: TimeMs
    sent_from: TimeMs  # The minutes from here to `end` have been queued.
    sent_as: str  # A fingerprint of the settings that they were queued under.

    @property
    def all_sent(self) -> bool:
        """Whether every minute has been queued."""
        return self.sent_from <= self.start


def day_key(start: TimeMs) -> PointKey:
    """Gives the key of the day that begins at `start`. A day has no kind or signal."""
    return start, "", ""


def point_keys(db: Database, pump: str) -> set[PointKey]:
    """Gives the keys of the pump's days and events that InfluxDB shows."""
    return set(db.execute("SELECT time, kind, signal FROM published WHERE pump = ?", (pump,)))


def note_points(db: Database, pump: str, shown: Collection[PointKey], withdrawn: Collection[PointKey]) -> None:
    """Records which days and events have been queued, and which withdrawn."""
    db.executemany("INSERT OR IGNORE INTO published VALUES (?, ?, ?, ?)", [(pump, *key) for key in shown])
    query = "DELETE FROM published WHERE pump = ? AND time = ? AND kind = ? AND signal = ?"
    db.executemany(query, [(pump, *key) for key in withdrawn])


def cursor(db: Database, name: str) -> str:
    """Gives what `set_cursor` last stored under that name; empty if it never did."""
    return str(db.execute("SELECT coalesce(max(value), '') FROM published_marks WHERE name = ?", (name,)).fetchone()[0])


def set_cursor(db: Database, name: str, value: str) -> None:
    """Records how far a job has got in queueing its points, in a form of the job's choosing."""
    db.execute("INSERT OR REPLACE INTO published_marks VALUES (?, ?)", (name, value))


def note_import(db: Database, pump: str, start: TimeMs, end: TimeMs) -> None:
    """Records newly imported minutes, none of which has been queued."""
    db.execute("INSERT INTO imported VALUES (NULL, ?, ?, ?, ?, '')", (pump, start, end, end))


def imported(db: Database) -> list[ImportedSpan]:
    """Lists every imported span of every pump."""
    return [ImportedSpan(*row) for row in db.execute("SELECT * FROM imported")]


def note_sent(db: Database, span: ImportedSpan) -> None:
    """Records how much of the span has been queued, and under which settings."""
    db.execute("UPDATE imported SET sent_from = :sent_from, sent_as = :sent_as WHERE id = :id", span._asdict())
