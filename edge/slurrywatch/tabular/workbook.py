"""The sheets of an xlsx workbook."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import ParseError

from slurrywatch.errors import UserError
from slurrywatch.tabular import limits
from slurrywatch.tabular.percent_cells import percent_cells

_ROW = re.compile(rb"""row [^>]*?\br=["'](\d{1,12})""")
_FAR_COLUMN = re.compile(rb""" r=["']([A-Z]{2,9})\d""")
_FAR_ROW = re.compile(rb""" r=["'][A-Z]+(\d{7,12})""")
_OVERLAP_BYTES = 100  # So that a cell's name is found where two pieces meet.
_DRIFT_US = 50_000  # Times are stored as fractions of a day, and sums of them drift.


def sheets(path: Path, largest: int = limits.LARGEST_WORKBOOK) -> Iterator[tuple[str, Iterator[list[object]]]]:
    """Gives each sheet's name and rows. Raises UserError if it is damaged, or unpacks to over `largest` bytes."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with _readable(path):
        _check_sizes(path, largest)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
    for entry in book.sheets_metadata:
        if entry.typ == SheetTypeEnum.WorkSheet:
            with _readable(path):
                sheet = book.get_sheet_by_name(entry.name)
            if sheet.start is not None:
                yield entry.name, _rows(path, entry.name, sheet.iter_rows(), sheet.start[1])


def _rows(path: Path, title: str, rows: Iterator[object], first_column: int) -> Iterator[list[object]]:
    """Gives the rows from the sheet's first, each from the first used column, with percentages as they are shown."""
    with _readable(path):
        in_percent: dict[int, bytearray] = {}  # By column, a mark for each row.
        for letters, line in percent_cells(path, title):
            marks = in_percent.setdefault(_column_number(letters) - 1 - first_column, bytearray())
            marks.extend(bytes(max(line + 1 - len(marks), 0)))
            marks[line] = True
        for line, row in enumerate((row for row in rows if isinstance(row, list)), 1):
            for column, marks in in_percent.items():
                if line < len(marks) and marks[line] and 0 <= column < len(row) and type(row[column]) in (int, float):
                    row[column] = f"{100 * row[column]:.10f}%"  # With these decimals, it cannot pass for thousands.
            yield row


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    """Turns whatever the reader raises over a damaged workbook into a UserError."""
    from python_calamine import CalamineError

    faults = (CalamineError, zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError, OverflowError)
    try:
        yield
    except BaseException as error:
        # A panic in the reader's Rust code has no class that can be imported.
        if isinstance(error, (*faults, ParseError)) or type(error).__name__ == "PanicException":
            raise UserError(f"{path} is a damaged or unfinished workbook. Save or export it again.") from None
        raise


def _check_sizes(path: Path, largest: int) -> None:
    with zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
        if not any(part.filename.lower() == "xl/workbook.xml" for part in parts):
            raise UserError(f"{path} is a zip archive but not an xlsx workbook. Unpack it, or save it as xlsx or CSV.")
        limits.check_unpacked(str(path), path.stat().st_size, sum(part.file_size for part in parts), largest)
        for part in parts:
            if part.filename.lower().endswith(".xml"):
                with archive.open(part) as content:
                    _check_extent(path, content)


def _check_extent(path: Path, content: IO[bytes]) -> None:
    """Refuses a sheet with a stray far cell, since the reader sets memory aside for the whole rectangle."""
    rows = 0
    columns = 26  # A to Z are not searched for.
    piece = b""
    while more := content.read(2**20):
        piece = piece[-_OVERLAP_BYTES:] + more
        rows = max([rows, *map(int, _ROW.findall(piece) + _FAR_ROW.findall(piece))])
        columns = max([columns, *map(_column_number, set(_FAR_COLUMN.findall(piece)))])
        if rows * columns > limits.MOST_SHEET_CELLS:
            raise UserError(
                f"A sheet of {path} spans over the limit of {limits.MOST_SHEET_CELLS:,} cells. "
                "Delete stray cells far from the table, or save it as CSV."
            )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def cell_text(value: object) -> str:
    """Writes a cell's value as text. Numbers get a decimal point, and dates the ISO form."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, timedelta):
        return cell_text((datetime.min + value % timedelta(days=1)).time())
    if isinstance(value, time):
        return cell_text(datetime.combine(date(2000, 1, 1), value)).partition(" ")[2]
    if isinstance(value, datetime) and value.year < 9999:
        nudged = value + timedelta(microseconds=_DRIFT_US)
        return str(nudged.replace(microsecond=0) if nudged.microsecond <= 2 * _DRIFT_US else value)
    return str(value).strip()
