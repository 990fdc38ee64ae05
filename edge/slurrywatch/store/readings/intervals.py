"""Reads frames as means over whole intervals, a portion at a time."""

from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter

import numpy as np

from slurrywatch.analysis.screening.averaging import interval_means
from slurrywatch.model.frames import Frame, Layout
from slurrywatch.model.samples import run_starts
from slurrywatch.model.time import DurationMs, TimeMs, Times
from slurrywatch.physics.base import Array
from slurrywatch.store.database import Database
from slurrywatch.store.readings import frames
from slurrywatch.store.readings.waiting import NONE_WAITING, WaitingFrames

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
    """The intervals that a reader is to deal with next, and the id and time of their last frame."""

    means: list[Means]
    last_frame: int
    last_time: TimeMs


def next_means(
    db: Database,
    after: int,
    interval: DurationMs,
    next_frame_in: DurationMs | None,
    waiting: WaitingFrames = NONE_WAITING,
    least_batch: int = 0,
) -> Portion | None:
    """Gives the next few finished intervals after the frame with that id; None if there are none.

    The newest interval is finished if the frame due in `next_frame_in` will fall outside it, or if none is due (None).
    The `waiting` frames are read as if the store had them. A portion may hold `least_batch` frames, however large.
    """

    def interval_ends(limit: int) -> tuple[list[int], list[int]]:
        """Looks at up to `limit` frames. Gives the ids of those that end an interval, and of them all."""
        rows = _ids_and_times(db, after, limit, waiting)
        if not rows:
            return [], []
        ids, times = np.array(rows).T
        ends = ids[run_starts(times // interval)[1:] - 1].tolist()
        caught_up = len(rows) < limit
        newest_ends_one = next_frame_in is None or (times[-1] + next_frame_in) // interval != times[-1] // interval
        if caught_up and newest_ends_one:
            ends.append(int(ids[-1]))
        return ends, ids.tolist()

    batch = max(frames.batch_size(db), least_batch)
    ends, unread = interval_ends(batch)
    if not ends and len(unread) == batch:  # One interval is longer than a batch, and is taken alone.
        ends, unread = interval_ends(_MOST_IN_AN_INTERVAL)
        ends = ends[:1] or unread[_MOST_IN_AN_INTERVAL - 1 :]
    if not ends:
        return None
    polls = [*frames.between(db, after, min(ends[-1], waiting.first_id - 1)), *waiting.between(after, ends[-1])]
    means = [_means(list(same), interval) for _, same in groupby(polls, key=attrgetter("layout"))]
    return Portion(means, ends[-1], polls[-1].time)


def _means(polls: list[Frame], interval: DurationMs) -> Means:
    time, table = np.array([frame.time for frame in polls]), np.array([frame.readings for frame in polls])
    return Means(polls[0].layout, *interval_means(time, table, interval), time, table)


def _ids_and_times(db: Database, after: int, limit: int, waiting: WaitingFrames) -> list[tuple[int, TimeMs]]:
    """Lists up to `limit` frames whose ids are above `after`, the waiting ones included."""
    query = "SELECT id, time FROM frames WHERE id > ? AND id < ? ORDER BY id LIMIT ?"
    stored = db.execute(query, (after, waiting.first_id, limit)).fetchall()
    first = max(after + 1, waiting.first_id)
    rest = waiting.between(after, first + limit - len(stored) - 1)
    return stored + [(number, frame.time) for number, frame in enumerate(rest, first)]
