"""What each vendor's quality column says."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import polars as pl

from slurrywatch.sources.history.layout.names import letters
from slurrywatch.sources.history.layout.quality_words import (
    OPC_DA_CODE,
    OPC_DA_GOOD,
    OPC_UA_NOT_GOOD,
    entries_of,
    entry_of,
    flags_faults,
    says_bad,
    says_good,
)
from slurrywatch.sources.history.parsing.numbers import Numbers
from slurrywatch.tabular.cells import Row, quoted

_NO_FAULT = (0, "", "false", "no", "n", "none", "no error", "ok", "good")
_HDA_NO_DATA = 0xF00000  # OPC HDA's flags for no bound, no data, data lost and a failed conversion.
_STATUS = re.compile(r"stat|estado|etat|flag|статус|состояни|状态")
_WONDERWARE_INITIAL = 133  # The first value of a query, which is good.
_GOOD_BIT = 128  # Set in OPC DA's good codes, from 192, and in WinCC's, from 128.
_IGNITION_FAULTS = range(256, 1024)  # Other high bits are flags.
_MOST_CAUSES = 10
_MOST_FLAGS = 100


class QualityReader:
    """Reads one sheet's quality codes.

    0 is bad in OPC DA and WinCC but good in Wonderware and OPC UA, so the other codes decide.
    """

    def __init__(self, good: Sequence[int | str] | None) -> None:
        self._good = None if good is None else entries_of(good)
        self._codes: Counter[int] = Counter()

    def learn(self, cells: pl.Series) -> None:
        """Counts the codes in a column, to tell whose they are."""
        for cell, count in cells.drop_nulls().alias("cell").value_counts().iter_rows():
            if isinstance(code := entry_of(cell), int):
                self._codes[code] += count

    def apply(self, numbers: Numbers, cells: pl.Series, header: Row, column: int) -> None:
        """Makes the readings bad whose quality, in `cells`, is not good. One that is bad already keeps its cause."""
        judged = np.isfinite(numbers.values) | numbers.blank
        cells = cells.filter(pl.Series(judged))
        counts = cells.drop_nulls().alias("cell").value_counts().sort("count", "cell", descending=True).rows()
        good_code = self._only_good_code(header, column)
        true_is_bad = flags_faults(header[column])
        bad = {cell: count for cell, count in counts if not self._is_good(entry_of(cell), good_code, true_is_bad)}
        for place, (cell, count) in enumerate(bad.items()):
            cause = f"quality {quoted(cell.strip())}" if place < _MOST_CAUSES else "other qualities"
            numbers.bad_causes[cause] += count
        rows = np.flatnonzero(judged)[cells.is_in(list(bad)).fill_null(False).to_numpy()]
        numbers.values[rows] = np.nan
        numbers.blank[rows] = False

    def _is_good(self, entry: int | str, good_code: int | None, true_is_bad: bool) -> bool:
        if self._good is not None:
            return entry in self._good or entry == ""
        if true_is_bad:
            return entry in _NO_FAULT
        if isinstance(entry, str):
            return says_good(entry)
        if good_code is not None:
            return entry == good_code or (good_code == 0 and entry == _WONDERWARE_INITIAL)
        if OPC_DA_CODE < entry < OPC_UA_NOT_GOOD:  # OPC HDA puts its own flags above OPC DA's code.
            return not entry & _HDA_NO_DATA and entry & OPC_DA_GOOD == OPC_DA_GOOD
        return bool(entry & _GOOD_BIT) and 0 < entry <= OPC_DA_CODE and entry not in _IGNITION_FAULTS

    def _only_good_code(self, header: Row, column: int) -> int | None:
        """Gives the one code that means good, or None where OPC DA's ranges apply."""
        name = letters(header[column])
        names = {letters(other) for other in header}
        if name in ("validity", "good", "isgood"):
            return 1
        has_opc_da_good = any(
            _GOOD_BIT <= code & OPC_DA_CODE < _IGNITION_FAULTS.start
            for code in self._codes
            if 0 < code < OPC_UA_NOT_GOOD and code != _WONDERWARE_INITIAL
        )
        if name in ("opcquality", "qualitydetail") or has_opc_da_good:
            return None
        wonderware = "vvalue" in names or "qualitydetail" in names or {"datetime", "tagname"} <= names
        if wonderware or any(not 0 <= code < OPC_UA_NOT_GOOD for code in self._codes):
            return 0
        if self._codes[100] and max(self._codes) == 100:  # A confidence in percent.
            return 100
        if self._codes[1] > self._codes[0]:
            return 1
        return 0 if _STATUS.search(name) else None


def apply_flags(numbers: Numbers, cells: pl.Series, name: str) -> None:
    """Makes the readings bad that a further column marks so: "Bad" as a remark, or true under "Questionable"."""
    for cell in cells.drop_nulls().unique(maintain_order=True).head(_MOST_FLAGS):
        marks_bad = entry_of(cell) not in _NO_FAULT if flags_faults(name) else says_bad(cell)
        if marks_bad:
            rows = (cells == cell).fill_null(False).to_numpy() & np.isfinite(numbers.values)
            numbers.values[rows] = np.nan
            numbers.bad_causes += Counter({f"marked {quoted(cell.strip())} in {quoted(name)}": int(rows.sum())})
