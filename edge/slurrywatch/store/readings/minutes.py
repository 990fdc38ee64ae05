"""Each pump's readings by the minute: the long-term record that results are computed from."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

import numpy as np

from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.frames import Layout
from slurrywatch.model.samples import Samples
from slurrywatch.model.time import TimeMs, Times
from slurrywatch.physics.base import Array
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.readings.layouts import layout_id, load_layout

_ROWS_AT_ONCE = 10_000


def add(db: Database, layout: Layout, time: Times, table: Array, *, replace: bool = False) -> int:
    """Stores minutes of any number of pumps, and counts those written. One that is there stays, unless `replace`.

    `table` has a row for each time and a column for each signal of the layout, in the configured units.
    """
    query = f"INSERT OR {'REPLACE' if replace else 'IGNORE'} INTO minutes VALUES (?, ?, ?, ?)"
    added = 0
    with transaction(db):
        for pump, columns in layout.columns.items():
            own = table[:, list(columns.values())].astype("<f8")
            has_reading = np.isfinite(own).any(axis=1)
            number = layout_id(db, layout.by_pump[pump])
            rows = [
                (pump, t, number, row.tobytes())
                for t, row in zip(time[has_reading].tolist(), own[has_reading], strict=True)
            ]
            if new := db.executemany(query, rows).rowcount:
                mark_changed(db, pump, int(time[has_reading].min()))
                added += new
    return added


def delete_between(db: Database, pump: str, starts: Times, ends: Times) -> None:
    """Deletes the pump's minutes that lie after each start and before its end."""
    spans = [(pump, start, end) for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]
    if db.executemany("DELETE FROM minutes WHERE pump = ? AND time > ? AND time < ?", spans).rowcount > 0:
        mark_changed(db, pump, int(starts.min()))


def mark_changed(db: Database, pump: str, since: TimeMs) -> None:
    """Tells the next analysis how far back it must look."""
    db.execute(
        """INSERT INTO progress (pump, changed_from) VALUES (:pump, :since)
           ON CONFLICT (pump) DO UPDATE SET changed_from = min(coalesce(changed_from, :since), :since)""",
        {"pump": pump, "since": since},
    )


def read(db: Database, pump: MonitoredPump, start: TimeMs, end: TimeMs) -> Iterator[Samples]:
    """Gives the minutes from `start` up to but not including `end`, in SI units by the pump's present settings."""
    query = "SELECT layout, time, readings FROM minutes WHERE pump = ? AND time >= ? AND time < ? ORDER BY time LIMIT ?"
    while rows := db.execute(query, (pump.id, start, end, _ROWS_AT_ONCE)).fetchall():
        start = rows[-1][1] + 1
        yield from _samples(db, pump, rows)


def read_spread(db: Database, pump: MonitoredPump, start: TimeMs, end: TimeMs, most: int) -> Iterator[Samples]:
    """Gives at most so many of those minutes, evenly spread. It skips by the index, so a year is quick too."""
    (first,) = db.execute("SELECT min(time) FROM minutes WHERE pump = ? AND time >= ?", (pump.id, start)).fetchone()
    if first is None:
        return iter(())
    query = """
        WITH RECURSIVE picked (time) AS (
            SELECT :first
            UNION ALL
            SELECT (SELECT min(time) FROM minutes WHERE pump = :pump AND time >= picked.time + :stride)
            FROM picked WHERE time < :end)
        SELECT layout, time, readings FROM minutes
        WHERE pump = :pump AND time IN (SELECT time FROM picked WHERE time < :end) ORDER BY time"""
    values = {"pump": pump.id, "first": first, "end": end, "stride": (end - first) // most + 1}
    return _samples(db, pump, db.execute(query, values).fetchall())


def last_time(db: Database, pump: str) -> TimeMs:
    """Gives the time of the pump's newest minute; 0 if there is none."""
    return int(db.execute("SELECT max(time) FROM minutes WHERE pump = ?", (pump,)).fetchone()[0] or 0)


def _samples(db: Database, pump: MonitoredPump, rows: list[tuple[int, TimeMs, bytes]]) -> Iterator[Samples]:
    for number, group in groupby(rows, key=itemgetter(0)):
        _, times, readings = zip(*group, strict=True)
        table = np.frombuffer(b"".join(readings), "<f8").reshape(len(times), -1)
        yield pump.samples_in(load_layout(db, number), np.array(times), table)
