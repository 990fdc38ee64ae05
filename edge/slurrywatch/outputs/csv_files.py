"""`daily.csv` and `events.csv`, for `analyze` and for download."""

import csv
from collections.abc import Iterable, Mapping
from datetime import tzinfo
from typing import TextIO

from slurrywatch.model.days import DAILY_COLUMNS, Day
from slurrywatch.model.events import Event
from slurrywatch.text.formats import iso_time
from slurrywatch.text.sentences import Locale, sentence


def cell(value: float | str) -> str:
    """A spreadsheet would run text that starts like a formula, so such text gets a leading quote."""
    if not isinstance(value, str):
        return f"{value:.10g}"
    return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value


def write_daily(file: TextIO, days: Mapping[str, Iterable[Day]]) -> None:
    writer, names = csv.writer(file), [column.name for column in DAILY_COLUMNS]
    writer.writerow(["date", "pump", *names])
    for pump, rows in days.items():
        writer.writerows([d.date, pump, *(cell(d.values.get(name, "")) for name in names)] for d in rows if d.has_data)


def write_events(file: TextIO, events: Mapping[str, Iterable[Event]], zone: tzinfo) -> None:
    writer = csv.writer(file)
    writer.writerow(["start", "end", "pump", "kind", "signal", "message"])
    for pump, rows in events.items():
        writer.writerows(
            [
                iso_time(e.start, zone),
                iso_time(e.end, zone),
                pump,
                e.kind,
                e.signal,
                cell(sentence(e.message, Locale(zone))),
            ]
            for e in rows
        )
