"""Loads history into the store, as if it had been polled, and brings the stored results up to date."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from slurrywatch import clock
from slurrywatch.analysis.screening.averaging import by_minute
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.errors import UserError
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event
from slurrywatch.model.frames import Layout, PumpSignal
from slurrywatch.model.results import Json
from slurrywatch.model.samples import Samples
from slurrywatch.model.time import DAY_MS, local_date
from slurrywatch.services.open_store import using_store
from slurrywatch.services.progress import OnNote, OnProgress, ignore, samples_with_progress
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.services.pump_status import PumpStatus, status_of, stored_rebuild_date
from slurrywatch.services.refresh import refresh
from slurrywatch.sources.history.read import read_history
from slurrywatch.sources.history.sheets.opening import Export
from slurrywatch.store import published
from slurrywatch.store import results as stored
from slurrywatch.store.database import Database, transaction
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
        layout = Layout(tuple(PumpSignal(pump.id, signal, pump.units[signal]) for signal in rows.values))
        if new := minutes.add(db, layout, rows.time, np.column_stack(list(rows.values.values()))):
            published.note_import(db, pump.id, int(rows.time[0]), int(rows.time[-1]) + 1)
            added += new
    return added


@dataclass(frozen=True)
class ImportedPump:
    """How many minutes a pump gained, and all its stored results after that."""

    pump: MonitoredPump
    new_minutes: int
    days: Sequence[Day]
    events: Sequence[Event]
    evidence: Json
    rebuilt: date | None  # The last day on which new parts were logged.

    @property
    def record(self) -> PumpRecord:
        """Gives its days, events and evidence."""
        return PumpRecord(self.days, self.events, self.evidence)

    @property
    def status(self) -> PumpStatus:
        """Gives its status as of its last day."""
        today = self.days[-1].date if self.days else date.min
        return status_of(self.pump, self.record, today, self.rebuilt, today_is_over=True)


def import_exports(
    config: Config, exports: Sequence[Export], *, on_note: OnNote = ignore, on_progress: OnProgress = ignore
) -> list[ImportedPump]:
    """Loads the exports into the store, all or nothing. Minutes that it already has stay as they are."""
    history = read_history(config, exports)
    for note in history.notes:
        on_note(note)
    imported = []
    with using_store(config, create=True) as db:
        with transaction(db):
            added = [store_history(db, own.pump, samples_with_progress(own, on_progress)) for own in history.pumps]
        on_progress("Analysing", 0, len(added))
        for own, new_minutes in zip(history.pumps, added, strict=True):
            pump = own.pump
            refresh(db, config, pump, clock.now())
            days, events = stored.days(db, pump.id), stored.events(db, pump.id)
            rebuilt = stored_rebuild_date(db, pump, clock.now())
            imported.append(ImportedPump(pump, new_minutes, days, events, stored.evidence(db, pump.id), rebuilt))
            on_progress("Analysing", len(imported), len(added))
    return imported
