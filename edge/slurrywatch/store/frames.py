"""Raw polls. One row holds every pump, so a poll costs one write however large the plant."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from slurrywatch.condition.averaging import interval_means
from slurrywatch.condition.samples import Times, run_starts
from slurrywatch.physics.base import Array
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.layouts import Layout, layout_id, load_layout

_FRAMES_AT_ONCE = 300
_MOST_IN_AN_INTERVAL = 100_000  # Above the longest interval at the fastest poll.


@dataclass(frozen=True)
class Frame:
    """Readings are in their configured units, and NaN unless the quality is good."""

    time: int
    layout: Layout
    readings: Array
    qualities: NDArray[np.uint8]


@dataclass(frozen=True)
class Means:
    """One row per interval."""

    layout: Layout
    time: Times
    table: Array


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
    row = db.execute("SELECT time, layout, readings, qualities FROM frames ORDER BY id DESC LIMIT 1").fetchone()
    if row is None:
        return None
    return Frame(row[0], load_layout(db, row[1]), np.frombuffer(row[2], "<f8"), np.frombuffer(row[3], np.uint8))


def take_means(db: Database, reader: str, interval: int, next_frame_in: int | None) -> list[Means]:
    """The next few finished intervals that `reader` has not had; empty when it has caught up.

    Call it inside the transaction that stores what comes of them, so that a crash loses and doubles nothing.
    The last interval is finished if the next frame will fall outside it, or if none will come (None).
    """
    done = db.execute("SELECT coalesce(max(frame), 0) FROM cursors WHERE name = ?", (reader,)).fetchone()[0]
    last = _last_finished(db, done, interval, next_frame_in)
    if last is None:
        return []
    rows = db.execute("SELECT layout, time, readings FROM frames WHERE id > ? AND id <= ? ORDER BY id", (done, last))
    means = []
    for number, group in groupby(rows, key=itemgetter(0)):
        _, times, readings = zip(*group, strict=True)
        table = np.frombuffer(b"".join(readings), "<f8").reshape(len(times), -1)
        means.append(Means(load_layout(db, number), *interval_means(np.array(times), table, interval)))
    db.execute("INSERT OR REPLACE INTO cursors VALUES (?, ?)", (reader, last))
    return means


def _last_finished(db: Database, done: int, interval: int, next_frame_in: int | None) -> int | None:
    for limit in (_FRAMES_AT_ONCE, _MOST_IN_AN_INTERVAL):
        rows = db.execute("SELECT id, time FROM frames WHERE id > ? ORDER BY id LIMIT ?", (done, limit)).fetchall()
        if not rows:
            return None
        ids, time = np.array(rows).T
        ends = list(run_starts(time // interval)[1:] - 1)
        caught_up = len(rows) < limit
        if caught_up and (next_frame_in is None or (time[-1] + next_frame_in) // interval != time[-1] // interval):
            ends.append(len(rows) - 1)
        if ends or caught_up:
            return int(ids[ends[-1 if limit == _FRAMES_AT_ONCE else 0]]) if ends else None
    return int(ids[-1])
