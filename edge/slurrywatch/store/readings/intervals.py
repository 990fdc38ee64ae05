"""Reads the stored frames as means over intervals. Each reader has a cursor, so it gets each interval once."""

from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

import numpy as np

from slurrywatch.analysis.screening.averaging import interval_means
from slurrywatch.model.frames import Layout
from slurrywatch.model.samples import run_starts
from slurrywatch.model.time import DurationMs, TimeMs, Times
from slurrywatch.physics.base import Array
from slurrywatch.store.database import Database
from slurrywatch.store.readings import frames
from slurrywatch.store.readings.layouts import load_layout

_MOST_IN_AN_INTERVAL = 100_000  # Frames; more than the longest interval has at the fastest poll.


@dataclass(frozen=True)
class Means:
    """The mean readings of frames with one layout. `table` has a row per interval and a column per signal."""

    layout: Layout
    time: Times
    table: Array
    poll_time: Times  # Of the frames that were averaged, as is the next.
    poll_table: Array


@dataclass(frozen=True)
class Portion:
    """What one reader is to deal with next."""

    reader: str
    means: list[Means]
    last_frame: int
    last_time: TimeMs


def next_means(db: Database, reader: str, interval: DurationMs, next_frame_in: DurationMs | None) -> Portion | None:
    """Gives the next few finished intervals that `reader` has not had; None when it has caught up.

    The newest interval is finished if the frame due in `next_frame_in` will fall outside it, or if none is due (None).
    """
    done = frames.cursor(db, reader)
    last = _last_finished(db, done, interval, next_frame_in)
    if last is None:
        return None
    rows = db.execute("SELECT layout, time, readings FROM frames WHERE id > ? AND id <= ? ORDER BY id", (done, last))
    means = []
    times = (0,)
    for number, group in groupby(rows, key=itemgetter(0)):
        _, times, readings = zip(*group, strict=True)
        table = np.frombuffer(b"".join(readings), "<f8").reshape(len(times), -1)
        time = np.array(times)
        means.append(Means(load_layout(db, number), *interval_means(time, table, interval), time, table))
    return Portion(reader, means, last, times[-1])


def mark_read(db: Database, portion: Portion) -> bool:
    """Moves the reader's cursor past the portion.

    Call it inside the transaction that stores what comes of the portion, so that a crash loses and doubles nothing.
    False if its frames were given other times meanwhile: store nothing, and ask again.
    """
    query = "INSERT OR REPLACE INTO cursors SELECT ?, id FROM frames WHERE id = ? AND time = ?"
    return db.execute(query, (portion.reader, portion.last_frame, portion.last_time)).rowcount == 1


def _last_finished(db: Database, done: int, interval: DurationMs, next_frame_in: DurationMs | None) -> int | None:
    """Gives the id of the frame that ends the next portion: a batch of whole intervals, or one that is longer."""
    batch = frames.batch_size(db)
    ends, unread = _interval_ends(db, done, batch, interval, next_frame_in)
    if ends:
        return ends[-1]
    if len(unread) < batch:
        return None
    ends, unread = _interval_ends(db, done, _MOST_IN_AN_INTERVAL, interval, next_frame_in)
    if ends:
        return ends[0]
    return unread[-1] if len(unread) == _MOST_IN_AN_INTERVAL else None


def _interval_ends(
    db: Database, done: int, limit: int, interval: DurationMs, next_frame_in: DurationMs | None
) -> tuple[list[int], list[int]]:
    """Looks at up to `limit` frames after `done`. Gives the ids of those that end an interval, and of them all."""
    rows = db.execute("SELECT id, time FROM frames WHERE id > ? ORDER BY id LIMIT ?", (done, limit)).fetchall()
    if not rows:
        return [], []
    ids, times = np.array(rows).T
    ends = ids[run_starts(times // interval)[1:] - 1].tolist()
    caught_up = len(rows) < limit
    newest_ends_one = next_frame_in is None or (times[-1] + next_frame_in) // interval != times[-1] // interval
    if caught_up and newest_ends_one:
        ends.append(int(ids[-1]))
    return ends, ids.tolist()
