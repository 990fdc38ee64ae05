"""Raw polls. One row holds every pump, so a poll costs one write however large the plant.

Their times only ever increase; `agent/recording/timeline.py` sees to that.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from slurrywatch.model.frames import Frame
from slurrywatch.model.time import TimeMs
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.readings.layouts import layout_id, load_layout

_SELECT = "SELECT time, layout, readings, qualities FROM frames"
_BYTES_AT_ONCE = 1_000_000
_BYTES_PER_ROW = 32  # What SQLite adds, roughly.


def append(db: Database, frames: Iterable[Frame]) -> None:
    """Stores frames, which must be later than all that are stored."""
    with transaction(db):
        db.executemany(
            "INSERT INTO frames (time, layout, readings, qualities) VALUES (?, ?, ?, ?)",
            [
                (f.time, layout_id(db, f.layout), f.readings.astype("<f8").tobytes(), f.qualities.tobytes())
                for f in frames
            ],
        )


def latest(db: Database) -> Frame | None:
    """Gives the newest frame, if there is one."""
    row = db.execute(f"{_SELECT} ORDER BY id DESC LIMIT 1").fetchone()
    return _frame(db, *row) if row else None


def after(db: Database, time: TimeMs) -> Iterator[Frame]:
    """Gives the frames later than `time`, in order. It reads the whole table, so it suits a small store."""
    return (_frame(db, *row) for row in db.execute(f"{_SELECT} WHERE time > ? ORDER BY id", (time,)))


def _frame(db: Database, time: TimeMs, layout: int, readings: bytes, qualities: bytes) -> Frame:
    return Frame(time, load_layout(db, layout), np.frombuffer(readings, "<f8"), np.frombuffer(qualities, np.uint8))


def newest_time(db: Database) -> TimeMs:
    """Gives the time of the newest frame; 0 if there is none."""
    return int(db.execute("SELECT coalesce((SELECT time FROM frames ORDER BY id DESC LIMIT 1), 0)").fetchone()[0])


def cursor(db: Database, reader: str) -> int:
    """Gives the id of the last frame that the reader has dealt with; 0 if there is none."""
    return int(db.execute("SELECT coalesce(max(frame), 0) FROM cursors WHERE name = ?", (reader,)).fetchone()[0])


def batch_size(db: Database) -> int:
    """Gives the number of frames to work on at once, judged by the size of the newest. It is at least 2."""
    row = db.execute("SELECT length(readings) FROM frames ORDER BY id DESC LIMIT 1").fetchone()
    return max(_BYTES_AT_ONCE // (row[0] + _BYTES_PER_ROW), 2) if row else 2


def count(db: Database) -> int:
    """Gives the number of stored frames, from their first and last ids."""
    query = "SELECT coalesce((SELECT max(id) FROM frames) - (SELECT min(id) FROM frames) + 1, 0)"
    return int(db.execute(query).fetchone()[0])


def expirable_bytes(db: Database) -> int:
    """Estimates the bytes that deleting all but the newest frame would free.

    It errs low: it leaves out what SQLite adds, and takes the smaller of the oldest and the newest frame.
    """
    query = """SELECT coalesce(min(length(readings) + length(qualities)), 0) FROM frames
               WHERE id IN ((SELECT min(id) FROM frames), (SELECT max(id) FROM frames))"""
    return max(count(db) - 1, 0) * int(db.execute(query).fetchone()[0])


def expire(db: Database, readers: Iterable[str], keep: int = 1) -> int:
    """Deletes some of the oldest frames that every reader has had, and counts them.

    The newest always stays, since ids and times go on from it.
    """
    first = db.execute("SELECT coalesce(min(id), 0) FROM frames").fetchone()[0]
    most = min(batch_size(db), count(db) - max(keep, 1))
    last = min(first + most - 1, *(cursor(db, reader) for reader in readers))
    return db.execute("DELETE FROM frames WHERE id <= ?", (last,)).rowcount if last >= first else 0
