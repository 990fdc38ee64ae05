"""Loads history into the store, as if it had been polled."""

from collections.abc import Iterable

import numpy as np

from slurrywatch import clock
from slurrywatch.analysis.screening.averaging import by_minute
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.errors import UserError
from slurrywatch.model.frames import Channel, Layout
from slurrywatch.model.samples import Samples
from slurrywatch.model.time import DAY_MS, local_date
from slurrywatch.store import published
from slurrywatch.store.database import Database
from slurrywatch.store.readings import minutes


def store_history(db: Database, pump: MonitoredPump, chunks: Iterable[Samples]) -> int:
    """Stores a pump's readings, in their configured units, as minutes. Gives the number of new minutes."""
    added = 0
    latest = clock.now() + DAY_MS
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
