"""Raw polls. One row holds every pump, so a poll costs one write however large the plant.

Their times only ever increase; `agent/recording/timeline.py` sees to that. The newest few minutes of them are in
the waiting file (`waiting.py`), which only the functions that say so look at.
"""

import shutil
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from operator import attrgetter

import numpy as np

from slurrywatch.errors import RunError
from slurrywatch.model.frames import Frame, Layout
from slurrywatch.model.time import TimeMs
from slurrywatch.store.database import Database, folder_of, open_store, transaction
from slurrywatch.store.readings.layouts import layout_id, load_layout
from slurrywatch.store.readings.packing import BYTES_PER_READING, pack, unpack
from slurrywatch.store.readings.waiting import WaitingFile

_BYTES_AT_ONCE = 1_000_000
_BYTES_PER_ROW = 32  # What SQLite adds, roughly.
_SIZES_SAMPLED = 20


def append(db: Database, frames: Iterable[Frame], first_id: int | None = None) -> None:
    """Stores frames, which must be later than all that are stored. Ids go on from the last, or from `first_id`."""
    with transaction(db):
        rows = [
            (number, frame.time, layout_id(db, frame.layout), pack(frame))
            for number, frame in enumerate(frames, first_id or _last_id(db) + 1)
        ]
        # A commit that was reported as failed may have happened all the same, and is then repeated.
        db.executemany("INSERT OR REPLACE INTO frames VALUES (?, ?, ?, ?, x'')", rows)


def next_id(db: Database, waiting: int) -> int:
    """Gives the id for the first of so many frames that a crash has left waiting.

    A power cut can lose frames whose points have been sent. Their ids are passed over, or a reader would skip new ones.
    """
    furthest = db.execute("SELECT coalesce(max(frame), 0) FROM cursors").fetchone()[0]
    return max(_last_id(db), int(furthest) - waiting) + 1


def _last_id(db: Database) -> int:
    return int(db.execute("SELECT coalesce(max(id), 0) FROM frames").fetchone()[0])


def take_in_side_store(db: Database) -> None:
    """Stores the polls that the first release left in a second store, `waiting/`, if it crashed during an import."""
    folder = folder_of(db) / "waiting"
    if not folder.exists():
        return
    newest, left = newest_time(db), []
    with suppress(RunError, sqlite3.Error), closing(open_store(folder)) as side:
        left = list(after(side, newest))
    append(db, left)
    shutil.rmtree(folder, ignore_errors=True)


def latest(db: Database) -> Frame | None:
    """Gives the newest frame in the store or the waiting file, if there is one."""
    found = WaitingFile(folder_of(db)).recover(after=0)[-1:]  # Read first, since it is written over after a commit.
    found += _select(db, "ORDER BY id DESC LIMIT 1")
    return max(found, key=attrgetter("time"), default=None)


def after(db: Database, time: TimeMs) -> Iterator[Frame]:
    """Gives the frames later than `time`, in order. It reads the whole table, so it suits a small store."""
    return _select(db, "WHERE time > ? ORDER BY id", time)


def between(db: Database, after_id: int, last_id: int) -> Iterator[Frame]:
    """Gives the frames whose ids are above the first and at most the second, in order."""
    return _select(db, "WHERE id > ? AND id <= ? ORDER BY id", after_id, last_id)


def _select(db: Database, which: str, *values: int) -> Iterator[Frame]:
    layouts: dict[int, Layout] = {}
    query = f"SELECT time, layout, readings, qualities FROM frames {which}"
    for time, number, readings, qualities in db.execute(query, values):
        if number not in layouts:
            layouts[number] = load_layout(db, number)
        if qualities:  # As the first release stored them.
            yield Frame(time, layouts[number], np.frombuffer(readings, "<f8"), np.frombuffer(qualities, np.uint8))
        else:
            yield unpack(time, layouts[number], readings)


def time_of(db: Database, frame_id: int) -> TimeMs:
    """Gives the time of the stored frame with that id; 0 if there is none."""
    return int(db.execute("SELECT coalesce(max(time), 0) FROM frames WHERE id = ?", (frame_id,)).fetchone()[0])


def newest_time(db: Database) -> TimeMs:
    """Gives the time of the newest stored frame; 0 if there is none."""
    return int(db.execute("SELECT coalesce((SELECT time FROM frames ORDER BY id DESC LIMIT 1), 0)").fetchone()[0])


def cursor(db: Database, reader: str) -> int:
    """Gives the id of the last frame that the reader has dealt with; 0 if there is none."""
    return int(db.execute("SELECT coalesce(max(frame), 0) FROM cursors WHERE name = ?", (reader,)).fetchone()[0])


def advance_cursor(db: Database, reader: str, frame_id: int) -> None:
    """Moves the reader's cursor on to that frame, unless it is further already.

    Call it inside the transaction that stores what has come of the frames, so that a crash loses and doubles nothing.
    """
    query = "INSERT INTO cursors VALUES (?1, ?2) ON CONFLICT (name) DO UPDATE SET frame = max(frame, ?2)"
    db.execute(query, (reader, frame_id))


def batch_size(db: Database) -> int:
    """Gives the number of frames to work on at once, judged by the size of the newest. It is at least 2."""
    row = db.execute("SELECT layout FROM frames ORDER BY id DESC LIMIT 1").fetchone()
    frame_bytes = BYTES_PER_READING * len(load_layout(db, row[0]).signals) if row else _BYTES_AT_ONCE
    return max(_BYTES_AT_ONCE // (frame_bytes + _BYTES_PER_ROW), 2)


def count(db: Database) -> int:
    """Gives the number of stored frames, from their first and last ids."""
    query = "SELECT coalesce((SELECT max(id) FROM frames) - (SELECT min(id) FROM frames) + 1, 0)"
    return int(db.execute(query).fetchone()[0])


def deletable_bytes(db: Database) -> int:
    """Estimates the bytes that deleting all but the newest frame would free.

    It errs low: it leaves out what SQLite adds, and takes the smallest of a few frames from all over the table.
    """
    last, total = _last_id(db), count(db)
    query = "SELECT length(readings) + length(qualities) FROM frames WHERE id = ?"
    ids = {last - (total - 1) * step // _SIZES_SAMPLED for step in range(_SIZES_SAMPLED + 1)}
    return max(total - 1, 0) * min((int(size) for one in ids for (size,) in db.execute(query, (one,))), default=0)


def delete_oldest(db: Database, readers: Iterable[str], keep: int = 1) -> int:
    """Deletes some of the oldest frames that every reader has had, and counts them.

    The newest always stays, since ids and times go on from it.
    """
    first = db.execute("SELECT coalesce(min(id), 0) FROM frames").fetchone()[0]
    most = min(batch_size(db), count(db) - max(keep, 1))
    last = min(first + most - 1, *(cursor(db, reader) for reader in readers))
    return db.execute("DELETE FROM frames WHERE id <= ?", (last,)).rowcount if last >= first else 0
