"""What the columns of one table hold. Columns are numbered from 0."""

from dataclasses import dataclass

from slurrywatch.sources.history.layout.time_columns import TimeColumns
from slurrywatch.tabular.cells import Row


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


@dataclass(frozen=True)
class Layout:
    """The shape of a table: wide, with a column for each tag, or long, with a row for each reading."""

    header: Row
    columns: list[ValueColumn]
    times: list[TimeColumns]
    asset: int | None = None  # A column that says which pump a row of a wide table is about.

    @property
    def is_long(self) -> bool:
        """Whether each row names its tag."""
        return any(column.name_columns for column in self.columns)

    @property
    def used_columns(self) -> set[int]:
        """The numbers of all columns that have to be read."""
        used = {index for time in self.times for index in time.columns} | {self.asset}
        for column in self.columns:
            used |= {column.index, column.quality, column.units, *column.name_columns}
        return {index for index in used if index is not None}
