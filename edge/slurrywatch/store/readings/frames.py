"""Raw polls. One row holds every pump, so a poll costs one write however large the plant.

Their times only ever increase; `agent/timeline.py` sees to that.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

import numpy as np

from slurrywatch.analysis.screening.averaging import interval_means
from slurrywatch.model.frames import Frame, Layout
from slurrywatch.model.samples import run_starts
from slurrywatch.model.time import Times
from slurrywatch.physics.base import Array
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.readings.layouts import layout_id, load_layout

_SELECT = "SELECT time, layout, readings, qualities FROM frames"
_BYTES_AT_ONCE = 1_000_000
_MOST_IN_AN_INTERVAL = 100_000  # Above the longest interval at the fastest poll.


@dataclass(frozen=True)
class Means:
    """One row per interval."""

    layout: Layout
    time: Times
    table: Array


@dataclass(frozen=True)
class Portion:
    """What one reader is to deal with next."""

    reader: str
    means: list[Means]
    last_frame: int
    last_time: int


def append(db: Database, frames: Iterable[Frame]) -> None:
    with transaction(db):
        db.executemany(
            "INSERT INTO frames (time, layout, readings, qualities) VALUES (?, ?, ?, ?)",
            [
                (f.time, layout_id(db, f.layout), f.readings.astype("<f8").tobytes(), f.qualities.tobytes())
                for f in frames
            ],
        )


def latest(db: Database) -> Frame | None:
    row = db.execute(f"{_SELECT} ORDER BY id DESC LIMIT 1").fetchone()
    return _frame(db, *row) if row else None


def after(db: Database, time: int) -> Iterator[Frame]:
    """Reads the whole table."""
    return (_frame(db, *row) for row in db.execute(f"{_SELECT} WHERE time > ? ORDER BY id", (time,)))


def _frame(db: Database, time: int, layout: int, readings: bytes, qualities: bytes) -> Frame:
    return Frame(time, load_layout(db, layout), np.frombuffer(readings, "<f8"), np.frombuffer(qualities, np.uint8))


def newest_time(db: Database) -> int:
    """0 if there is no frame."""
    return int(db.execute("SELECT coalesce((SELECT time FROM frames ORDER BY id DESC LIMIT 1), 0)").fetchone()[0])


def next_means(db: Database, reader: str, interval: int, next_frame_in: int | None) -> Portion | None:
    """The next few finished intervals that `reader` has not had; None when it has caught up.

    The last interval is finished if the next frame will fall outside it, or if none will come (None).
    """
    done = _cursor(db, reader)
    last = _last_finished(db, done, interval, next_frame_in)
    if last is None:
        return None
    rows = db.execute("SELECT layout, time, readings FROM frames WHERE id > ? AND id <= ? ORDER BY id", (done, last))
    means, times = [], (0,)
    for number, group in groupby(rows, key=itemgetter(0)):
        _, times, readings = zip(*group, strict=True)
        table = np.frombuffer(b"".join(readings), "<f8").reshape(len(times), -1)
        means.append(Means(load_layout(db, number), *interval_means(np.array(times), table, interval)))
    return Portion(reader, means, last, times[-1])


def mark_read(db: Database, portion: Portion) -> bool:
    """Call it inside the transaction that stores what comes of the portion, so that a crash loses and doubles
    nothing. False if its frames were given other times meanwhile: store nothing, and ask again."""
    query = "INSERT OR REPLACE INTO cursors SELECT ?, id FROM frames WHERE id = ? AND time = ?"
    return db.execute(query, (portion.reader, portion.last_frame, portion.last_time)).rowcount == 1


def _cursor(db: Database, reader: str) -> int:
    return int(db.execute("SELECT coalesce(max(frame), 0) FROM cursors WHERE name = ?", (reader,)).fetchone()[0])


def _frames_in(db: Database, size: int) -> int:
    """How many of today's frames take about that many bytes."""
    row = db.execute("SELECT length(readings) FROM frames ORDER BY id DESC LIMIT 1").fetchone()
    return max(size // (row[0] + 32), 2) if row else 2


def _last_finished(db: Database, done: int, interval: int, next_frame_in: int | None) -> int | None:
    few = _frames_in(db, _BYTES_AT_ONCE)
    for limit in (few, _MOST_IN_AN_INTERVAL):
        rows = db.execute("SELECT id, time FROM frames WHERE id > ? ORDER BY id LIMIT ?", (done, limit)).fetchall()
        if not rows:
            return None
        ids, time = np.array(rows).T
        ends = list(run_starts(time // interval)[1:] - 1)
        caught_up = len(rows) < limit
        if caught_up and (next_frame_in is None or (time[-1] + next_frame_in) // interval != time[-1] // interval):
            ends.append(len(rows) - 1)
        if ends or caught_up:
            return int(ids[ends[-1 if limit == few else 0]]) if ends else None
    return int(ids[-1])


def count(db: Database) -> int:
    query = "SELECT coalesce((SELECT max(id) FROM frames) - (SELECT min(id) FROM frames) + 1, 0)"
    return int(db.execute(query).fetchone()[0])


def expirable_bytes(db: Database) -> int:
    """Without what SQLite adds. The frames' size changes with the config, so the smaller end counts."""
    query = """SELECT coalesce(min(length(readings) + length(qualities)), 0) FROM frames
               WHERE id IN ((SELECT min(id) FROM frames), (SELECT max(id) FROM frames))"""
    return max(count(db) - 1, 0) * int(db.execute(query).fetchone()[0])


def expire(db: Database, readers: Iterable[str], keep: int = 1) -> int:
    """Deletes some of the oldest frames that every reader has had, and counts them.

    The newest always stays, since ids and times go on from it.
    """
    first = db.execute("SELECT coalesce(min(id), 0) FROM frames").fetchone()[0]
    most = min(_frames_in(db, _BYTES_AT_ONCE), count(db) - max(keep, 1))
    last = min(first + most - 1, *(_cursor(db, reader) for reader in readers))
    return db.execute("DELETE FROM frames WHERE id <= ?", (last,)).rowcount if last >= first else 0
