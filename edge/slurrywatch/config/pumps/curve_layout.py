"""Finds the cells of one speed's curve, in a maker's table that may hold several."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from slurrywatch.config.pumps.curve_headers import Column, named_columns, rpm_in
from slurrywatch.errors import UserError
from slurrywatch.tabular.cells import Row, split_number
from slurrywatch.tabular.small import read_tables

_EXPECTED = ("vazão", "förder", "débit", "напор", "подача", "расход", "流量", "扬程")  # They settle a code page.
_SAME_SPEED = 0.005  # A share; makers round their speeds.


@dataclass
class CurveCells:
    """The rows of one curve by line, and each series' column in them."""

    columns: dict[str, Column]
    unit_row: Row
    rows: dict[int, Row] = field(default_factory=dict)


def find_curve(path: Path, rpm: float | None) -> CurveCells:
    """Gives the curve for that speed, or the only one. Raises UserError if the table is for other speeds."""
    found = [curve for title, rows in read_tables(path, expected=_EXPECTED) for curve in _curves(path, title, rows)]
    if not found:
        raise UserError(f'{path} needs a header such as "Flow (m3/h), Head (m), Efficiency (%)", then rows of numbers')
    stated = [(speed, curve) for speed, curve in found if speed is not None]
    if rpm is None:
        return found[0][1]
    fitting = [curve for speed, curve in stated if math.isclose(speed, rpm, rel_tol=_SAME_SPEED)]
    if stated and not fitting:
        speeds = " and ".join(dict.fromkeys(f"{speed:g}" for speed, _ in stated))
        raise UserError(
            f"{path}, line {min(stated[0][1].rows)}: the curve is for {speeds} rpm, but the config says {rpm:g} rpm; "
            f'write the speed that it is drawn for, as speed = "{stated[0][0]:g} rpm"'
        )
    first, *others = fitting or [curve for _, curve in found]
    if others:
        raise UserError(f"{path} has more than one curve; keep the one for this impeller, or state each one's rpm")
    return first


def _curves(path: Path, title: str, rows: dict[int, Row]) -> Iterator[tuple[float | None, CurveCells]]:
    """Gives each curve on a sheet with its speed, from a title, a column of speeds or the headers."""
    curves: dict[tuple[int, float | None], CurveCells] = {}  # By the header's line and the speed.
    columns: dict[str, list[Column]] = {}
    rpm = rpm_in(title)  # The last speed that was stated.
    header_line = width = 0
    above: Row = []
    unit_row: Row = []
    for line, given in rows.items():
        row = given + [""] * (width - len(given))
        named = named_columns(row, above)
        places = [column.place for key in ("flow", "head") for column in columns.get(key, ())]
        has_figures = any(split_number(row[place]) and not rpm_in(row[place]) for place in places)
        if "flow" in named and "head" in named:
            if named != columns or not any(map(split_number, above)):  # Not a repeat in mid-table.
                header_line = line
            columns = named
            width = len(given)
            unit_row = [""] * width
        elif has_figures:
            if any(row[width:]):
                raise UserError(
                    f"{path}, line {line} has more cells than the header; write numbers with a decimal point"
                )
            for column in columns.get("speed", ())[:1]:  # Merged cells give it only once.
                rpm = rpm_in(row[column.place]) or rpm_in(f"{row[column.place]} rpm") or rpm
            for own in dict.fromkeys(column.rpm or columns["flow"][0].rpm for column in columns["head"]):
                curve = CurveCells(_for_speed(path, columns, own), unit_row)
                if own is None or row[curve.columns["head"].place]:
                    curves.setdefault((header_line, own or rpm), curve).rows[line] = row
        elif stated := rpm_in(" ".join(filter(None, row))) or next(filter(None, map(rpm_in, row)), None):
            rpm = stated
        elif columns and above is rows[header_line]:
            unit_row = row
        above = given
    # A footnote may state the speed of a lone curve.
    yield from ((speed or (rpm if len(curves) == 1 else None), curve) for (_, speed), curve in curves.items())


def _for_speed(path: Path, columns: dict[str, list[Column]], rpm: float | None) -> dict[str, Column]:
    """Picks each series' column for one speed, or else the one that names no speed."""
    chosen = {}
    for key, candidates in columns.items():
        fitting = [c for c in candidates if c.rpm == rpm] or [c for c in candidates if c.rpm is None]
        if key == "speed":
            continue
        if len(fitting) > 1 or (key == "flow" and not fitting):
            raise UserError(f"{path} has more than one {key} column; keep the curve for one speed and impeller")
        if fitting:
            chosen[key] = fitting[0]
    return chosen
