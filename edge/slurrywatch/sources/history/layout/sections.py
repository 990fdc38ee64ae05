"""Walks a sheet, and cuts it into sections wherever a new heading changes what the columns mean."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, takewhile

import numpy as np
import polars as pl
from numpy.typing import NDArray

from slurrywatch.errors import UserError
from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.layout.heading import find_layout, is_unit_row, only_wanted_columns
from slurrywatch.sources.history.layout.long_tables import is_long_header
from slurrywatch.sources.history.layout.matching import TagMatcher
from slurrywatch.sources.history.layout.table import Layout
from slurrywatch.sources.history.layout.time_columns import TIME_LIKE, date_parts, has_time, is_time_like
from slurrywatch.sources.history.layout.titles import stated_pump, stated_zone
from slurrywatch.sources.history.sheets.sheet import Block, Sheet
from slurrywatch.sources.history.times.zones import StatedZone
from slurrywatch.tabular.cells import Row, split_number

_SAMPLE_ROWS = 50
_FEW_ROWS = 10
_HEADER_ROWS = 5  # The last rows of a heading, of which the longest gives the table's width.
_LONGEST_HEADING = 12_000  # Lines. FactoryTalk lists every tag above the data.
_MOST_TRIES = 100  # Dated rows that turn out not to begin a table.
_CACHED_COLUMN_SETS = 4


@dataclass(frozen=True)
class Section:
    """Rows of data under one heading, at most a block of them."""

    layout: Layout
    cells: pl.DataFrame
    lines: NDArray[np.int64]  # Each row's line in the sheet, from 1.
    overfull: pl.Series  # Marks the rows with more cells than the header.


class SectionReader:
    """Reads one sheet, switching between headings and data. It adds FactoryTalk's tag table to `tag_numbers`."""

    def __init__(self, sheet: Sheet, matcher: TagMatcher, tag_numbers: dict[str, str], zone: StatedZone | None) -> None:
        self._zone = zone  # As the last title stated it.
        self.footnote_zone: StatedZone | None = None  # Stated under a table, or on a sheet that has none.
        self._sheet = sheet
        self._matcher = matcher
        self._tag_numbers = tag_numbers
        self._layout: Layout | None = None  # None while a heading is being read.
        self._heading: list[Row] = []
        self._date_parts: list[int] = []
        self._tries = 0
        self._lines_searched = 0
        self._in_tag_table = False
        self._header_width = 0
        self._cached_cells: dict[tuple[int, ...], pl.DataFrame] = {}  # Of the present block, by columns.
        self.found_table = False

    def sections(self) -> Iterator[Section]:
        """Gives the sheet's data. Raises UserError if it turns into something that is no table."""
        first_line = 1
        for block in self._sheet.blocks:
            self._cached_cells = {}
            at = len(block) if self._layout and block.is_blank() else 0
            while at < len(block):
                if self._gave_up:
                    if self.found_table:
                        raise UserError(f"{self._sheet.name}: no table can be made out near line {first_line + at}.")
                    return
                if self._layout is None:
                    at = self._read_heading(block, at)
                else:
                    section, at = self._read_data(self._layout, block, at, first_line)
                    yield section
            first_line += len(block)
        if not self.found_table:
            self._note_footnote_zone(self._heading)

    @property
    def _gave_up(self) -> bool:
        return self._lines_searched > _LONGEST_HEADING or self._tries > _MOST_TRIES

    def _read_heading(self, block: Block, start: int) -> int:
        """Collects the rows up to the first row of data, and gives where it stopped."""
        for at, row in enumerate(block.rows(start), start):
            if has_time(row, self._date_parts) and self._try_layout(block, at):
                return at
            if any(row) and not self._take_tag_table_row(row):
                self._heading.append(row)
                self._date_parts = date_parts(row) or self._date_parts
            self._lines_searched += 1
            if self._gave_up:
                return at
        return len(block)

    def _take_tag_table_row(self, row: Row) -> bool:
        """Notes a row of FactoryTalk's table of tag numbers, and tells whether it was one."""
        if self._in_tag_table and len(row) > 1 and row[1].isdecimal():
            self._tag_numbers[row[1]] = row[0]
            return True
        self._in_tag_table = [names.letters(cell) for cell in row[:2]] == ["tagname", "ttagindex"]
        self.found_table |= self._in_tag_table
        return self._in_tag_table

    def _try_layout(self, block: Block, at: int) -> bool:
        """Sets the layout if data starts here. A few dated rows with nothing wanted, such as "Start time", do not."""
        self._tries += 1
        ahead = [row for row in islice(block.rows(at), 2 * _SAMPLE_ROWS) if any(row)][:_SAMPLE_ROWS]
        sample = list(takewhile(lambda row: has_time(row, self._date_parts), ahead))
        layout = find_layout(self._heading, sample, self._matcher, self._sheet.labels)
        if layout is None or (len(sample) < min(_FEW_ROWS, len(ahead)) and not self._is_useful(layout, sample)):
            return False
        self._zone = stated_zone(self._heading, layout) or self._zone
        pump = stated_pump([row for row in self._heading if row != layout.header])
        layout = replace(layout.in_zone(self._zone), title=pump or self._sheet.labels[0])
        self._layout = only_wanted_columns(layout, sample, self._matcher, self._sheet)
        self.found_table = True
        self._tries = self._lines_searched = 0
        self._header_width = max(map(len, self._heading[-_HEADER_ROWS:]), default=len(layout.header))
        return True

    def _is_useful(self, layout: Layout, sample: list[Row]) -> bool:
        """Tells whether a table may hold a wanted tag; for `init`, whether it holds numbers."""
        if layout.is_long:
            return True
        if self._matcher.wants_all:
            cells = [row[c.index] for c in layout.columns for row in sample if c.name and c.index < len(row)]
            return sum(bool(split_number(cell)) for cell in cells) > 1
        return any(self._matcher.may_hold(column.name) for column in layout.columns)

    def _read_data(self, layout: Layout, block: Block, start: int, first_line: int) -> tuple[Section, int]:
        """Gives the rows up to the next new heading, and where that is."""
        cells = self._cells(block, layout)[start:]
        keep = np.ones(len(cells), dtype=bool)
        end = len(cells)
        filled = cells.select(pl.any_horizontal(pl.all().is_not_null())).to_series().to_numpy()
        for run in _runs_of_words(layout, cells):
            keep[run] = False
            worded = run[filled[run]]
            if not len(worded):
                continue
            # A new heading would be the last words before more data.
            first = int(max(run[0], worded[-1] - _SAMPLE_ROWS))
            rows = islice(block.rows(start + first), min(run[-1] + 1 - first, 2 * _SAMPLE_ROWS))
            words = [row for row in rows if any(row)]
            if self._starts_anew(layout, words):
                self._layout = None
                self._heading = []
                end = first
                break
            self._note_footnote_zone([row for row in words if row not in self._heading[-_SAMPLE_ROWS:]])
        kept = np.flatnonzero(keep[:end])
        if len(kept) < len(cells):
            cells = cells[kept]
        past_header = cells[str(self._header_width)].str.strip_chars().str.len_bytes().fill_null(0) > 0
        return Section(layout, cells, kept + first_line + start, past_header & self._sheet.delimited), start + end

    def _note_footnote_zone(self, rows: list[Row]) -> None:
        if (zone := stated_zone(rows)) and not zone.in_passing:
            self.footnote_zone = zone

    def _cells(self, block: Block, layout: Layout) -> pl.DataFrame:
        """Gives the block's used columns, and the one past the header. Many sections may share a block."""
        columns = tuple(sorted({0, self._header_width, *layout.used_columns}))
        if columns not in self._cached_cells:
            if len(self._cached_cells) == _CACHED_COLUMN_SETS:
                del self._cached_cells[next(iter(self._cached_cells))]
            self._cached_cells[columns] = block.cells(columns)
        return self._cached_cells[columns]

    def _starts_anew(self, layout: Layout, rows: list[Row]) -> bool:
        """Tells a new heading from a repeat. A repeat with other units or another tag's title is new."""
        known = self._heading[-_SAMPLE_ROWS:]
        new = [row for row in rows if row not in known]
        if new and len(new) < len(rows):
            has_value_column = any(names.letters(cell) in names.VALUE for row in rows for cell in row)
            if (has_value_column and not layout.is_long) or any(map(is_unit_row, new)):
                return True
            if stated_pump(new) or stated_zone(new):
                return True
        return any(_is_header(row, layout, self._matcher) for row in new)


def _is_header(row: Row, layout: Layout, matcher: TagMatcher) -> bool:
    """Tells whether a row of words in the midst of a table names columns."""
    filled = [cell for cell in row if cell]
    if not layout.is_long and any(matcher.matches(cell) for cell in filled):
        return True
    if len(filled) < 2 or any(map(is_time_like, filled)):
        return False
    return is_long_header(row) or any(map(names.is_time_word, filled[:3])) or row[0] == ";Tagname"


def _runs_of_words(layout: Layout, cells: pl.DataFrame) -> list[NDArray[np.int64]]:
    """Gives each run of rows with neither time nor number. A row with readings but a spoilt time stays data."""
    timed = pl.any_horizontal(pl.col(str(time.column)).str.contains(TIME_LIKE) for time in layout.times)
    untimed = cells.with_row_index("row").filter(~timed.fill_null(False))
    if untimed.is_empty():
        return []
    numbers = [pl.col(str(column.index)).str.contains(r"^\s*[-+]?[\d.,]+(?:[eE ].*)?$") for column in layout.columns]
    words = untimed.filter(~pl.any_horizontal(pl.lit(False), *numbers).fill_null(False))
    rows = words["row"].to_numpy().astype(np.int64)
    return [run for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(run)]
