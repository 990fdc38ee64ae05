"""Loads history into the store, as if it had been polled."""

from collections.abc import Iterable

import numpy as np

from slurrywatch.condition.averaging import by_minute
from slurrywatch.condition.samples import Samples
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.store import minutes
from slurrywatch.store.database import Database
from slurrywatch.store.layouts import Channel, Layout


def store_history(db: Database, pump: MonitoredPump, chunks: Iterable[Samples]) -> int:
    """Counts the new minutes. `chunks` are readings in the configured units."""
    added = 0
    for rows in by_minute(chunks):
        layout = Layout(tuple(Channel(pump.id, signal, pump.units[signal]) for signal in rows.values))
        added += minutes.add(db, layout, rows.time, np.column_stack(list(rows.values.values())))
    return added
