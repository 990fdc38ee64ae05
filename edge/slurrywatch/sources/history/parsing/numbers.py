"""From cells to numbers: decimal commas, thousands, units in cells, and text in place of a value."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from slurrywatch.config.history import SettingNeededError
from slurrywatch.physics.base import Array, Mask
from slurrywatch.tabular.cells import LONGEST_VALUE, NUMBER_AND_UNIT, NUMBER_WITH, THOUSANDS_WITH, quoted

_NO_READING = ("", "null", "NULL", "None")
_MOST_CAUSES = 10
_CLEAR_MAJORITY = 4  # Times as many votes.
_LARGEST_READING = 1e10
_SENTINELS = [-999.25, -9999.0, -32768.0, -99999.0, -999999.0]  # What loggers write for a failed reading.
_CELL = pl.col("cell")


@dataclass
class Numbers:
    """A column of readings. `values` is NaN for a bad reading, and where there is none at all (`blank`)."""

    values: Array
    blank: Mask
    bad_causes: Counter[str] = field(default_factory=Counter)
    units: dict[str, Mask] = field(default_factory=dict)  # The rows that state each unit.


class NumberReader:
    """Reads one sheet's numbers. 1,234 goes by its column's other numbers, or else the setting, or else the sheet."""

    def __init__(self, place: str, setting: str | None) -> None:
        self._place = place
        self._setting = setting
        self._votes: dict[str, Counter[str]] = {}  # By column, how many numbers need each decimal mark.

    def read(self, columns: Mapping[str, pl.Series]) -> dict[str, Numbers]:
        """Reads columns by name. Raises SettingNeededError if their decimal mark cannot be told."""
        plain = {name: cells.cast(pl.Float64, strict=False) for name, cells in columns.items()}
        odd = [cells.filter(plain[name].is_null()) for name, cells in columns.items() if plain[name].has_nulls()]
        text = pl.concat([pl.Series(dtype=pl.String), *odd]).drop_nulls().unique()
        commas = self._setting == "," or any(votes[","] for votes in self._votes.values())
        if not commas and not _has_numbers(text):
            return {name: _screened(cells, plain[name]) for name, cells in columns.items()}
        meanings = {name: _meanings(cells.drop_nulls().unique()) for name, cells in columns.items()}
        for name, table in meanings.items():
            self._votes.setdefault(name, Counter()).update(_votes(table))
        return {name: self._read_with_mark(name, cells, meanings[name]) for name, cells in columns.items()}

    def _read_with_mark(self, name: str, cells: pl.Series, meanings: pl.DataFrame) -> Numbers:
        mark = self._decimal_mark(name, meanings)
        other = "," if mark == "." else "."
        chosen = meanings.select(_CELL, "unit", value=pl.coalesce(mark, other))
        table = cells.to_frame("cell").join(chosen, on="cell", how="left", maintain_order="left")
        numbers = _screened(cells, table["value"])
        for unit in chosen.drop_nulls()["unit"].unique().sort():
            numbers.units[unit] = (table["unit"] == unit).fill_null(False).to_numpy() & ~np.isnan(numbers.values)
        return numbers

    def _decimal_mark(self, name: str, meanings: pl.DataFrame) -> str:
        """Gives the mark by which to read a column's numbers that fit both. Raises SettingNeededError."""
        ambiguous = meanings.filter(pl.col(".") != pl.col(","))["number"]
        if ambiguous.is_empty():
            return "."
        for votes in (self._votes[name], Counter([self._setting]), sum(self._votes.values(), Counter[str]())):
            if max(votes["."], votes[","]) > _CLEAR_MAJORITY * min(votes["."], votes[","]):
                return "." if votes["."] > votes[","] else ","
        if not ambiguous.str.contains(",").any() and not any(votes[","] for votes in self._votes.values()):
            return "."
        problem = f"in {quoted(name)}, {quoted(ambiguous.sort()[0])} may have a decimal mark or a thousands separator."
        raise SettingNeededError("decimal_mark", f"{self._place}: {problem}", '"," or "."')


def _has_numbers(text: pl.Series) -> bool:
    return bool(text.str.contains(r"\d").any()) and _meanings(text)["number"].null_count() < len(text)


def _meanings(cells: pl.Series) -> pl.DataFrame:
    """Gives a table of each `cell`, its `number` and `unit` as text, and its value under each decimal mark."""
    text = _CELL.str.slice(0, LONGEST_VALUE).str.normalize("NFKC").str.replace_many(["−", "’"], ["-", "'"])
    split = text.str.strip_chars(" \t'\"=\u200b").str.extract_groups(NUMBER_AND_UNIT).struct.unnest()
    number = pl.col("number")
    values = {
        mark: pl.when(number.str.contains(pattern))
        .then(number.str.replace_all(THOUSANDS_WITH[mark], "").str.replace(",", ".", literal=True))
        .cast(pl.Float64, strict=False)
        for mark, pattern in NUMBER_WITH.items()
    }
    return cells.to_frame("cell").with_columns(split).with_columns(**values)


def _votes(meanings: pl.DataFrame) -> dict[str, int]:
    """Counts the numbers that only one mark can read. A workbook's own, which end in e0, say nothing."""
    typed = meanings.filter(~pl.col("number").str.ends_with("e0"))
    point, comma = typed["."].is_not_null(), typed[","].is_not_null()
    return {".": int((point & ~comma).sum()), ",": int((comma & ~point).sum())}


def _screened(cells: pl.Series, parsed: pl.Series) -> Numbers:
    """Turns junk numbers and text into bad readings, counted by cause."""
    values = parsed.to_numpy(writable=True)
    if len(values) and values.min() > max(_SENTINELS) and values.max() < _LARGEST_READING:
        return Numbers(values, blank=np.zeros(len(values), dtype=bool))  # The usual case, and much quicker to see.
    numbers = Numbers(values, cells.is_null().to_numpy(writable=True))
    unusable = ~(np.abs(values) < _LARGEST_READING) | np.isin(values, _SENTINELS)
    bad = np.flatnonzero(unusable & ~numbers.blank)
    junk = np.isfinite(values[bad])
    values[bad] = np.nan
    if junk.any():
        numbers.bad_causes["junk numbers such as 2e30 or -9999"] = int(junk.sum())
    if len(worded := bad[~junk]):
        texts = [text.strip() for text in cells.gather(worded).to_list()]
        numbers.blank[worded] = [text in _NO_READING for text in texts]
        counts = Counter(text for text in texts if text not in _NO_READING)
        for place, (text, count) in enumerate(counts.most_common()):
            numbers.bad_causes[quoted(text) if place < _MOST_CAUSES else "other text"] += count
    return numbers
