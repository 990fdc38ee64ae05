"""Reads a maintenance log from a table with the columns date, pump and kind, and perhaps signal, note and by."""

from slurrywatch.config.root import Config
from slurrywatch.errors import UserError
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.time import TimeMs
from slurrywatch.sources.history.sheets.opening import Export
from slurrywatch.sources.history.sheets.typed_tables import FrameExport, frame_blocks
from slurrywatch.sources.history.times.timestamps import parse_times
from slurrywatch.store.maintenance_entries import checked_entry
from slurrywatch.tabular.cells import Row, folded, quoted
from slurrywatch.tabular.small import read_table

_NEEDED = ("date", "pump", "kind")
_OPTIONAL = ("signal", "note", "by")
_MOST_PROBLEMS = 10


def read_maintenance_log(
    config: Config, log: Export, now: TimeMs
) -> tuple[dict[str, list[MaintenanceEntry]], list[str]]:
    """Gives the entries by pump, and notes: a plant's log may list pumps that this config does not have.

    Raises UserError with the lines that are wrong.
    """
    rows = _named_rows(log)
    times = parse_times([row["date"] for row in rows.values()], str(log), config.history, config.site.timezone)
    pumps = {folded(pump): pump for pump in config.monitored}
    entries: dict[str, list[MaintenanceEntry]] = {pump: [] for pump in config.monitored}
    problems, others = [], set()
    for (line, row), time in zip(rows.items(), times, strict=True):
        try:
            if time is None:
                raise UserError(f"{quoted(row['date'])} is not a date")
            if not row["pump"]:
                raise UserError("the pump is missing")
            if pump := pumps.get(folded(row["pump"])):
                signal, note, by = (_unescaped(row[name]) for name in _OPTIONAL)
                entries[pump].append(checked_entry(config, pump, _kind(row["kind"]), time, signal, note, by, now))
            else:
                others.add(quoted(row["pump"]))
        except UserError as error:
            problems.append(f"{log}, line {line}: {error}")
    if problems:
        raise UserError("\n".join(problems[:_MOST_PROBLEMS]))
    if not others:
        return entries, []
    listed = ", ".join(sorted(others)[:_MOST_PROBLEMS])
    return entries, [f"{log}: work on {listed} is left out: the config has no such pump."]


def _named_rows(log: Export) -> dict[int, dict[str, str]]:
    """Gives the rows under the header by line number, each with every column by name."""
    table = _frame_rows(log) if isinstance(log, FrameExport) else read_table(log)
    first = next((line for line, row in table.items() if set(_NEEDED) <= set(map(folded, row))), None)
    if first is None:
        raise UserError(f"{log} needs a header row with date, pump and kind; signal, note and by may follow.")
    header = [folded(name) for name in table[first]]
    blank = dict.fromkeys(_NEEDED + _OPTIONAL, "")
    if twice := [name for name in blank if header.count(name) > 1]:
        raise UserError(f'{log} has two columns named "{twice[0]}".')
    body = {line: row for line, row in table.items() if line > first and row != table[first]}
    return {line: blank | dict(zip(header, row, strict=False)) for line, row in body.items()}


def _frame_rows(frame: FrameExport) -> dict[int, Row]:
    rows = (row for block in frame_blocks(frame) for row in block.rows(0))
    return {line: row for line, row in enumerate(rows, 1) if any(row)}


def _unescaped(text: str) -> str:
    """Drops the quote that our own CSV files put before text that a spreadsheet would run as a formula."""
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text


def _kind(text: str) -> str:
    """Finds the kind in what people write, such as "Impeller change" or "clearance adjustment"."""
    named = [kind for kind in MaintenanceKind if kind in folded(text).split()]
    return named[0] if len(named) == 1 else text
