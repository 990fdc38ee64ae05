"""The whole of `import`: reads exports, stores their minutes, and brings the stored results up to date."""

from collections.abc import Sequence
from dataclasses import dataclass

from slurrywatch import clock
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event
from slurrywatch.model.results import Json
from slurrywatch.services.importing import store_history
from slurrywatch.services.open_store import using_store
from slurrywatch.services.progress import OnNote, OnProgress, ignore, samples_with_progress
from slurrywatch.services.refresh import refresh
from slurrywatch.sources.history.read import read_history
from slurrywatch.sources.history.sheets.opening import Export
from slurrywatch.store import results as stored
from slurrywatch.store.database import transaction


@dataclass(frozen=True)
class ImportedPump:
    """How many minutes a pump gained, and all its stored results after that."""

    pump: MonitoredPump
    new_minutes: int
    days: Sequence[Day]
    events: Sequence[Event]
    evidence: Json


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
            imported.append(ImportedPump(pump, new_minutes, days, events, stored.evidence(db, pump.id)))
            on_progress("Analysing", len(imported), len(added))
    return imported
