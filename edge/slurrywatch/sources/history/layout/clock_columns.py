"""Finds the columns that say how a row's clock is to be read: AM or PM, and the zone."""

import re
from collections.abc import Sequence

from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.times.zones import is_zone_label, zone_in
from slurrywatch.tabular.cells import Row

_Filled = Sequence[Sequence[str]]  # The cells of the first rows that hold anything, by column.
_HALF_DAY = re.compile(r"[ap]\.? ?m\.?|上午|下午|午前|午後|오전|오후", re.I)
_SHIFT = re.compile("shift|turno|schicht|смена|班")
_PAST_TWELVE = re.compile(r"(?:^|[ T])(?:1[3-9]|2[0-3]):")
_PLAIN_ZONE = re.compile(r"(?:UTC|GMT)(?: ?[-+].*)?|[-+]\d\d:\d\d")
_MOST_ZONES = 4
_REGION = re.compile(r"[A-Z][A-Za-z]+/[A-Z][\w/]+")


def half_day_column(header: Row, filled: _Filled, columns: Sequence[int], clocks: Sequence[str]) -> int | None:
    """Finds the first column of AM and PM that is not about shifts, unless the `clocks` run to 24 hours."""
    if any(map(_PAST_TWELVE.search, clocks)):
        return None
    for column in columns:
        name, cells = names.letters(header[column]), filled[column]
        by_letter = name in ("ap", "ampm") and {cell.upper() for cell in cells} <= {"A", "P"}
        if cells and (by_letter or all(map(_HALF_DAY.fullmatch, cells))) and not _SHIFT.search(name):
            return column
    return None


def zone_column(header: Row, filled: _Filled, columns: Sequence[int]) -> int | None:
    """Finds the first column that states each row's zone, by its name or by what can be nothing else."""
    return next((c for c in columns if filled[c] and _states_zones(header[c], set(filled[c]))), None)


def _states_zones(name: str, cells: set[str]) -> bool:
    """Tells whether a column, given by its name and its different cells, holds time zones."""
    if all(map(_PLAIN_ZONE.fullmatch, cells)):
        return True
    if len(cells) > _MOST_ZONES or any(re.search(r"\d[-/.]\d+[-/.]\d", cell) for cell in cells):
        return False
    if is_zone_label(name):
        return True
    vaguely_named = names.letters(name) in ("", "zone", "zona") and cells != {"WEST"}  # Likelier a part of the plant.
    return all((_REGION.fullmatch(cell) or (vaguely_named and cell.isupper())) and zone_in(cell) for cell in cells)
