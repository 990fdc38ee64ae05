"""Loads history into the store, as if it had been polled."""

from collections.abc import Iterable

import numpy as np

from slurrywatch.agent import clock
from slurrywatch.condition.averaging import by_minute
from slurrywatch.condition.day import local_date
from slurrywatch.condition.samples import DAY, Samples
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.errors import UserError
from slurrywatch.store import minutes, published
from slurrywatch.store.database import Database
from slurrywatch.store.layouts import Channel, Layout


def store_history(db: Database, pump: MonitoredPump, chunks: Iterable[Samples]) -> int:
    """Counts the new minutes. `chunks` are readings in the configured units."""
    added, latest = 0, clock.now() + DAY
    for rows in by_minute(chunks):
        if rows.time[-1] > latest:
            # They would take the place of the minutes that the agent has yet to poll.
            day = local_date(int(rows.time[-1]), pump.site.zone)
            raise UserError(f"{pump.id} has readings dated {day}, in the future. Check the dates. Nothing was stored.")
        layout = Layout(tuple(Channel(pump.id, signal, pump.units[signal]) for signal in rows.values))
        if new := minutes.add(db, layout, rows.time, np.column_stack(list(rows.values.values()))):
            published.note_import(db, pump.id, int(rows.time[0]), int(rows.time[-1]) + 1)
            added += new
    return added
