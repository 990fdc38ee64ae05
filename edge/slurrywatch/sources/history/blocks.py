"""Any export as sheets of text cells, a block of rows at a time."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Protocol

import polars as pl

from slurrywatch.errors import UserError
from slurrywatch.tabular import files, limits, workbook
from slurrywatch.tabular.cells import Row
from slurrywatch.tabular.decoding import text_blocks
from slurrywatch.tabular.delimited import find_delimiter, split_rows

_CELLS_AT_ONCE = 500_000


class Block(Protocol):
    def __len__(self) -> int: ...

    def rows(self, start: int) -> Iterator[Row]:
        """Slow, for headings."""

    def cells(self, columns: Sequence[int]) -> pl.DataFrame:
        """Fast. Columns are named by their number, and an empty cell is null."""


@dataclass(frozen=True)
class Sheet:
    name: str  # For messages.
    labels: tuple[str, ...]  # The sheet's and the file's own names, which may be a tag's.
    blocks: Iterable[Block]
    delimited: bool = False


def sheets(path: Path, encoding: str | None, expected: Collection[str]) -> Iterator[Sheet]:
    stem = Path(path.name.removesuffix(".gz").removesuffix(".GZ")).stem
    match files.kind_of(path):
        case files.Kind.WORKBOOK:
            for title, rows in workbook.sheets(path):
                yield Sheet(f'{path}, sheet "{title}"', (title, stem), _workbook_blocks(str(path), rows))
        case files.Kind.PARQUET:
            yield Sheet(str(path), (stem,), _parquet_blocks(path))
        case files.Kind.TEXT:
            texts = text_blocks(str(path), files.pieces(path), encoding, expected)
            yield Sheet(str(path), (stem,), _text_blocks(str(path), texts), delimited=True)


def _frame(rows: Iterable[Row], columns: Sequence[int]) -> pl.DataFrame:
    picked = [[row[column] or None if column < len(row) else None for column in columns] for row in rows]
    return pl.DataFrame(picked, schema=dict.fromkeys(map(str, columns), pl.String), orient="row")


@dataclass(frozen=True)
class _TextBlock:
    name: str
    text: str  # Whole lines.
    delimiter: str

    def __len__(self) -> int:
        return self._length

    @cached_property
    def _length(self) -> int:
        return self.text.count("\n")

    @cached_property
    def _lines(self) -> list[str]:
        return self.text.split("\n")[:-1]

    def rows(self, start: int) -> Iterator[Row]:
        return split_rows(self.name, self._lines, self.delimiter, start)

    def cells(self, columns: Sequence[int]) -> pl.DataFrame:
        quick = self._quick_cells(columns)
        return _frame(self.rows(0), columns) if quick is None else quick

    def _quick_cells(self, columns: Sequence[int]) -> pl.DataFrame | None:
        """None for what polars would misread: stray quotes, quotes after a space, line breaks in cells."""
        if '"' in self.text and f'{self.delimiter} "' in self.text:
            return None
        header = self.delimiter.join(map(str, range(max(columns) + 1)))
        try:
            cells = pl.read_csv(
                f"{header}\n{self.text}".encode(),
                separator=self.delimiter,
                columns=[str(column) for column in columns],
                infer_schema=False,
                truncate_ragged_lines=True,
                null_values="" if '""' in self.text else None,
            )
        except pl.exceptions.PolarsError:
            return None
        return cells if len(cells) == len(self) else None


def _text_blocks(name: str, texts: Iterator[str]) -> Iterator[Block]:
    first = next(texts, "")
    delimiter = find_delimiter(name, first)
    for text in chain([first], texts):
        _check_long_lines(name, text, delimiter)
        if not text.endswith("\n"):
            text = _finish_last_line(text, delimiter)
        yield _TextBlock(name, text, delimiter)


def _check_long_lines(name: str, text: str, delimiter: str) -> None:
    """Any line past the limits covers one of these stretches whole."""
    stretch = limits.MOST_COLUMNS // 2
    if any(text.find("\n", start, start + stretch) < 0 for start in range(0, len(text) - stretch, stretch)):
        for line in text.split("\n"):
            limits.check_columns(name, line.count(delimiter) + 1)
            limits.check_cell(name, max(map(len, line.split(delimiter))))


def _finish_last_line(text: str, delimiter: str) -> str:
    """A copy that stopped in mid-line may have cut 1234 down to 12, so that cell is dropped."""
    *earlier, last = text.rsplit("\n", 2)
    if earlier and 0 < last.count(delimiter) < earlier[-1].count(delimiter) and '"' not in earlier[-1]:
        text = text[: text.rindex(delimiter)]
    return text + "\n"


@dataclass(frozen=True)
class _CellBlock:
    """Of a workbook or Parquet file. True numbers get an exponent, so that 1.234 cannot pass for a thousand."""

    values: Sequence[Sequence[object]]

    def __len__(self) -> int:
        return len(self.values)

    def rows(self, start: int) -> Iterator[Row]:
        return ([workbook.cell_text(value) for value in self.values[row]] for row in range(start, len(self)))

    def cells(self, columns: Sequence[int]) -> pl.DataFrame:
        picked = {str(c): [_exact(row[c]) if c < len(row) else None for row in self.values] for c in columns}
        return pl.DataFrame(picked, schema=dict.fromkeys(picked, pl.String))


def _exact(value: object) -> str | None:
    text = workbook.cell_text(value)
    return f"{text}e0" if isinstance(value, float) and "." in text and "e" not in text else text or None


def _workbook_blocks(name: str, rows: Iterator[list[object]]) -> Iterator[Block]:
    for first in rows:
        values = [first, *islice(rows, _CELLS_AT_ONCE // max(len(first), 1))]
        limits.check_columns(name, len(first))
        limits.check_cell(name, max((len(v) for row in values for v in row if isinstance(v, str)), default=0))
        yield _CellBlock(values)


@dataclass(frozen=True)
class _ParquetBlock:
    path: Path
    table: pl.LazyFrame
    length: int

    def __len__(self) -> int:
        return self.length

    def rows(self, start: int) -> Iterator[Row]:
        for first in range(start, self.length, 100):
            cells = self._text(self.table.slice(first, 100), range(len(self.table.collect_schema())))
            yield from ([(cell or "").strip() for cell in row] for row in cells.iter_rows())

    def cells(self, columns: Sequence[int]) -> pl.DataFrame:
        return self._text(self.table, columns)

    def _text(self, table: pl.LazyFrame, columns: Iterable[int]) -> pl.DataFrame:
        types = table.collect_schema().dtypes()
        chosen = [_as_text(pl.nth(c), types[c] if c < len(types) else pl.Null()).alias(str(c)) for c in columns]
        try:
            cells = table.select(chosen).collect()
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
            raise _damaged(self.path) from None
        limits.check_cell(str(self.path), max(cells.select(pl.all().str.len_chars().max().fill_null(0)).row(0)))
        return cells


def _as_text(column: pl.Expr, kind: pl.DataType) -> pl.Expr:
    if isinstance(kind, pl.Datetime):
        return column.dt.to_string("%Y-%m-%d %H:%M:%S%.f" + "%:z" * bool(kind.time_zone))
    if kind.is_float() or kind.is_decimal():
        return column.cast(pl.String).str.replace(r"^(-?\d+\.\d+)$", "${1}e0")
    if kind.is_nested() or isinstance(kind, pl.Null | pl.Binary | pl.Duration):
        return pl.repeat(None, pl.len(), dtype=pl.String)
    return column.cast(pl.String).replace("", None)


def _damaged(path: Path) -> UserError:
    return UserError(f"{path} is a damaged or unfinished Parquet file. Copy or export it again.")


def _parquet_blocks(path: Path) -> Iterator[Block]:
    try:
        table = pl.scan_parquet(path.resolve(), glob=False, hive_partitioning=False)
        names, length = table.collect_schema().names(), table.select(pl.len()).collect().item()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise _damaged(path) from None
    limits.check_columns(str(path), len(names))
    limits.check_unpacked(str(path), path.stat().st_size, length * len(names), limits.LARGEST_UNPACKED // 8)
    yield _CellBlock([names])
    step = max(2 * _CELLS_AT_ONCE // max(len(names), 1), 20_000)
    for start in range(0, length, step):
        yield _ParquetBlock(path, table.slice(start, step), min(step, length - start))
