"""Reads a maker's curve from a small table."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from slurrywatch.config.units import find_unit, is_unit
from slurrywatch.errors import UserError
from slurrywatch.tabular.cells import Row, decimal_marks, folded, number_with, quoted, split_brackets, split_number
from slurrywatch.tabular.small import read_table

# Each series: how its header begins, its dimension, and a header to show as an example.
_SERIES = {
    "flow": (r"flow(?: ?rate)?|capacity|q", "flow", "Flow (m3/h)"),
    "head": (r"(?:total )?(?:dynamic )?head|tdh|h", "length", "Head (m)"),
    "efficiency": (r"(?:pump |hydraulic )?efficiency|eff\.?|eta|η", "share", "Efficiency (%)"),
    "npsh_required": (r"npsh[ _]?(?:required|req|r|3)?", "length", "NPSHr (m)"),
}


class _Column(NamedTuple):
    place: int
    unit: str  # As the header gives it, or empty.


def read_curve(path: Path) -> dict[str, dict[str, Any]]:
    """Reads the series of a curve as the config would list them, by rising flow. Raises `UserError` if in doubt."""
    rows = read_table(path)
    header_line, columns = _header(path, rows)
    width = len(rows[header_line])
    body = _rows_below(path, rows, header_line)
    places = [column.place for column in columns.values()]
    points = {line: row for line, row in body.items() if any(split_number(row[place]) for place in places)}
    if len(points) < 3:
        raise UserError(f"{path} has {len(points)} rows of numbers; a curve needs three or more")
    cells = {
        key: [_number(path, line, key, row[column.place]) for line, row in points.items()]
        for key, column in columns.items()
        if key in ("flow", "head") or any(row[column.place] for row in points.values())
    }
    mark = _decimal_mark(path, [number for own in cells.values() for number, _ in own])
    values = {key: [number_with(mark, number) or 0.0 for number, _ in own] for key, own in cells.items()}
    by_flow = sorted(range(len(points)), key=lambda point: values["flow"][point])
    first_line = min(body)
    unit_row = [""] * width if first_line in points else body[first_line]
    series = {}
    for key, own in cells.items():
        column = columns[key]
        stated_units = [column.unit, unit_row[column.place].strip("[]()"), *(unit for _, unit in own)]
        unit = _unit(path, key, stated_units, values[key])
        series[key] = {"unit": unit, "values": [values[key][point] for point in by_flow]}
    return series


def _header(path: Path, rows: dict[int, Row]) -> tuple[int, dict[str, _Column]]:
    """Finds the first line that names both flow and head, and each series' column in it."""
    for line, row in rows.items():
        columns = _columns(row)
        if "flow" not in columns or "head" not in columns:
            continue
        for key, candidates in columns.items():
            if len(candidates) > 1:
                raise UserError(f"{path} has more than one {key} column; keep the curve for one speed and impeller")
        return line, {key: candidates[0] for key, candidates in columns.items()}
    raise UserError(f'{path} needs a header such as "Flow (m3/h), Head (m), Efficiency (%), NPSHr (m)"')


def _rows_below(path: Path, rows: dict[int, Row], header_line: int) -> dict[int, Row]:
    """Gives the rows below the header by line, each padded to its width."""
    width = len(rows[header_line])
    body = {line: row for line, row in rows.items() if line > header_line}
    for line, row in body.items():
        if any(row[width:]):
            raise UserError(f"{path}, line {line} has more cells than the header; write numbers with a decimal point")
    return {line: row + [""] * (width - len(row)) for line, row in body.items()}


def _columns(header: Row) -> dict[str, list[_Column]]:
    """Lists, for each series, the columns whose header names it."""
    found: dict[str, list[_Column]] = {}
    for place, cell in enumerate(header):
        name, bracketed = split_brackets(folded(cell))
        for key, (words, _, _) in _SERIES.items():
            if match := re.fullmatch(rf"(?:{words})(?:[ _,]+(?:in )?(.*))?", name):
                written = re.sub(r"(?<=\w)_(?=[hs]$|min$)", "/", match[1] or "")  # As in flow_m3_h.
                unit = bracketed or (written if is_unit(written) else "")
                found.setdefault(key, []).append(_Column(place, unit))
    return found


def _number(path: Path, line: int, key: str, cell: str) -> tuple[str, str]:
    found = split_number(cell)
    if found is None or not decimal_marks([found[0]]):
        raise UserError(
            f"{path}, line {line}: the {key} is {quoted(cell) if cell else 'empty'}; every row needs a number"
        )
    return found


def _decimal_mark(path: Path, numbers: list[str]) -> str:
    marks = decimal_marks(numbers)
    if not marks:
        raise UserError(f"{path} mixes decimal points and decimal commas; use one of them")
    if len(marks) == 2 and (doubtful := next((number for number in numbers if "," in number), None)):
        raise UserError(f'{path}: "{doubtful}" can be read in two ways; use a decimal point and no thousands separator')
    return max(marks)


def _unit(path: Path, key: str, stated: list[str], values: list[float]) -> str:
    _, dimension, example = _SERIES[key]
    try:
        units = {find_unit(text, dimension).name for text in stated if text.strip("-")}
    except ValueError as error:
        raise UserError(f"{path}, column {key}: {error}") from None
    if not units and key == "efficiency":
        return "%" if max(values) > 1 else "fraction"
    if len(units) != 1:
        raise UserError(f'{path}: the {key} column needs one unit, in its header, such as "{example}"')
    return units.pop()
