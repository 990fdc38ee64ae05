"""Reads a maker's curve from a small table."""

from pathlib import Path
from typing import Any

import numpy as np

from slurrywatch.config.pumps.curve_layout import find_curve
from slurrywatch.config.units import find_unit
from slurrywatch.errors import UserError
from slurrywatch.physics.base import Array
from slurrywatch.tabular.cells import decimal_marks, folded, number_with, quoted, split_number

# Each series' dimension, and a header to show as an example.
_SERIES = {
    "flow": ("flow", "Flow (m3/h)"),
    "head": ("length", "Head (m)"),
    "efficiency": ("share", "Efficiency (%)"),
    "npsh_required": ("length", "NPSHr (m)"),
}
_NEEDED = ("flow", "head")
_BLANK = ("", "n/a", "na", "n.a", "#n/a")
_MOST_RISE = 0.02  # Of the highest head: more than an error in reading a chart.


def read_curve(path: Path, rpm: float | None = None) -> dict[str, dict[str, Any]]:
    """Reads the curve for a speed as the config would list it, by rising flow. Raises `UserError` if in doubt."""
    curve = find_curve(path, rpm)
    if len(curve.rows) < 3:
        raise UserError(f"{path} has {len(curve.rows)} rows of numbers; a curve needs three or more")
    cells = {  # By series and line, each number and its unit as text.
        key: {
            line: _number(path, line, key, row[column.place])
            for line, row in curve.rows.items()
            if key in _NEEDED or folded(row[column.place]).strip("-–—.") not in _BLANK
        }
        for key, column in curve.columns.items()
    }
    mark = _decimal_mark(path, [number for own in cells.values() for number, _ in own.values()])
    lines = sorted(curve.rows, key=lambda line: number_with(mark, cells["flow"][line][0]) or 0.0)
    values = {
        key: np.array([number_with(mark, own[line][0]) if line in own else np.nan for line in lines], dtype=float)
        for key, own in cells.items()
        if own
    }
    _check_one_curve(path, lines, values["head"])
    series = {}
    for key, own in values.items():
        column = curve.columns[key]
        stated = [column.unit, curve.unit_row[column.place].strip("[]()"), *(unit for _, unit in cells[key].values())]
        filled = _without_blanks(path, key, lines, values["flow"], own)
        series[key] = {"unit": _unit(path, key, stated, filled), "values": filled}
    return series


def _check_one_curve(path: Path, lines: list[int], heads: Array) -> None:
    """Refuses heads that go up and down with the flow, as those of two speeds or impellers do when sorted together."""
    steps = np.diff(heads)
    has_fallen = np.cumsum(steps < 0) > 0  # A curve may rise from shut-off at first.
    rises = np.flatnonzero((steps > _MOST_RISE * heads.max()) & has_fallen)
    if len(rises) > 1 or (len(rises) == 1 and steps[rises[0]] > 3 * _MOST_RISE * heads.max()):
        raise UserError(
            f"{path}, line {lines[rises[0] + 1]}: the head rises again to {heads[rises[0] + 1]:g}, as if there were "
            'several curves; keep the one for this speed and impeller, or add a column "Speed (rpm)"'
        )


def _without_blanks(path: Path, key: str, lines: list[int], flows: Array, values: Array) -> list[float]:
    """Fills what makers leave out: efficiency is 0 at shut-off, and NPSH stays level below its first point."""
    if key == "efficiency":
        values = np.where(np.isnan(values) & (flows == 0), 0.0, values)
    given = ~np.isnan(values)
    for end in (-1,) if key == "npsh_required" else (0, -1):
        if not given[end]:
            raise UserError(f"{path}, line {lines[end]}: the {key} is empty; fill it in, or remove that row or column")
    return [float(value) for value in np.where(given, values, np.interp(flows, flows[given], values[given]))]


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
    return "." if "." in marks else ","


def _unit(path: Path, key: str, stated: list[str], values: list[float]) -> str:
    dimension, example = _SERIES[key]
    try:
        units = {find_unit(text, dimension).name for text in stated if text.strip("-")}
    except ValueError as error:
        raise UserError(f"{path}, column {key}: {error}") from None
    if not units and key == "efficiency":
        return "%" if max(values) > 1 else "fraction"
    if len(units) != 1:
        raise UserError(f'{path}: the {key} column needs one unit, in its header, such as "{example}"')
    return units.pop()
