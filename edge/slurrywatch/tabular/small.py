"""A little table, such as a pump curve or a maintenance log."""

from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from slurrywatch.errors import UserError
from slurrywatch.tabular import files, limits, workbook
from slurrywatch.tabular.cells import Row
from slurrywatch.tabular.decoding import text_blocks
from slurrywatch.tabular.delimited import find_delimiter, split_rows

_WORKBOOK_PACKING = 5  # A workbook may unpack to so many times the limit.


def read_table(path: Path, encoding: str | None = None, expected: Collection[str] = ()) -> dict[int, Row]:
    """Gives the rows that hold anything, by line number, as trimmed text. Title rows are included; `sep=` is not.

    Reads delimited text in any encoding, gzipped or not, or the first sheet of an xlsx workbook that holds anything.
    `encoding` and `expected` words settle a legacy code page. Raises UserError.
    """
    return next((rows for _, rows in read_tables(path, encoding, expected)), {})


def read_tables(
    path: Path, encoding: str | None = None, expected: Collection[str] = ()
) -> Iterator[tuple[str, dict[int, Row]]]:
    """Gives each sheet's title, and its rows as `read_table` does. Text is one sheet with no title."""
    name = str(path)
    largest = limits.LARGEST_SMALL_TABLE
    kind = files.kind_of(path, largest)
    if kind is files.Kind.PARQUET:
        raise UserError(f"{path} is a Parquet file; save this table as CSV or xlsx.")
    if kind is files.Kind.WORKBOOK:
        for title, cells in workbook.sheets(path, _WORKBOOK_PACKING * largest):
            yield title, _filled([workbook.cell_text(cell) for cell in row] for row in cells)
    else:
        text = "".join(text_blocks(name, files.pieces(path, largest), encoding, expected)).rstrip("\n")
        yield "", _filled(split_rows(name, text.split("\n"), find_delimiter(name, text)))


def _filled(rows: Iterable[Row]) -> dict[int, Row]:
    return {line: row for line, row in enumerate(rows, 1) if any(row) and not row[0].lower().startswith("sep=")}
