"""The files that the page offers, in pieces. These run on a store's thread, never on the event loop."""

import io
from collections.abc import Callable, Iterable
from typing import TextIO

from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.outputs.csv_files import write_daily, write_events
from slurrywatch.services import plan_files
from slurrywatch.services.plant_state import PlantState
from slurrywatch.services.pump_rows import write_pumps
from slurrywatch.store import results
from slurrywatch.text.language import current_language
from slurrywatch.text.sentences import Locale
from slurrywatch.web.report import stored_report

_BYTE_ORDER_MARK = "\ufeff"  # Tells Excel that a file is UTF-8.


def pumps_csv(plant: PlantState) -> Iterable[str]:
    """Writes `pumps.csv` for the whole plant, worst first."""
    return _csv(lambda file: write_pumps(file, plant.fleet()))


def daily_csv(plant: PlantState, pump: MonitoredPump) -> Iterable[str]:
    """Writes a pump's whole `daily.csv`, as `analyze` does."""
    return _csv(lambda file: write_daily(file, {pump.id: results.each_day(plant.db, pump.id)}))


def events_csv(plant: PlantState, pump: MonitoredPump) -> Iterable[str]:
    """Writes a pump's whole `events.csv`, as `analyze` does."""
    return _csv(lambda file: write_events(file, {pump.id: results.events(plant.db, pump.id)}, plant.config.site.zone))


def plan_csv(plant: PlantState) -> Iterable[str]:
    """Writes `plan.csv`."""
    return _csv(lambda file: plan_files.write_plan_csv(file, plant.plan(plant.fleet()), Locale(plant.config.site.zone)))


def plan_workbook(plant: PlantState) -> Iterable[bytes]:
    """Writes `plan.xlsx`."""
    return [plan_files.plan_workbook(plant.plan(plant.fleet()), Locale(plant.config.site.zone))]


def plan_calendar(plant: PlantState) -> Iterable[bytes]:
    """Writes `plan.ics`."""
    site = plant.config.site
    return [plan_files.plan_calendar(plant.plan(plant.fleet()), site, Locale(site.zone), plant.time)]


def report(plant: PlantState) -> Iterable[bytes]:
    """Writes `report.html`, in the reader's language."""
    return stored_report(plant, language=current_language())


def _csv(write: Callable[[TextIO], None]) -> Iterable[str]:
    file = io.StringIO(newline="")
    write(file)
    return _BYTE_ORDER_MARK, file.getvalue()
