"""Entries of the maintenance log."""

from dataclasses import dataclass
from enum import StrEnum

from slurrywatch.model.time import TimeMs


class MaintenanceKind(StrEnum):
    """What was done. An overhaul starts a new baseline, and a recalibration concerns an instrument."""

    OVERHAUL = "overhaul"
    IMPELLER = "impeller"
    CLEARANCE = "clearance"
    RECALIBRATION = "recalibration"


@dataclass(frozen=True)
class MaintenanceEntry:
    """An entry of the maintenance log. `signal` names the instrument that was recalibrated."""

    time: TimeMs
    kind: MaintenanceKind
    signal: str = ""
    note: str = ""
    by: str = ""
    impeller_diameter: float | None = None  # In m, of the impeller that was fitted. It holds until the next is given.
