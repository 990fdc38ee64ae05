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


def add(db: Database, layout: Layout, time: Times, table: Array) -> int:
    """Stores minutes of any number of pumps, and counts the new ones. A minute that is there already stays.

    `table` has a row for each time and a column for each signal of the layout, in the configured units.
    """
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
            if new := db.executemany("INSERT OR IGNORE INTO minutes VALUES (?, ?, ?, ?)", rows).rowcount:
                mark_changed(db, pump, int(time[has_reading].min()))
                added += new
    return added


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
        for number, group in groupby(rows, key=itemgetter(0)):
            _, times, readings = zip(*group, strict=True)
            table = np.frombuffer(b"".join(readings), "<f8").reshape(len(times), -1)
            yield pump.samples_in(load_layout(db, number), np.array(times), table)
