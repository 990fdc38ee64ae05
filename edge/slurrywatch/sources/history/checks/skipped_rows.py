"""Counts the rows of a file that could not be used. A few get a note, and many an error."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum

import numpy as np
import polars as pl

from slurrywatch.errors import UserError
from slurrywatch.model.time import Times
from slurrywatch.physics.base import Mask
from slurrywatch.tabular.cells import quoted

_FEW = 5
_MOST_SHARE = 0.1


class Cause(Enum):
    NO_TIME = ("no readable time", "Write times as 2025-01-31 14:00:00, with an offset such as +02:00 or none.")
    OVERFULL = ("more cells than the header", "A comma in a number or a name needs quotes around the cell.")
    SKIPPED_HOUR = (
        "a time that the clocks skipped in {zone}",
        'If the export is in another zone, set it under [history] in the config, such as timezone = "UTC".',
    )


@dataclass
class Skipped:
    name: str
    timezone: str
    rows_read: int = 0
    _found: dict[Cause, tuple[int, str]] = field(default_factory=dict)

    def add(self, cause: Cause, rows: Mask, lines: Times, times: pl.Series) -> None:
        if rows.any():
            first = int(np.argmax(rows))
            count, example = self._found.get(cause, (0, f"line {lines[first]}, {quoted(times[first] or '')}"))
            self._found[cause] = count + int(rows.sum()), example

    def notes(self) -> Iterator[str]:
        for cause, (count, example) in self._found.items():
            fault, advice = cause.value
            rows = f"{count:,} rows have" if count > 1 else "1 row has"
            finding = f"{self.name}: {rows} {fault.format(zone=self.timezone)} (first at {example})."
            many = count > _MOST_SHARE * self.rows_read and (count > _FEW or count >= self.rows_read)
            if many and cause is not Cause.SKIPPED_HOUR:
                raise UserError(f"{finding} {advice}")
            yield f"{finding} Left out." + f" {advice}" * (count > _FEW or cause is Cause.SKIPPED_HOUR)
