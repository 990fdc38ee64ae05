"""Compares the units that a file states with those in the config."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slurrywatch.config.units import Unit, any_unit, is_unit
from slurrywatch.errors import UserError
from slurrywatch.model.signals import Signal
from slurrywatch.sources.history.parsing.numbers import Numbers
from slurrywatch.tabular.cells import quoted, tidy

# A historian's label often says less than the config must.
_SHORT_FOR = {"share": ("solids by weight", "solids by volume", "number"), "pressure": ("absolute pressure",)}
# Grafana's short form of large numbers, such as 1.020 K.
_MULTIPLES = {"K": 1e3, "k": 1e3, "Mil": 1e6, "M": 1e6}
_KELVIN_RANGE = (230, 480)  # With no config to say, readings in "K" in this range are temperatures.
_SAYS_GAUGE = ("g", "g)")


@dataclass(frozen=True)
class TagUse:
    """One signal that reads a tag, and the unit that the config gives it."""

    key: str  # In the config.
    signal: Signal
    unit: Unit


def _agrees(text: str, unit: Unit) -> bool:
    """Tells whether a label can mean the configured unit, as "%" can mean "%w", and "m" a pressure in mH2O."""
    stated = any_unit(text)
    if stated.dimension == unit.dimension:
        return math.isclose(stated.factor, unit.factor) and stated.offset == unit.offset
    if stated.dimension == "length":
        return unit.name == f"{stated.name}H2O"
    vague = unit.dimension in _SHORT_FOR.get(stated.dimension, ()) and not text.lower().endswith(_SAYS_GAUGE)
    return vague and (math.isclose(stated.factor, unit.factor) or unit.dimension == "number")


def check_stated_unit(place: str, tag: str, text: str, uses: Sequence[TagUse]) -> str | None:
    """Raises UserError if a stated unit is not the config's. Gives a note if it is no known unit."""
    for use in uses:
        if not is_unit(tidy(text)):
            note = f'{quoted(tag)} is labelled {quoted(text)}, which is no known unit; it is read as "{use.unit.name}".'
            return note if use.unit.name else None
        if not _agrees(tidy(text), use.unit):
            raise UserError(
                f'{place} gives {quoted(tag)} in {quoted(text)}, but the config says "{use.unit.name}" '
                f"({use.key}). Correct the unit or the column there; or the file, if its label is wrong."
            )
    return None


def apply_multiples(numbers: Numbers, uses: Sequence[TagUse]) -> None:
    """Multiplies out cells such as "1.020 K" and "1.2 Krpm", in place. For a temperature, K is kelvin."""
    for text, rows in list(numbers.units.items()):
        prefix = next((prefix for prefix in _MULTIPLES if text.startswith(prefix)), "")
        unit = text.removeprefix(prefix).strip()
        is_multiple = not unit or (is_unit(unit) and not is_unit(text))  # "kPa" is a unit in its own right.
        if not (prefix and is_multiple and rows.any()):
            continue
        dimensions = {use.unit.dimension for use in uses}
        low, high = _KELVIN_RANGE
        may_be_kelvin = "temperature" in dimensions if uses else low < np.median(numbers.values[rows]) < high
        may_be_metres = not uses or "length" in dimensions
        if (text == "K" and may_be_kelvin) or (text == "M" and may_be_metres):
            continue
        numbers.values[rows] = np.round(numbers.values[rows] * _MULTIPLES[prefix], 6)
        del numbers.units[text]
        if unit:
            numbers.units[unit] = numbers.units.get(unit, rows) | rows


def apply_cell_units(place: str, tag: str, numbers: Numbers, uses: Sequence[TagUse]) -> list[str]:
    """Converts cells that state another unit, in place, and gives notes.

    Grafana scales each cell's unit to suit, so 1.2 MW follows 950 kW. A rare odd unit is just a bad reading.
    """
    notes = []
    readings = np.isfinite(numbers.values).sum()
    for text, rows in numbers.units.items():
        known = is_unit(text)
        if not uses or (known and all(_agrees(text, use.unit) for use in uses)):
            continue
        wanted = uses[0].unit
        if known and all(use.unit == wanted for use in uses) and any_unit(text).dimension == wanted.dimension:
            numbers.values[rows] = wanted.from_si(any_unit(text).to_si(numbers.values[rows]))
            notes.append(f'{quoted(tag)} has cells in {quoted(text)}; they were converted to "{wanted.name}".')
        elif 2 * rows.sum() > readings:
            if note := check_stated_unit(place, tag, text, uses):
                notes.append(note)
        else:
            numbers.values[rows] = np.nan
            numbers.bad_causes["numbers with other text"] += int(rows.sum())
    return notes
