"""A sheet of text cells, which is what every kind of export becomes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import polars as pl

from slurrywatch.tabular import workbook
from slurrywatch.tabular.cells import Row


class Block(Protocol):
    """As many rows of a sheet as are held in memory at once."""

    def __len__(self) -> int: ...

    def is_blank(self) -> bool:
        """Tells whether the block is known, at a glance, to hold nothing."""
        return False

    def rows(self, start: int) -> Iterator[Row]:
        """Gives whole rows from `start` on. This is slow, and meant for headings."""

    def cells(self, columns: Sequence[int]) -> pl.DataFrame:
        """Gives some columns of all rows, quickly. A column is named by its number, and an empty cell is null."""


@dataclass(frozen=True)
class Sheet:
    """One sheet of a workbook, or the whole of any other export."""

    name: str  # For messages.
    labels: tuple[str, ...]  # The sheet's and the file's own names, which may be a tag's.
    blocks: Iterable[Block]
    delimited: bool = False


@dataclass(frozen=True)
class ValueBlock(Block):
    """A block of Python values, as a workbook gives them."""

    values: Sequence[Sequence[object]]

    def __len__(self) -> int:
        return len(self.values)

    def rows(self, start: int) -> Iterator[Row]:
        """Gives whole rows from `start` on."""
        return ([workbook.cell_text(value) for value in self.values[row]] for row in range(start, len(self)))

    def cells(self, columns: Sequence[int]) -> pl.DataFrame:
        """Gives some columns of all rows."""
        picked = {str(c): [exact_text(row[c]) if c < len(row) else None for row in self.values] for c in columns}
        return pl.DataFrame(picked, schema=dict.fromkeys(picked, pl.String))


def exact_text(value: object) -> str | None:
    """Writes a value as a cell. A float gets an exponent, so that 1.234 cannot pass for a thousand."""
    text = workbook.cell_text(value)
    if isinstance(value, float) and "." in text and "e" not in text:
        return f"{text}e0"
    return text or None
