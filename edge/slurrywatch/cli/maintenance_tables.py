"""The maintenance log and the wear lives as tables, for `maintenance list`."""

from collections.abc import Iterable, Mapping
from datetime import tzinfo

from rich.table import Table

from slurrywatch.cli.terminal import figure, table
from slurrywatch.model.estimate import Estimate
from slurrywatch.model.lives import Life
from slurrywatch.model.time import local_date
from slurrywatch.store.maintenance_entries import EntryChange, StoredEntry
from slurrywatch.text.formats import moment

_LOG_HEADERS = ("No.", "Date", "Pump", "Work", "Detail", "By", "Note")
_LIFE_HEADERS = (
    "Pump",
    "From",
    "Days",
    "Running h",
    "Solids t",
    "Head lost %",
    "% per 30 days",
    "Ended by",
    "Head won back %",
    "Efficiency won back %",
)


def log_table(entries: Iterable[StoredEntry], zone: tzinfo) -> Table:
    """Lays out the maintenance log, with times in `zone`."""
    return table("Maintenance log", _LOG_HEADERS, [_log_row(stored, zone) for stored in entries])


def changes_table(changes: Iterable[EntryChange], zone: tzinfo) -> Table:
    """Lays out the edits and removals, each with the entry as it was before."""
    rows = [
        (f"{action} {moment(time, zone)}" + (f" by {by}" if by else ""), *_log_row(before, zone))
        for time, action, by, before in changes
    ]
    return table("Edited and removed entries, as they were before", ("Change", *_LOG_HEADERS), rows)


def lives_table(lives: Mapping[str, Iterable[Life]], zone: tzinfo) -> Table:
    """Lays out the wear lives, with dates in `zone`. `lives` are by pump."""
    rows = [
        (
            pump,
            str(local_date(life.start, zone)),
            figure(life.days, 0),
            figure(life.hours_running, 0),
            figure(life.solids_t, 0),
            _with_interval(life.head_loss_pct),
            _with_interval(life.head_loss_pct_per_30_days),
            life.ended_by or "still running",
            _with_interval(life.head_won_back_pct),
            _with_interval(life.efficiency_won_back_pct),
        )
        for pump, own_lives in lives.items()
        for life in own_lives
    ]
    return table("Wear lives", _LIFE_HEADERS, rows)


def _log_row(stored: StoredEntry, zone: tzinfo) -> tuple[str, ...]:
    number, pump, entry = stored
    texts = {name: text for name, text in entry.texts.items() if text and name not in ("by", "note")}
    details = "\n".join(f"{name.replace('_', ' ')}: {text}" for name, text in texts.items())
    return str(number), moment(entry.time, zone), pump, entry.kind, details, entry.by, entry.note


def _with_interval(estimate: Estimate) -> str:
    value = figure(estimate.value)
    return f"{value} ({figure(estimate.low)} to {figure(estimate.high)})" if estimate.known else value
