"""Loads history into the store, as if it had been polled, and brings the stored results up to date."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from slurrywatch import clock
from slurrywatch.analysis.screening.averaging import by_minute
from slurrywatch.analysis.screening.day import sample_hours
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.errors import UserError
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event
from slurrywatch.model.frames import Layout, PumpSignal
from slurrywatch.model.results import Json
from slurrywatch.model.samples import Samples
from slurrywatch.model.shutdowns import Shutdown
from slurrywatch.model.time import DAY_MS, HOUR_MS, MINUTE_MS, Times, day_end, local_date
from slurrywatch.services.open_store import using_store
from slurrywatch.services.progress import OnNote, OnProgress, ignore, samples_with_progress
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.services.pump_status import PumpStatus, status_of
from slurrywatch.services.refresh import refresh
from slurrywatch.services.stored_status import stored_rebuild_date
from slurrywatch.sources.history.read import read_history
from slurrywatch.sources.history.sheets.opening import Export
from slurrywatch.store import published, shutdown_edits
from slurrywatch.store import results as stored
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.readings import minutes
from slurrywatch.store.upkeep import finalised

_SAME_WITHIN = 1e-3  # Two exports of one minute may be rounded differently.


@dataclass
class StoredHistory:
    """What storing one pump's history did."""

    written: int = 0  # Minutes.
    differing: int = 0  # Minutes for which the store had other readings.
    still_final: Sequence[date] = ()  # Days whose results could not follow their replaced minutes.


def store_history(
    db: Database, pump: MonitoredPump, chunks: Iterable[Samples], *, replace: bool = False
) -> StoredHistory:
    """Stores a pump's readings, in their configured units, as minutes. Those it has already stay, unless `replace`."""
    outcome = StoredHistory()
    times = []
    latest = clock.now() + DAY_MS
    for rows in by_minute(chunks):
        if rows.time[-1] > latest:
            # They would take the place of the minutes that the agent has yet to poll.
            day = local_date(int(rows.time[-1]), pump.site.zone)
            raise UserError(f"{pump.id} has readings dated {day}, in the future. Check the dates. Nothing was stored.")
        layout = Layout(tuple(PumpSignal(pump.id, signal, pump.units.get(signal, "")) for signal in rows.values))
        table = np.column_stack(list(rows.values.values()))
        has_reading = np.asarray(np.isfinite(table).any(axis=1))
        outcome.differing += _count_differing(db, pump, rows[has_reading])
        if written := minutes.add(db, layout, rows.time, table, replace=replace):
            published.note_import(db, pump.id, int(rows.time[0]), int(rows.time[-1]) + 1)
            outcome.written += written
            times.append(rows.time[has_reading])
    if replace and times:
        outcome.still_final = _clear_covered(db, pump, np.concatenate(times))
    return outcome


def _count_differing(db: Database, pump: MonitoredPump, rows: Samples) -> int:
    """Counts the rows whose minute is stored with other readings. They are compared in SI, so a unit counts too."""
    parts = list(minutes.read(db, pump, int(rows.time[0]), int(rows.time[-1]) + 1)) if len(rows) else []
    if not parts:
        return 0
    old, new = Samples.join(parts), pump.to_si(rows)
    _, in_old, in_new = np.intersect1d(old.time, new.time, return_indices=True)
    same = [
        np.isclose(old.column(signal)[in_old], new.column(signal)[in_new], rtol=_SAME_WITHIN, equal_nan=True)
        for signal in rows.values
        if signal in pump.units  # Not the swing, which older minutes lack.
    ]
    return int(np.count_nonzero(~np.all(same, axis=0)))


def _clear_covered(db: Database, pump: MonitoredPump, time: Times) -> list[date]:
    """Drops what else the rows at these times cover: minutes between slow rows, and final results.

    Gives the days that stay final.
    """
    zone = pump.site.zone
    hours = sample_hours(time)
    ends = time + np.rint(hours * HOUR_MS).astype(np.int64)
    slow = ends - time > MINUTE_MS
    minutes.delete_between(db, pump.id, time[slow], ends[slow])
    covered_hours = {}
    first = 0
    while first < len(time):
        day = local_date(int(time[first]), zone)
        end = max(int(np.searchsorted(time, day_end(day, zone))), first + 1)
        covered_hours[day] = float(hours[first:end].sum())
        first = end
    return finalised.reopen(db, pump.id, covered_hours, zone)


@dataclass(frozen=True)
class ImportedPump:
    """What became of a pump's minutes, and all its stored results after that."""

    pump: MonitoredPump
    history: StoredHistory
    days: Sequence[Day]
    events: Sequence[Event]
    evidence: Json
    rebuilt: date | None  # The last day on which new parts were logged.
    calendar: Sequence[Shutdown]

    @property
    def record(self) -> PumpRecord:
        """Gives its days, events and evidence."""
        return PumpRecord(self.days, self.events, self.evidence)

    @property
    def status(self) -> PumpStatus:
        """Gives its status as of its last day."""
        today = self.days[-1].date if self.days else date.min
        return status_of(self.pump, self.record, today, self.rebuilt, today_is_over=True, calendar=self.calendar)


def import_exports(
    config: Config,
    exports: Sequence[Export],
    *,
    replace: bool = False,
    on_note: OnNote = ignore,
    on_progress: OnProgress = ignore,
) -> list[ImportedPump]:
    """Loads the exports into the store, all or nothing. Minutes that it already has stay, unless `replace`."""
    history = read_history(config, exports)
    for note in history.notes:
        on_note(note)
    imported = []
    with using_store(config, create=True) as db:
        with transaction(db):
            added = [
                store_history(db, own.pump, samples_with_progress(own, on_progress), replace=replace)
                for own in history.pumps
            ]
        calendar = shutdown_edits.calendar(db, config.calendar)
        on_progress("Analysing", 0, len(added))
        for own, outcome in zip(history.pumps, added, strict=True):
            pump = own.pump
            refresh(db, config, pump, clock.now())
            days, events = stored.days(db, pump.id), stored.events(db, pump.id)
            rebuilt = stored_rebuild_date(db, pump, clock.now())
            imported.append(ImportedPump(pump, outcome, days, events, stored.evidence(db, pump.id), rebuilt, calendar))
            on_progress("Analysing", len(imported), len(added))
    return imported
