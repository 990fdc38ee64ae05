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
    BEARING = "bearing"  # Work on the bearings, after which their normal is learnt again. It is no wet-end repair.

    @property
    def fits_impeller(self) -> bool:
        """Whether such work can leave the pump with another impeller."""
        return self in (MaintenanceKind.OVERHAUL, MaintenanceKind.IMPELLER)


@dataclass(frozen=True)
class MaintenanceEntry:
    """An entry of the maintenance log. `signal` names the instrument that was recalibrated."""

    time: TimeMs
    kind: MaintenanceKind
    signal: str = ""
    note: str = ""
    by: str = ""
    impeller_diameter: float | None = None  # In m, of the impeller that was fitted. It holds until the next is given.

    @property
    def diameter_text(self) -> str:
        """The impeller diameter as the log's table takes it, such as "900 mm"; empty if there is none."""
        return f"{1000 * self.impeller_diameter:.7g} mm" if self.impeller_diameter else ""
