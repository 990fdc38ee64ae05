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

    @property
    def is_on_wet_end(self) -> bool:
        """Whether such work can win back head."""
        return self.fits_impeller or self is MaintenanceKind.CLEARANCE


class Part(StrEnum):
    """A part of the wet end."""

    IMPELLER = "impeller"
    THROATBUSH = "throatbush"
    LINER = "liner"
    CASING = "casing"


@dataclass(frozen=True)
class MaintenanceEntry:
    """An entry of the maintenance log. `signal` names the instrument that was recalibrated."""

    time: TimeMs
    kind: MaintenanceKind
    signal: str = ""
    note: str = ""
    by: str = ""
    impeller_diameter: float | None = None  # In m, of the impeller that was fitted. It holds until the next is given.
    parts: tuple[Part, ...] = ()  # Those that were changed.
    material: str = ""  # Of the new parts.
    supplier: str = ""
    cost: float | None = None  # In the site's currency.
    work_order: str = ""
    reason: str = ""  # Why the work was done, and so why the old parts came out.

    @property
    def for_analysis(self) -> "MaintenanceEntry":
        """The entry with only what the figures depend on, so that editing the rest replays nothing."""
        return MaintenanceEntry(self.time, self.kind, self.signal, impeller_diameter=self.impeller_diameter)

    @property
    def texts(self) -> dict[str, str]:
        """All but the time and the kind, as the log's table has them, in the order of its columns."""
        return {
            "signal": self.signal,
            "note": self.note,
            "by": self.by,
            "impeller_diameter": self.diameter_text,
            "parts": ", ".join(self.parts),
            "material": self.material,
            "supplier": self.supplier,
            "cost": "" if self.cost is None else f"{self.cost:.2f}".removesuffix(".00"),
            "work_order": self.work_order,
            "reason": self.reason,
        }

    @property
    def diameter_text(self) -> str:
        """The impeller diameter as the log's table takes it, such as "900 mm"; empty if there is none."""
        return f"{1000 * self.impeller_diameter:.7g} mm" if self.impeller_diameter else ""
