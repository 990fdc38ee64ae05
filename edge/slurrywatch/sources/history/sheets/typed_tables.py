"""Parquet files and data frames as blocks of cells, so that they pass the same checks as any other export."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from slurrywatch.errors import UserError
from slurrywatch.sources.history.sheets.sheet import Block, ValueBlock
from slurrywatch.tabular import limits
from slurrywatch.tabular.cells import Row

_CELLS_AT_ONCE = 1_000_000
_FEWEST_ROWS_AT_ONCE = 20_000
_HEADING_ROWS_AT_ONCE = 100
_CELL_BYTES = 8
_READ_ERRORS = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)


@dataclass(frozen=True, eq=False)
class FrameExport:
    """An export that is in memory. The header stands apart, since a name may occur in it twice."""

    name: str  # For messages, in place of a file's name.
    header: list[str]
    table: pl.DataFrame

    def __str__(self) -> str:
        return self.name


def frame_blocks(frame: FrameExport) -> Iterator[Block]:
    """Gives a data frame's header, and then its rows."""
    limits.check_columns(frame.name, len(frame.header))
    unreadable = f"{frame} has a column that is not times, numbers or text."
    yield from _blocks(frame.name, frame.header, frame.table.lazy(), len(frame.table), unreadable)


def parquet_blocks(path: Path) -> Iterator[Block]:
    """Gives a Parquet file's header, and then its rows, which are read only when they are asked for."""
    damaged = f"{path} is a damaged or unfinished Parquet file. Copy or export it again."
    try:
        table = pl.scan_parquet(path.resolve(), glob=False, hive_partitioning=False)
        header = table.collect_schema().names()
        length = table.select(pl.len()).collect().item()
    except _READ_ERRORS:
        raise UserError(damaged) from None
    limits.check_columns(str(path), len(header))
    limits.check_unpacked(str(path), path.stat().st_size, length * len(header), limits.LARGEST_UNPACKED // _CELL_BYTES)
    yield from _blocks(str(path), header, table, length, damaged)


def _blocks(name: str, header: list[str], table: pl.LazyFrame, length: int, failure: str) -> Iterator[Block]:
    yield ValueBlock([header])
    step = max(_CELLS_AT_ONCE // max(len(header), 1), _FEWEST_ROWS_AT_ONCE)
    for start in range(0, length, step):
        yield _TypedBlock(name, table.slice(start, step), min(step, length - start), failure)


@dataclass(frozen=True)
class _TypedBlock(Block):
    name: str
    table: pl.LazyFrame
    length: int
    failure: str  # The message if the rows cannot be read.

    def __len__(self) -> int:
        return self.length

    def rows(self, start: int) -> Iterator[Row]:
        every_column = range(len(self.table.collect_schema()))
        for first in range(start, self.length, _HEADING_ROWS_AT_ONCE):
            cells = self._text(self.table.slice(first, _HEADING_ROWS_AT_ONCE), every_column)
            yield from ([(cell or "").strip() for cell in row] for row in cells.iter_rows())

    def cells(self, columns: Sequence[int]) -> pl.DataFrame:
        return self._text(self.table, columns)

    def _text(self, table: pl.LazyFrame, columns: Iterable[int]) -> pl.DataFrame:
        types = table.collect_schema().dtypes()
        chosen = [_as_text(pl.nth(c), types[c] if c < len(types) else pl.Null()).alias(str(c)) for c in columns]
        try:
            cells = table.select(chosen).collect()
        except _READ_ERRORS:
            raise UserError(self.failure) from None
        limits.check_cell(self.name, max(cells.select(pl.all().str.len_chars().max().fill_null(0)).row(0)))
        return cells


def _as_text(column: pl.Expr, kind: pl.DataType) -> pl.Expr:
    """Writes a column as cells, with numbers as `exact_text` writes them."""
    if isinstance(kind, pl.Datetime):
        offset = "%:z" if kind.time_zone else ""
        return column.dt.to_string(f"%Y-%m-%d %H:%M:%S%.f{offset}")
    if kind.is_float() or kind.is_decimal():
        return column.cast(pl.String).str.replace(r"^(-?\d+\.\d+)$", "${1}e0")
    if kind.is_nested() or isinstance(kind, pl.Null | pl.Binary | pl.Duration | pl.Object):
        return pl.repeat(None, pl.len(), dtype=pl.String)
    return column.cast(pl.String).replace("", None)
