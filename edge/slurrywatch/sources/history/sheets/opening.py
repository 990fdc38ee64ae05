"""Opens an export of any kind as sheets."""

from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path
from typing import TypeAlias

from slurrywatch.sources.history.sheets.sheet import Block, Sheet, ValueBlock
from slurrywatch.sources.history.sheets.text_files import delimited_blocks
from slurrywatch.sources.history.sheets.typed_tables import FrameExport, frame_blocks, parquet_blocks
from slurrywatch.tabular import files, limits, workbook
from slurrywatch.tabular.decoding import text_blocks

Export: TypeAlias = Path | FrameExport
WORKBOOK_CELLS_AT_ONCE = 500_000


def open_sheets(export: Export, encoding: str | None, expected: Collection[str]) -> Iterator[Sheet]:
    """Gives the sheets of an export. `encoding`, or else the `expected` names, settle a legacy code page."""
    name = str(export)
    if isinstance(export, FrameExport):
        yield Sheet(name, (name,), frame_blocks(export))
        return
    stem = Path(export.name.removesuffix(".gz").removesuffix(".GZ")).stem
    match files.kind_of(export):
        case files.Kind.WORKBOOK:
            for title, rows in workbook.sheets(export):
                yield Sheet(f'{name}, sheet "{title}"', (title, stem), _workbook_blocks(name, rows))
        case files.Kind.PARQUET:
            yield Sheet(name, (stem,), parquet_blocks(export))
        case files.Kind.TEXT:
            texts = text_blocks(name, files.pieces(export), encoding, expected)
            yield Sheet(name, (stem,), delimited_blocks(name, texts), delimited=True)


def _workbook_blocks(name: str, rows: Iterator[list[object]]) -> Iterator[Block]:
    for first in rows:
        values = [first, *islice(rows, WORKBOOK_CELLS_AT_ONCE // max(len(first), 1))]
        limits.check_columns(name, len(first))
        limits.check_cell(name, max((len(v) for row in values for v in row if isinstance(v, str)), default=0))
        yield ValueBlock(values)
