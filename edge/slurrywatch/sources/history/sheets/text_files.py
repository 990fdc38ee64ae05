"""Delimited text as blocks of cells."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
import polars as pl

from slurrywatch.sources.history.sheets.sheet import Block
from slurrywatch.tabular import limits
from slurrywatch.tabular.cells import Row
from slurrywatch.tabular.delimited import find_delimiter, split_rows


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
        return int(np.count_nonzero(np.frombuffer(self.text.encode(), np.uint8) == ord("\n")))  # Quicker than count.

    @cached_property
    def _lines(self) -> list[str]:
        return self.text.split("\n")[:-1]

    def is_blank(self) -> bool:
        return not re.search(rf'[^\s"{re.escape(self.delimiter)}]', self.text)

    def rows(self, start: int) -> Iterator[Row]:
        return split_rows(self.name, self._lines, self.delimiter, start)

    def cells(self, columns: Sequence[int]) -> pl.DataFrame:
        quick = self._quick_cells(columns)
        return _frame(self.rows(0), columns) if quick is None else quick

    def _quick_cells(self, columns: Sequence[int]) -> pl.DataFrame | None:
        """Reads with polars, or gives None for what it would misread: stray or spaced quotes, line breaks in cells."""
        has_quotes = '"' in self.text  # One character is found far more quickly than two.
        if has_quotes and f'{self.delimiter} "' in self.text:
            return None
        header = self.delimiter.join(map(str, range(max(columns) + 1)))
        try:
            cells = pl.read_csv(
                f"{header}\n{self.text}".encode(),
                separator=self.delimiter,
                columns=[str(column) for column in columns],
                infer_schema=False,
                truncate_ragged_lines=True,
                null_values="" if has_quotes and '""' in self.text else None,
            )
        except pl.exceptions.PolarsError:
            return None
        return cells if len(cells) == len(self) else None


def delimited_blocks(name: str, texts: Iterator[str]) -> Iterator[Block]:
    """Gives a block for each run of whole lines. The first run decides the delimiter."""
    first = next(texts, "")
    delimiter = find_delimiter(name, first)
    for text in chain([first], texts):
        _check_long_lines(name, text, delimiter)
        if not text.endswith("\n"):
            text = _finish_last_line(text, delimiter)
        yield _TextBlock(name, text, delimiter)


def _check_long_lines(name: str, text: str, delimiter: str) -> None:
    """Checks the limits on columns and cells.

    A line that passes either is over two stretches long, so lines are split only if some stretch has no line end.
    """
    stretch = limits.MOST_COLUMNS // 2
    if any(text.find("\n", start, start + stretch) < 0 for start in range(0, len(text) - stretch, stretch)):
        for line in text.split("\n"):
            limits.check_columns(name, line.count(delimiter) + 1)
            limits.check_cell(name, max(map(len, line.split(delimiter))))


def _finish_last_line(text: str, delimiter: str) -> str:
    """Ends the last line. A copy that stopped in mid-line may have cut 1234 down to 12, so that cell is dropped."""
    *earlier, last = text.rsplit("\n", 2)
    if earlier and 0 < last.count(delimiter) < earlier[-1].count(delimiter) and '"' not in earlier[-1]:
        text = text[: text.rindex(delimiter)]
    return text + "\n"
