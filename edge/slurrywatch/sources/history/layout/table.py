"""What the columns of one table hold. Columns are numbered from 0."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.layout.time_columns import TimeColumns
from slurrywatch.sources.history.times.zones import StatedZone
from slurrywatch.tabular.cells import Row, split_number

_MOST_LABELS = 6
_MOST_CODES = 8


@dataclass(frozen=True)
class ValueColumn:
    """One column of readings, and the columns that go with it."""

    index: int
    time: TimeColumns
    name: str = ""  # Empty in a long table.
    unit: str = ""  # As the heading states it.
    quality: int | None = None
    name_columns: tuple[int, ...] = ()  # Where each row of a long table names its tag.
    units: int | None = None  # Where each row of a long table states its unit.
    other_types: tuple[int, ...] = ()  # Where a long table keeps readings of other types, such as whole numbers.
    flags: tuple[int, ...] = ()  # Further columns that may mark a reading as bad.
    only: str = ""  # The label of the rows that the config chose, such as a pump's name.


@dataclass(frozen=True)
class Layout:
    """The shape of a table: wide, with a column for each tag, or long, with a row for each reading."""

    header: Row
    columns: list[ValueColumn]
    times: list[TimeColumns]
    labels: list[int] = field(default_factory=list)  # Columns of text, which may say what a row is about.
    unused_qualities: list[int] = field(default_factory=list)
    unused_times: list[int] = field(default_factory=list)
    title: str = ""  # The pump that a title names, or else the sheet's own name.

    @property
    def is_long(self) -> bool:
        """Whether each row names its tag."""
        return any(column.name_columns for column in self.columns)

    def in_zone(self, zone: StatedZone | None) -> "Layout":
        """Gives the layout with that zone for each time whose own header states none."""
        columns = [replace(c, time=replace(c.time, zone=c.time.zone or zone)) for c in self.columns]
        return replace(self, columns=columns)

    @property
    def used_columns(self) -> set[int]:
        """The numbers of all columns that have to be read."""
        used: set[int | None] = {index for time in self.times for index in time.columns}
        used.update(self.labels)
        for column in self.columns:
            used |= {column.index, column.quality, column.units}
            used.update(column.name_columns, column.other_types, column.flags)
        return {index for index in used if index is not None}


def label_columns(header: Row, columns: Sequence[int], sample: Sequence[Row], *, with_codes: bool) -> list[int]:
    """Picks the columns that are named for a pump, those that hold only text, and perhaps those of a few codes."""
    cells = {column: {row[column] for row in sample} for column in columns}
    assets = [c for c in columns if names.letters(header[c]) in names.ASSET]
    texts = [c for c in columns if all(cell and not split_number(cell) for cell in cells[c])]
    codes = [
        c for c in columns if len(cells[c]) <= _MOST_CODES and not any(re.search(r"\d[.,]\d", x) for x in cells[c])
    ]
    return list(dict.fromkeys(assets + texts + (codes if with_codes else [])))[:_MOST_LABELS]
