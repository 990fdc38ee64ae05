"""The wear lives and the maintenance log as tables."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from datetime import tzinfo
from typing import TextIO

from rich.table import Table

from slurrywatch.cli.terminal import figure, table
from slurrywatch.model.lives import LIFE_COLUMNS
from slurrywatch.model.results import Json
from slurrywatch.model.time import local_date
from slurrywatch.outputs.csv_files import cell
from slurrywatch.store.maintenance_entries import Entry
from slurrywatch.text.formats import iso_time

_HEADERS = (
    *("Pump", "From", "Days", "Running h", "Solids t", "Head lost %", "% per 30 days"),
    *("Ended by", "Head won back %", "Efficiency won back %"),
)


def lives_table(lives: Mapping[str, Sequence[Json]], zone: tzinfo) -> Table:
    rows = [
        (
            pump,
            str(local_date(life["start"], zone)),
            *(figure(life[name], 0) for name in ("days", "hours_running", "solids_t")),
            *(_with_bounds(life, name) for name in ("head_loss_pct", "head_loss_pct_per_30_days")),
            life["ended_by"] or "still running",
            *(_with_bounds(life, name) for name in ("head_won_back_pct", "efficiency_won_back_pct")),
        )
        for pump, own in lives.items()
        for life in own
    ]
    return table("Wear lives", _HEADERS, rows)


def write_lives(file: TextIO, lives: Mapping[str, Sequence[Json]], zone: tzinfo) -> None:
    writer, names = csv.writer(file), [column.name for column in LIFE_COLUMNS]
    writer.writerow(["pump", "start", "end", *names])
    for pump, own in lives.items():
        for life in own:
            values = ("" if life[name] is None else cell(life[name]) for name in names)
            writer.writerow([pump, iso_time(life["start"], zone), iso_time(life["end"], zone), *values])


def write_work(file: TextIO, entries: Iterable[Entry], zone: tzinfo) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["date", "pump", "kind", "signal", "note", "by"])
    for _, pump, work in entries:
        writer.writerow([iso_time(work.time, zone), pump, work.kind, work.signal, cell(work.note), cell(work.by)])


def _with_bounds(life: Json, name: str) -> str:
    value, low, high = (figure(life[name + end]) for end in ("", "_low", "_high"))
    return value if life[name] is None else f"{value} ({low} to {high})"
