"""Decides before which run each entry of the maintenance log takes effect."""

from collections.abc import Sequence

from slurrywatch.analysis.wear.runs import Run
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind

_BIGGEST_FIRST = (MaintenanceKind.OVERHAUL, MaintenanceKind.IMPELLER, MaintenanceKind.CLEARANCE)


class Logbook:
    def __init__(self, work: Sequence[MaintenanceEntry], first_run: Run) -> None:
        self._waiting = sorted((entry for entry in work if entry.time > first_run.start), key=lambda entry: entry.time)

    def due(self, run: Run, stop_follows: bool) -> list[MaintenanceEntry]:
        """Logged times are rough, often just a date, so a repair waits for a stop that comes later that day."""

        def is_due(entry: MaintenanceEntry) -> bool:
            if run.stop and run.stop.end >= entry.time:
                return True
            return entry.time <= run.end and (entry.kind is MaintenanceKind.RECALIBRATION or not stop_follows)

        due = [entry for entry in self._waiting if is_due(entry)]
        self._waiting = [entry for entry in self._waiting if entry not in due]
        return due


def biggest_repair(work: Sequence[MaintenanceEntry]) -> MaintenanceEntry | None:
    repairs = (entry for entry in work if entry.kind in _BIGGEST_FIRST)
    return min(repairs, key=lambda entry: _BIGGEST_FIRST.index(entry.kind), default=None)
