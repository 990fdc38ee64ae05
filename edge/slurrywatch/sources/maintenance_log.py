"""Reads a maintenance log from a table with the columns date, pump and kind, and some optional ones."""

import re
from collections.abc import Collection, Mapping

from slurrywatch.config.root import Config
from slurrywatch.errors import UserError
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.time import TimeMs
from slurrywatch.sources.history.sheets.opening import Export
from slurrywatch.sources.history.sheets.typed_tables import FrameExport, frame_blocks
from slurrywatch.sources.history.times.timestamps import parse_times
from slurrywatch.sources.work_words import is_undone, kind_of_work
from slurrywatch.store.entry_checks import DETAILS, checked_entry
from slurrywatch.tabular.cells import Row, folded, quoted, split_brackets, split_number
from slurrywatch.tabular.small import read_table

_NEEDED = ("date", "pump", "kind")
_OPTIONAL = ("signal", "note", "by", "impeller_diameter", "status")
_MOST_PROBLEMS = 10
_MOST_NOTES = 30
_NOT_WORK_DONE = "it does not record an overhaul, impeller, clearance, bearing work or recalibration as done"

_NamedRow = dict[str, str]


def read_maintenance_log(
    config: Config, log: Export, now: TimeMs
) -> tuple[dict[str, list[MaintenanceEntry]], list[str]]:
    """Gives the entries by pump, and notes on what is left out: a plant's log also lists other and planned work.

    Raises UserError with the lines that record work done on one of the config's pumps, and are wrong.
    """
    rows = _named_rows(log, config.history.encoding)
    pumps = {folded(pump): pump for pump in config.monitored}
    others = {quoted(row["pump"]) for row in rows.values() if row["pump"] and folded(row["pump"]) not in pumps}
    own = {line: row for line, row in rows.items() if not row["pump"] or folded(row["pump"]) in pumps}
    kinds = {line: kind for line, row in own.items() if (kind := _work_done(row))}
    skipped = {line: _NOT_WORK_DONE for line in own if line not in kinds}
    times = _times(config, log, rows, kinds)
    entries: dict[str, list[MaintenanceEntry]] = {pump: [] for pump in config.monitored}
    problems, unread_details = [], []
    for line, kind in kinds.items():
        row, time = rows[line], times[line]
        pump = pumps.get(folded(row["pump"]))
        try:
            if time is None:
                raise UserError(f"{quoted(row['date'])} is not a date")
            if time > now:
                skipped[line] = "its date lies in the future"
            elif pump is None:
                raise UserError("the pump is missing")
            elif kind is MaintenanceKind.RECALIBRATION and _key(row["signal"]) not in config.pump(pump).model.measured:
                skipped[line] = "the column signal names none of the pump's signals"
            else:
                entry, unread = _entry(config, pump, kind, time, row)
                entries[pump].append(entry)
                unread_details += [f"{log}, line {line}: {cause}" for cause in unread]
        except UserError as error:
            problems.append(f"{log}, line {line}: {error}")
    if problems:
        raise UserError("\n".join(problems[:_MOST_PROBLEMS]))
    notes = _skipped_notes(log, rows, skipped) + unread_details[:_MOST_NOTES]
    for train, stages in config.ungauged_trains.items():
        if named := {other for other in others for stage in stages if folded(other) == folded(quoted(stage))}:
            others -= named
            notes.append(f"{log}: work on single stages of {train} is left out. Log a rebuild of all under that name.")
    if others:
        listed = ", ".join(sorted(others)[:_MOST_PROBLEMS])
        notes.append(f"{log}: work on {listed} is left out: the config has no such pump.")
    return entries, notes


def _entry(
    config: Config, pump: str, kind: MaintenanceKind, time: TimeMs, row: _NamedRow
) -> tuple[MaintenanceEntry, list[str]]:
    """Gives a row's entry, and why any detail is left out. No wear figure rests on those, so none refuses the file."""
    typed = {name: _unescaped(row[name]) for name in ("signal", "note", "by")}
    typed |= {"kind": kind.value, "impeller_diameter": row["impeller_diameter"] if kind.fits_impeller else ""}
    entry, unread = checked_entry(config, pump, typed, time), []
    for name in DETAILS:
        text = _unescaped(row.get(name, ""))
        if text.strip(" -"):
            try:
                entry = checked_entry(config, pump, typed | {name: text}, time)
                typed[name] = text
            except UserError as error:
                unread.append(f"the column {name} is left out. {error}")
    return entry, unread


def _work_done(row: _NamedRow) -> MaintenanceKind | None:
    return None if is_undone(row["status"], row["note"]) else kind_of_work(row["kind"])


def _times(
    config: Config, log: Export, rows: Mapping[int, _NamedRow], needed: Collection[int]
) -> dict[int, TimeMs | None]:
    """Reads the dates by line. The other rows help to tell day from month, but cannot refuse the file."""

    def read(lines: Collection[int]) -> dict[int, TimeMs | None]:
        dates = [rows[line]["date"] for line in lines]
        return dict(zip(lines, parse_times(dates, str(log), config.history, config.site.timezone), strict=True))

    if not needed:
        return {}
    try:
        return read(rows)
    except UserError:
        return read(needed)


def _skipped_notes(log: Export, rows: Mapping[int, _NamedRow], skipped: Mapping[int, str]) -> list[str]:
    """Gives one note for each wording that was skipped, so that a rare one is not lost among the routine jobs."""
    lines: dict[tuple[str, str], list[int]] = {}
    for line, reason in sorted(skipped.items()):
        lines.setdefault((quoted(rows[line]["kind"]), reason), []).append(line)
    notes = []
    for (kind, reason), (first, *more) in lines.items():
        where = f"line {first} and {len(more):,} more" if more else f"line {first}"
        notes.append(f"{log}, {where}: {kind} is skipped: {reason}.")
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"{log}: {len(notes) - _MOST_NOTES:,} more kinds of row are skipped."]
    return notes


def _named_rows(log: Export, encoding: str | None) -> dict[int, _NamedRow]:
    """Gives the rows under the header by line number, each with every column by name."""
    table = _frame_rows(log) if isinstance(log, FrameExport) else read_table(log, encoding)
    first = next((line for line, row in table.items() if set(_NEEDED) <= set(map(folded, row))), None)
    if first is None:
        raise UserError(
            f"{log} needs a header row with date, pump and kind; {', '.join(_OPTIONAL + DETAILS)} may follow."
        )
    header = [_key(name) for name in table[first]]
    unit = currency = ""
    for position, name in enumerate(table[first]):
        bare, stated = split_brackets(name.strip())
        if _key(bare) == "impeller_diameter":
            header[position] = "impeller_diameter"
            unit = stated
        elif _key(bare) == "cost":
            header[position] = "cost"
            currency = stated
    blank = dict.fromkeys(_NEEDED + _OPTIONAL, "")
    if twice := [name for name in blank if header.count(name) > 1]:
        raise UserError(f'{log} has two columns named "{twice[0]}".')
    body = {line: row for line, row in table.items() if line > first and row != table[first]}
    rows = {line: blank | dict(zip(header, row, strict=False)) for line, row in body.items()}
    for row in rows.values():
        row["impeller_diameter"] = _with_unit(row["impeller_diameter"], unit)
        if re.fullmatch(r"\d[\d.,' ]*", row.get("cost", "")):
            row["cost"] += f" {currency}"
    return rows


def _frame_rows(frame: FrameExport) -> dict[int, Row]:
    rows = (row for block in frame_blocks(frame) for row in block.rows(0))
    return {line: row for line, row in enumerate(rows, 1) if any(row)}


def _unescaped(text: str) -> str:
    """Drops the quote that our own CSV files put before text that a spreadsheet would run as a formula."""
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text


def _key(name: str) -> str:
    return "_".join(folded(name).split())


def _with_unit(cell: str, header_unit: str) -> str:
    """Gives a length as the config would have it: with a decimal point, and the header's unit if it has none."""
    number, unit = split_number(cell) or (cell, "")
    number = re.sub(r",(?=\d{1,2}$)|(?<=^0),", ".", number)
    return f"{number} {unit or header_unit}" if cell.strip(" -") else ""
