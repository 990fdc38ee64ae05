"""Reads a maker's curve from a small table."""

import re
from pathlib import Path
from typing import Any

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


def read_curve(path: Path) -> dict[str, dict[str, Any]]:
    """The series as the config would list them, by rising flow."""
    rows = read_table(path)
    line, columns = next(
        ((n, found) for n, row in rows.items() if {"flow", "head"} <= set(found := _columns(row))), (0, {})
    )
    if not columns:
        raise UserError(f'{path} needs a header such as "Flow (m3/h), Head (m), Efficiency (%), NPSHr (m)"')
    if twice := next((key for key, places in columns.items() if len(places) > 1), None):
        raise UserError(f"{path} has more than one {twice} column; keep the curve for one speed and impeller")
    width = len(rows[line])
    if long := next((n for n, row in rows.items() if n > line and any(row[width:])), None):
        raise UserError(f"{path}, line {long} has more cells than the header; write numbers with a decimal point")
    below = {n: row + [""] * (width - len(row)) for n, row in rows.items() if n > line}
    places = {key: place for key, ((place, _),) in columns.items()}
    points = {n: row for n, row in below.items() if any(split_number(row[place]) for place in places.values())}
    if len(points) < 3:
        raise UserError(f"{path} has {len(points)} rows of numbers; a curve needs three or more")
    cells = {
        key: [_number(path, n, key, row[place]) for n, row in points.items()]
        for key, place in places.items()
        if key in ("flow", "head") or any(row[place] for row in points.values())
    }
    mark = _decimal_mark(path, [number for own in cells.values() for number, _ in own])
    values = {key: [number_with(mark, number) or 0.0 for number, _ in own] for key, own in cells.items()}
    order = sorted(range(len(points)), key=values["flow"].__getitem__)
    unit_row = next(iter(below.values())) if min(below) not in points else [""] * width
    series = {}
    for key, own in cells.items():
        stated = [columns[key][0][1], unit_row[places[key]].strip("[]()"), *(unit for _, unit in own)]
        series[key] = {"unit": _unit(path, key, stated, values[key]), "values": [values[key][row] for row in order]}
    return series


def _columns(header: Row) -> dict[str, list[tuple[int, str]]]:
    """Each series' places, with the unit that the header gives."""
    found: dict[str, list[tuple[int, str]]] = {}
    for place, cell in enumerate(header):
        name, bracketed = split_brackets(folded(cell))
        for key, (words, _, _) in _SERIES.items():
            if match := re.fullmatch(rf"(?:{words})(?:[ _,]+(?:in )?(.*))?", name):
                written = re.sub(r"(?<=\w)_(?=[hs]$|min$)", "/", match[1] or "")
                found.setdefault(key, []).append((place, bracketed or written * is_unit(written)))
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
