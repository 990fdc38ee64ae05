"""Writes the CSV files: `daily.csv`, `events.csv`, `lives.csv`, `pumps.csv` and the maintenance log."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from datetime import tzinfo
from typing import TextIO

from slurrywatch.model.columns import Column, Row, to_row
from slurrywatch.model.days import DAILY_COLUMNS, Day
from slurrywatch.model.events import Event
from slurrywatch.model.lives import LIFE_COLUMNS, Life
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.text.formats import iso_time
from slurrywatch.text.sentences import Locale, sentence


def write_daily(file: TextIO, days: Mapping[str, Iterable[Day]]) -> None:
    """Writes `daily.csv`: a row for each day with data. `days` are by pump."""
    writer = csv.writer(file)
    writer.writerow(["date", "pump", *(column.name for column in DAILY_COLUMNS)])
    for pump, own_days in days.items():
        writer.writerows([day.date, pump, *_cells(day.row, DAILY_COLUMNS)] for day in own_days if day.has_data)


def write_events(file: TextIO, events: Mapping[str, Iterable[Event]], zone: tzinfo) -> None:
    """Writes `events.csv`, with times in `zone`. `events` are by pump."""
    writer = csv.writer(file)
    writer.writerow(["start", "end", "pump", "kind", "signal", "message"])
    for pump, own_events in events.items():
        for event in own_events:
            times = iso_time(event.start, zone), iso_time(event.end, zone)
            writer.writerow([*times, pump, event.kind, event.signal, _cell(sentence(event.message, Locale(zone)))])


def write_lives(file: TextIO, lives: Mapping[str, Iterable[Life]], zone: tzinfo) -> None:
    """Writes `lives.csv`, with times in `zone`. `lives` are by pump."""
    writer = csv.writer(file)
    writer.writerow(["pump", "start", "end", *(column.name for column in LIFE_COLUMNS)])
    for pump, own_lives in lives.items():
        for life in own_lives:
            times = iso_time(life.start, zone), iso_time(life.end, zone)
            writer.writerow([pump, *times, *_cells(to_row(life), LIFE_COLUMNS)])


def write_rows(file: TextIO, columns: Sequence[Column], rows: Iterable[Row]) -> None:
    """Writes a table whose rows hold every cell, such as `pumps.csv`."""
    writer = csv.writer(file)
    writer.writerow([column.name for column in columns])
    writer.writerows(_cells(row, columns) for row in rows)


def write_maintenance_log(file: TextIO, entries: Iterable[tuple[str, MaintenanceEntry]], zone: tzinfo) -> None:
    """Writes the log as `analyze --maintenance` reads it. Each entry comes with its pump."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["date", "pump", "kind", *MaintenanceEntry(0, MaintenanceKind.OVERHAUL).texts])
    for pump, entry in entries:
        writer.writerow([iso_time(entry.time, zone), pump, entry.kind, *map(_cell, entry.texts.values())])


def _cells(row: Row, columns: Sequence[Column]) -> list[str]:
    return [_cell(row.get(column.name, "")) for column in columns]


def _cell(value: float | str) -> str:
    if not isinstance(value, str):
        return f"{value:.10g}"
    # A spreadsheet would run text that starts like a formula, so such text gets a leading quote.
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
