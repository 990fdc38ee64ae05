"""The demo's maintenance log. Its suppliers and prices are made up, and P-102's overhaul is left to be confirmed."""

import csv
from datetime import UTC, datetime
from pathlib import Path

from slurrywatch_sim.fleet import DEMO_DAYS
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import DAY_SECONDS

_COLUMNS = ("date", "pump", "kind", "parts", "material", "supplier", "cost", "work_order", "reason")
_WET_END = "impeller, throatbush, liner"
# The day on which each job was finished. Those within the history are the repairs in fleet.py.
_WORK = (
    (-0.2, "P-201", "overhaul", _WET_END, "Rubber", "Supplier A", 6400, "WO 4102", "Worn out"),
    (17.7, "P-201", "overhaul", _WET_END, "Rubber", "Supplier A", 6600, "WO 4188", "Worn out"),
    (33.7, "P-201", "overhaul", _WET_END, "High chrome", "Supplier B", 9100, "WO 4251", "Worn out"),
    (64.7, "P-201", "overhaul", _WET_END, "High chrome", "Supplier B", 9300, "WO 4377", "Mill reline"),
)


def write_demo_log(path: Path, plant: Plant) -> None:
    """Writes the log as `slurrywatch analyze --maintenance` reads it, once the plant has run through its history."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(_COLUMNS)
        for day, *cells in _WORK:
            finished = datetime.fromtimestamp(plant.time + (day - DEMO_DAYS) * DAY_SECONDS, UTC)
            writer.writerow([finished.isoformat(timespec="seconds"), *cells])
