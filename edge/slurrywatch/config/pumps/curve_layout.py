"""Finds the cells of one speed's curve, in a maker's table that may hold several."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from slurrywatch.config.units import is_unit
from slurrywatch.errors import UserError
from slurrywatch.tabular.cells import Row, folded, split_brackets, split_number, unaccented
from slurrywatch.tabular.small import read_tables

# How each column's header begins, without accents. The words in other languages are model-made.
_HEADERS = {
    "flow": r"(?:volume |volumetric )?flow(?: ?rate)?|capacity|q|caudal|flujo|gasto|capacidade?|vazao|debit|portata"
    r"|forder(?:strom|menge)|volumenstrom|durchfluss|подача|расход|производительность|流量",
    "head": r"(?:total |pump )?(?:dynamic |differential )?head|tdh|h|altura|carga|cabeza|adt|amt|hmt|hauteur|prevalenza"
    r"|forderhohe|напор|н|总?扬程",
    "efficiency": r"(?:pump |hydraulic )?efficiency|eff\.?|eta|η|eficiencia|efic\.?|rend(?:imi?ento|ement|\.)?"
    r"|efficienza|wirkungsgrad|кпд|效率",
    "npsh_required": r"(?:required )?(?:npsh|anpa)[ _-]?(?:required|req\w*\.?|r|3%?|erf\w*\.?)?"
    r"|(?:\w+ )?кавитационныи запас|(?:必需|必须)?[汽气]蚀余量",
    "speed": r"(?:pump )?speed|rpm|n|velocidade?|rotacao|drehzahl|vitesse|velocita|частота вращения|обороты|转速",
}
_EXPECTED = ("vazão", "förder", "débit", "напор", "подача", "расход", "流量", "扬程")  # They settle a code page.
_NOT_REQUIRED = re.compile(r"npsh[ _(-]*[ad]\b|avail|disp|vorh|anlage|margin|marge|располаг|доступ|有效|装置")
_RPM = r"(?:rpm|r/min|1/min|min-1|u/min|tr/min|rev/min|об/мин|转/分)"
_FIGURE = r"(?<![\d.,])(\d[ ,.]\d{3}(?!\d)|\d{2,5}(?:[.,]\d{1,2})?)"
_SPEED = re.compile(rf"{_FIGURE} ?{_RPM}|{_RPM}[)\] :=]+{_FIGURE}$|^(?:{_HEADERS['speed']})[ :=]+{_FIGURE}$")
_NOT_THE_CURVES = re.compile(r"motor|moteur|max|min(?:imum|\.)|двигат|电机")
_SAME_SPEED = 0.005  # A share; makers round their speeds.


class Column(NamedTuple):
    """Where a series is, and the unit and the speed that its header gives, if any."""

    place: int
    unit: str
    rpm: float | None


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
    rpm, header_line, width = _rpm_in(title), 0, 0
    above: Row = []
    unit_row: Row = []
    for line, given in rows.items():
        row = given + [""] * (width - len(given))
        named = _columns(row, above)
        places = [column.place for key in ("flow", "head") for column in columns.get(key, ())]
        if "flow" in named and "head" in named:
            if named != columns or not any(map(split_number, above)):  # Not a repeat in mid-table.
                header_line = line
            columns, width, unit_row = named, len(given), [""] * len(given)
        elif any(split_number(row[place]) and not _rpm_in(row[place]) for place in places):
            if any(row[width:]):
                raise UserError(
                    f"{path}, line {line} has more cells than the header; write numbers with a decimal point"
                )
            for column in columns.get("speed", ())[:1]:
                rpm = (
                    _rpm_in(row[column.place]) or _rpm_in(f"{row[column.place]} rpm") or rpm
                )  # Merged cells give it once.
            for own in dict.fromkeys(column.rpm for column in columns["head"]):
                curve = CurveCells(_for_speed(path, columns, own), unit_row)
                if own is None or row[curve.columns["head"].place]:
                    curves.setdefault((header_line, own or rpm), curve).rows[line] = row
        elif stated := _rpm_in(" ".join(filter(None, row))) or next(filter(None, map(_rpm_in, row)), None):
            rpm = stated
        elif columns and above is rows[header_line]:
            unit_row = row
        above = given
    yield from ((speed, curve) for (_, speed), curve in curves.items())


def _for_speed(path: Path, columns: dict[str, list[Column]], rpm: float | None) -> dict[str, Column]:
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


def _columns(header: Row, above: Row) -> dict[str, list[Column]]:
    """Lists, for each series, the columns whose header names it. A row of several speeds above it heads groups."""
    over = [_rpm_in(cell) or 0.0 for cell in above] + [0.0] * len(header)
    carried: Iterator[float] = accumulate(over, lambda last, rpm: rpm or last)
    groups = list(carried) if sum(map(bool, over)) > 1 else [0.0] * len(header)
    found: dict[str, list[Column]] = {}
    for place, cell in enumerate(header):
        text = re.sub(rf"[(\[]?(?:@ ?|\bat |\ba )?{_FIGURE} ?{_RPM}[)\]]?", "", folded(cell)).strip(" ,")
        name, bracketed = split_brackets(text)
        for key, words in _HEADERS.items():
            match = re.fullmatch(rf"(?:{words})(?:(?:[ _,/]+|(?<=[一-鿿]))(?:in |en |em )?(.*))?", unaccented(name))
            if not match or (key == "npsh_required" and _NOT_REQUIRED.search(text)):
                continue
            written = re.sub(r"(?<=\w)_(?=[hs]$|min$)", "/", match[1] or "")  # As in flow_m3_h.
            unit = bracketed or next((unit for unit in (written, written.rpartition(" ")[2]) if is_unit(unit)), "")
            if key != "speed" or re.fullmatch(_RPM, unit or ("" if name == "n" else "rpm")):  # N may be the power.
                found.setdefault(key, []).append(Column(place, unit, _rpm_in(cell) or groups[place] or None))
    return found


def _rpm_in(text: str) -> float | None:
    """Reads the speed in such as "n = 560 rpm", unless it is the motor's or a limit."""
    plain = unaccented(folded(text[:300])).replace("−", "-")
    match = _SPEED.search(plain)
    if not match or _NOT_THE_CURVES.search(plain[: match.start()].rpartition(",")[2]):
        return None
    figure = match[1] or match[2] or match[3]
    return float(re.sub(r"[ ,.](?=\d{3}$)", "", figure).replace(",", "."))
