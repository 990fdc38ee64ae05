"""Counts the rows of an export that could not be used. A few get a note, and many an error."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum

import numpy as np
import polars as pl
from numpy.typing import NDArray

from slurrywatch.errors import UserError
from slurrywatch.physics.base import Mask
from slurrywatch.tabular.cells import quoted

_FEW_ROWS = 5
_MOST_SHARE = 0.1  # Of the rows that were read.


class SkipCause(Enum):
    """Why a row is left out: what it has, and the advice that goes with that."""

    NO_TIME = ("no readable time", "Write times as 2025-01-31 14:00:00, with an offset such as +02:00 or none.")
    OVERFULL = ("more cells than the header", "A comma in a number or a name needs quotes around the cell.")
    SKIPPED_HOUR = (
        "a time that the clocks skipped in {zone}",
        'If the export is in another zone, set it under [history] in the config, such as timezone = "UTC".',
    )


@dataclass
class SkippedRows:
    """The count and the first example of each cause, for one export."""

    name: str
    timezone: str
    rows_read: int = 0
    _found: dict[SkipCause, tuple[int, str]] = field(default_factory=dict)

    def add(self, cause: SkipCause, rows: Mask, lines: NDArray[np.int64], time_cells: pl.Series) -> None:
        """Counts the marked rows of a section."""
        if rows.any():
            first = int(np.argmax(rows))
            count, example = self._found.get(cause, (0, f"line {lines[first]}, {quoted(time_cells[first] or '')}"))
            self._found[cause] = count + int(rows.sum()), example

    def notes(self) -> Iterator[str]:
        """Gives a note for each cause. Raises UserError if too many rows were left out."""
        for cause, (count, example) in self._found.items():
            what, advice = cause.value
            rows = f"{count:,} rows have" if count > 1 else "1 row has"
            problem = f"{self.name}: {rows} {what.format(zone=self.timezone)} (first at {example})."
            too_many = count > _MOST_SHARE * self.rows_read and (count > _FEW_ROWS or count >= self.rows_read)
            if too_many and cause is not SkipCause.SKIPPED_HOUR:
                raise UserError(f"{problem} {advice}")
            if count > _FEW_ROWS or cause is SkipCause.SKIPPED_HOUR:
                yield f"{problem} Left out. {advice}"
            else:
                yield f"{problem} Left out."
