"""From lines of text to cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from slurrywatch.tabular import limits
from slurrywatch.tabular.cells import Row

_DELIMITERS = "\t;|,"
_SAMPLE_LINES = 200
_SAMPLE_WIDTH = 5000  # Characters.
_SAMPLE_COLUMNS = 50
_FIGURES = re.compile(r"[-+]?\d[-+\d\s.,:/TZeE]*")


def find_delimiter(name: str, text: str) -> str:
    """Gives the delimiter that a `sep=` line declares, or else the one that cuts the lines most evenly and cleanly."""
    if declared := re.match(r'\s*"?sep=([\t -~])', text, re.I):
        return declared[1] if declared[1] != '"' else ","
    lines = [line[:_SAMPLE_WIDTH] for line in text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES] if line.strip()]
    return max(_DELIMITERS, key=lambda delimiter: _fit([row for row in split_rows(name, lines, delimiter) if row]))


def _fit(rows: list[Row]) -> float:
    """Scores a way to cut lines: by the rows that are cut, are equally long, and leave numbers and times whole."""
    split = [row for row in rows if len(row) > 1]
    if not split:
        return 0.0
    even = max(Counter(map(len, split)).values())
    filled = [cell for row in split for cell in row[:_SAMPLE_COLUMNS] if cell]
    clean = sum(bool(_FIGURES.fullmatch(cell)) for cell in filled) / max(len(filled), 1)
    return (even + (1 + clean) * len(split)) / len(rows)


def split_rows(name: str, lines: Sequence[str], delimiter: str, start: int = 0) -> Iterator[Row]:
    """Gives a row for each line, so that line numbers hold: a cell with line breaks leaves empty rows after its own."""
    while start < len(lines):
        line = lines[start]
        limits.check_columns(name, line.count(delimiter) + 1)
        if len(line) > limits.LONGEST_CELL:
            limits.check_cell(name, max(map(len, line.split(delimiter))))
        if '"' not in line:
            row, used = line.split(delimiter), 1
        else:
            row, used = _quoted_row(lines[start : start + limits.MOST_LINES_IN_A_CELL], delimiter)
        yield [cell.strip() for cell in row]
        yield from ([] for _ in range(used - 1))
        start += used


def _quoted_row(lines: Sequence[str], delimiter: str) -> tuple[Row, int]:
    """Gives the first row, and how many lines it takes. A stray quote does not swallow the rows after it."""
    strict = lines[0].count('"') % 2 == 1
    reader = csv.reader(
        (f"{line}\n" for line in (lines if strict else lines[:1])),
        delimiter=delimiter,
        skipinitialspace=delimiter != " ",
        strict=strict,
    )
    try:
        return next(reader), reader.line_num
    except csv.Error:
        return [cell.strip().strip('"') for cell in lines[0].split(delimiter)], 1
