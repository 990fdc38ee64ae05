"""From cells to numbers: decimal commas, thousands, units in cells, and text in place of a value."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from slurrywatch.config.history import SettingNeededError
from slurrywatch.physics.base import Array, Mask
from slurrywatch.tabular.cells import NUMBER_AND_UNIT, NUMBER_WITH, THOUSANDS_WITH, quoted

_NO_READING = ("", "null", "NULL", "None")
_MOST_CAUSES = 10
_LARGEST = 1e10
_SENTINELS = [-999.25, -9999.0, -32768.0, -99999.0, -999999.0]
_CELL = pl.col("cell")


@dataclass
class Numbers:
    """`values` is NaN for a bad reading, and where there is no reading at all (`blank`)."""

    values: Array
    blank: Mask
    causes: Counter[str] = field(default_factory=Counter)
    units: dict[str, Mask] = field(default_factory=dict)  # The rows that state each unit.


class NumberReader:
    """Reads one sheet. 1,234 goes by the column's other numbers, or else by the sheet's, or else by the setting."""

    def __init__(self, place: str, setting: str | None) -> None:
        self._place, self._setting = place, setting
        self._votes: dict[str, Counter[str]] = {}

    def read(self, columns: Mapping[str, pl.Series]) -> dict[str, Numbers]:
        plain = {name: cells.cast(pl.Float64, strict=False) for name, cells in columns.items()}
        odd = [cells.filter(plain[name].is_null()) for name, cells in columns.items() if plain[name].has_nulls()]
        text = pl.concat([pl.Series(dtype=pl.String), *odd]).drop_nulls().unique()
        commas = self._setting == "," or any(votes[","] for votes in self._votes.values())
        if not commas and (not text.str.contains(r"\d").any() or _forms(text)["number"].null_count() == len(text)):
            return {name: _numbers(cells, plain[name]) for name, cells in columns.items()}
        forms = {name: _forms(cells.drop_nulls().unique()) for name, cells in columns.items()}
        for name, table in forms.items():
            self._votes.setdefault(name, Counter()).update(_votes(table))
        return {name: self._respelled(name, cells, forms[name]) for name, cells in columns.items()}

    def _respelled(self, name: str, cells: pl.Series, forms: pl.DataFrame) -> Numbers:
        mark = self._mark(name, forms)
        other = "," if mark == "." else "."
        meanings = forms.select(_CELL, "unit", value=pl.coalesce(mark, other))
        table = cells.to_frame("cell").join(meanings, on="cell", how="left", maintain_order="left")
        numbers = _numbers(cells, table["value"])
        for unit in meanings.drop_nulls()["unit"].unique().sort():
            numbers.units[unit] = (table["unit"] == unit).fill_null(False).to_numpy() & ~np.isnan(numbers.values)
        return numbers

    def _mark(self, name: str, forms: pl.DataFrame) -> str:
        doubtful = forms.filter(pl.col(".") != pl.col(","))["number"]
        if doubtful.is_empty():
            return "."
        for votes in (self._votes[name], Counter([self._setting]), sum(self._votes.values(), Counter[str]())):
            if max(votes["."], votes[","]) > 4 * min(votes["."], votes[","]):
                return "." if votes["."] > votes[","] else ","
        if not doubtful.str.contains(",").any() and not any(votes[","] for votes in self._votes.values()):
            return "."
        doubt = f"in {quoted(name)}, {quoted(doubtful.sort()[0])} may have a decimal mark or a thousands separator."
        raise SettingNeededError("decimal_mark", f"{self._place}: {doubt}", '"," or "."')


def _forms(cells: pl.Series) -> pl.DataFrame:
    """Each cell's number, its unit, and its value with either decimal mark."""
    text = _CELL.str.slice(0, 100).str.normalize("NFKC").str.replace_many(["−", "’"], ["-", "'"])
    split = text.str.strip_chars(" \t'\"=\u200b").str.extract_groups(NUMBER_AND_UNIT).struct.unnest()
    number = pl.col("number")
    values = {
        mark: pl.when(number.str.contains(pattern))
        .then(number.str.replace_all(THOUSANDS_WITH[mark], "").str.replace(",", ".", literal=True))
        .cast(pl.Float64, strict=False)
        for mark, pattern in NUMBER_WITH.items()
    }
    return cells.to_frame("cell").with_columns(split).with_columns(**values)


def _votes(forms: pl.DataFrame) -> dict[str, int]:
    """Numbers that only one mark can read. A workbook's true numbers end in e0, and say nothing of its text."""
    typed = forms.filter(~pl.col("number").str.ends_with("e0"))
    point, comma = typed["."].is_not_null(), typed[","].is_not_null()
    return {".": int((point & ~comma).sum()), ",": int((comma & ~point).sum())}


def _numbers(cells: pl.Series, parsed: pl.Series) -> Numbers:
    values = parsed.to_numpy(writable=True)
    numbers = Numbers(values, cells.is_null().to_numpy(writable=True))
    unusable = ~(np.abs(values) < _LARGEST)
    low = np.flatnonzero(values < -999)
    unusable[low] |= np.isin(values[low], _SENTINELS)
    bad = np.flatnonzero(unusable & ~numbers.blank)
    junk = np.isfinite(values[bad])
    values[bad] = np.nan
    if junk.any():
        numbers.causes["junk numbers such as 2e30 or -9999"] = int(junk.sum())
    if len(worded := bad[~junk]):
        texts = [text.strip() for text in cells.gather(worded).to_list()]
        numbers.blank[worded] = [text in _NO_READING for text in texts]
        counts = Counter(text for text in texts if text not in _NO_READING)
        for place, (text, count) in enumerate(counts.most_common()):
            numbers.causes[quoted(text) if place < _MOST_CAUSES else "other text"] += count
    return numbers
