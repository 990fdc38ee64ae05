"""Reads a maintenance log from a table with the columns date, pump and kind, and perhaps signal, note and by."""

from slurrywatch.config.root import Config
from slurrywatch.errors import UserError
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.sources.history.parsing.timestamps import parse_times
from slurrywatch.sources.history.sheets.opening import Export
from slurrywatch.sources.history.sheets.typed_tables import FrameExport, frame_blocks
from slurrywatch.store.maintenance_entries import checked_entry
from slurrywatch.tabular.cells import Row, folded, quoted
from slurrywatch.tabular.small import read_table

_NEEDED, _OPTIONAL = ("date", "pump", "kind"), ("signal", "note", "by")
_MOST_PROBLEMS = 10


def read_maintenance_log(config: Config, path: Export, now: int) -> tuple[dict[str, list[MaintenanceEntry]], list[str]]:
    """The work by pump, and notes for the user. A plant's log may list pumps that this config does not have."""
    rows = _named_rows(path)
    times = parse_times([row["date"] for row in rows.values()], str(path), config.history, config.site.timezone)
    pumps = {folded(pump): pump for pump in config.monitored}
    work: dict[str, list[MaintenanceEntry]] = {pump: [] for pump in config.monitored}
    problems, others = [], set()
    for (line, row), time in zip(rows.items(), times, strict=True):
        try:
            if time is None:
                raise UserError(f"{quoted(row['date'])} is not a date")
            if not row["pump"]:
                raise UserError("the pump is missing")
            if pump := pumps.get(folded(row["pump"])):
                details = (row[name] for name in _OPTIONAL)
                signal, note, by = (text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text for text in details)
                work[pump].append(checked_entry(config, pump, _kind(row["kind"]), time, signal, note, by, now))
            else:
                others.add(quoted(row["pump"]))
        except UserError as error:
            problems.append(f"{path}, line {line}: {error}")
    if problems:
        raise UserError("\n".join(problems[:_MOST_PROBLEMS]))
    skipped = f"{path}: work on {', '.join(sorted(others)[:_MOST_PROBLEMS])} is left out: the config has no such pump."
    return work, [skipped] * bool(others)


def _named_rows(path: Export) -> dict[int, dict[str, str]]:
    table = _frame_rows(path) if isinstance(path, FrameExport) else read_table(path)
    first = next((line for line, row in table.items() if set(_NEEDED) <= set(map(folded, row))), None)
    if first is None:
        raise UserError(f"{path} needs a header row with date, pump and kind; signal, note and by may follow.")
    header, blank = [folded(name) for name in table[first]], dict.fromkeys(_NEEDED + _OPTIONAL, "")
    if twice := [name for name in blank if header.count(name) > 1]:
        raise UserError(f'{path} has two columns named "{twice[0]}".')
    body = {line: row for line, row in table.items() if line > first and row != table[first]}
    return {line: blank | dict(zip(header, row, strict=False)) for line, row in body.items()}


def _frame_rows(frame: FrameExport) -> dict[int, Row]:
    rows = (row for block in frame_blocks(frame) for row in block.rows(0))
    return {line: row for line, row in enumerate(rows, 1) if any(row)}


def _kind(text: str) -> str:
    """People write "Impeller change" or "clearance adjustment"."""
    named = [kind for kind in MaintenanceKind if kind in folded(text).split()]
    return named[0] if len(named) == 1 else text
