"""Walks a sheet, and cuts it into parts wherever a new heading changes what the columns mean."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, takewhile

import numpy as np
import polars as pl

from slurrywatch.errors import UserError
from slurrywatch.model.time import Times
from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.layout.names import Wanted
from slurrywatch.sources.history.layout.shapes import Layout, find_layout, is_long_header, is_unit_row
from slurrywatch.sources.history.layout.time_columns import TIME_LIKE, is_time_like
from slurrywatch.sources.history.sheets.sheet import Block, Sheet
from slurrywatch.tabular.cells import Row, quoted, split_number

_SAMPLE_ROWS = 50
_FEW_ROWS = 10
_LONGEST_HEADING = 12_000  # FactoryTalk lists every tag above the data.
_MOST_TRIES = 100


@dataclass(frozen=True)
class Part:
    """Rows under one heading. `overfull` marks those with more cells than the header."""

    layout: Layout
    cells: pl.DataFrame
    lines: Times
    overfull: pl.Series


class Walker:
    def __init__(self, sheet: Sheet, wanted: Wanted, tag_numbers: dict[str, str]) -> None:
        self._sheet, self._wanted, self._tag_numbers = sheet, wanted, tag_numbers
        self._layout: Layout | None = None  # None while a heading is being read.
        self._heading: list[Row] = []
        self._tries = self._lines_searched = 0
        self._in_tag_table = False
        self._width = 0
        self._parsed: dict[tuple[int, ...], pl.DataFrame] = {}  # Of the present block, by columns.
        self.found_table = False

    def parts(self) -> Iterator[Part]:
        first_line = 1
        for block in self._sheet.blocks:
            at, self._parsed = 0, {}
            while at < len(block):
                if self._gave_up:
                    if self.found_table:
                        raise UserError(f"{self._sheet.name}: no table can be made out near line {first_line + at}.")
                    return
                if self._layout is None:
                    at = self._read_heading(block, at)
                else:
                    part, at = self._read_data(self._layout, block, at, first_line)
                    yield part
            first_line += len(block)

    @property
    def _gave_up(self) -> bool:
        return self._lines_searched > _LONGEST_HEADING or self._tries > _MOST_TRIES

    def _read_heading(self, block: Block, start: int) -> int:
        for at, row in enumerate(block.rows(start), start):
            if any(map(is_time_like, row)) and self._try_layout(block, at):
                return at
            if any(row) and not self._is_tag_entry(row):
                self._heading.append(row)
            self._lines_searched += 1
            if self._gave_up:
                return at
        return len(block)

    def _is_tag_entry(self, row: Row) -> bool:
        if self._in_tag_table and len(row) > 1 and row[1].isdecimal():
            self._tag_numbers[row[1]] = row[0]
            return True
        self._in_tag_table = [names.letters(cell) for cell in row[:2]] == ["tagname", "ttagindex"]
        self.found_table |= self._in_tag_table
        return self._in_tag_table

    def _try_layout(self, block: Block, at: int) -> bool:
        """A few dated rows that hold nothing wanted, such as "Start time", are still part of the heading."""
        self._tries += 1
        ahead = [row for row in islice(block.rows(at), 2 * _SAMPLE_ROWS) if any(row)][:_SAMPLE_ROWS]
        sample = list(takewhile(lambda row: any(map(is_time_like, row)), ahead))
        layout = find_layout(self._heading, sample, self._wanted, self._sheet.labels)
        if layout is None or (len(sample) < min(_FEW_ROWS, len(ahead)) and not self._is_useful(layout, sample)):
            return False
        self._layout, self.found_table = self._narrowed(layout, sample), True
        self._tries = self._lines_searched = 0
        self._width = max(map(len, self._heading[-5:]), default=len(layout.header))
        return True

    def _is_useful(self, layout: Layout, sample: list[Row]) -> bool:
        if self._wanted.everything:
            cells = [row[c.index] for c in layout.columns for row in sample if c.name and c.index < len(row)]
            return layout.long or sum(bool(split_number(cell)) for cell in cells) > 1
        return layout.long or any(self._wanted.matches(column.name) for column in layout.columns)

    def _narrowed(self, layout: Layout, sample: list[Row]) -> Layout:
        """A wide table's wanted columns, under the config's names."""
        if layout.long:
            return layout
        columns = []
        for tag, own in self._wanted.pick((column.name for column in layout.columns), self._sheet.name).items():
            found = [column for column in layout.columns if column.name in own]
            by_clock = {column.clock: column for column in reversed(found)}
            for column in found:
                kept = by_clock[column.clock].index
                same = all(row[column.index : column.index + 1] == row[kept : kept + 1] for row in sample)
                if not same and not self._wanted.everything:
                    raise UserError(
                        f"{self._sheet.name}: columns {kept + 1} and {column.index + 1} are both {quoted(tag)}, "
                        "but hold different values. Rename or remove one."
                    )
            columns += [replace(column, name=tag) for column in by_clock.values()]
        return replace(layout, columns=columns)

    def _read_data(self, layout: Layout, block: Block, start: int, first_line: int) -> tuple[Part, int]:
        """The rows up to the next new heading, and where that is."""
        columns = tuple(sorted({0, self._width, *_used_columns(layout)}))
        if columns not in self._parsed:
            self._parsed = dict([*list(self._parsed.items())[-3:], (columns, block.cells(columns))])
        cells = self._parsed[columns][start:]
        keep, end = np.ones(len(cells), dtype=bool), len(cells)
        filled = cells.select(pl.any_horizontal(pl.all().is_not_null())).to_series().to_numpy()
        for run in _runs(_without_time_or_number(layout, cells)):
            # A new heading would be the last words before more data.
            worded = run[filled[run]]
            first = int(max(run[0], worded[-1] - _SAMPLE_ROWS) if len(worded) else run[-1] + 1)
            rows = [
                row for row in islice(block.rows(start + first), min(run[-1] + 1 - first, 2 * _SAMPLE_ROWS)) if any(row)
            ]
            keep[run] = False
            if self._starts_anew(layout, rows):
                self._layout, self._heading, end = None, [], first
                break
        kept = np.flatnonzero(keep[:end])
        cells = cells if len(kept) == len(cells) else cells[kept]
        extra = cells[str(self._width)].str.strip_chars().str.len_bytes().fill_null(0) > 0
        return Part(layout, cells, kept + first_line + start, extra & self._sheet.delimited), start + end

    def _starts_anew(self, layout: Layout, rows: list[Row]) -> bool:
        """A repeat of the heading changes nothing, unless it comes with other units or another tag's title."""
        known = self._heading[-_SAMPLE_ROWS:]
        new = [row for row in rows if row not in known]
        if new and len(new) < len(rows):
            named_above = not layout.long and any(names.letters(cell) in names.VALUE for row in rows for cell in row)
            if named_above or any(map(is_unit_row, new)):
                return True
        return any(map(self._is_heading, new))

    def _is_heading(self, row: Row) -> bool:
        filled = [cell for cell in row if cell]
        if any(self._wanted.matches(cell) for cell in filled) and not (self._layout and self._layout.long):
            return True
        if len(filled) < 2 or any(map(is_time_like, filled)):
            return False
        return is_long_header(row) or any(map(names.is_time_word, filled[:3])) or row[0] == ";Tagname"


def _used_columns(layout: Layout) -> set[int]:
    used = {column for clock in layout.clocks for column in clock.columns} | {layout.asset}
    for column in layout.columns:
        used |= {column.index, column.quality, column.units, *column.keys}
    return {column for column in used if column is not None}


def _without_time_or_number(layout: Layout, cells: pl.DataFrame) -> Times:
    """Rows that hold only words. A row with readings but a spoilt time stays, to be counted."""
    timed = pl.any_horizontal(pl.col(str(clock.column)).str.contains(TIME_LIKE) for clock in layout.clocks)
    untimed = cells.with_row_index("row").filter(~timed.fill_null(False))
    if untimed.is_empty():
        return np.empty(0, dtype=np.int64)
    numbers = [pl.col(str(column.index)).str.contains(r"^\s*[-+]?[\d.,]+(?:[eE ].*)?$") for column in layout.columns]
    words = untimed.filter(~pl.any_horizontal(pl.lit(False), *numbers).fill_null(False))
    return words["row"].to_numpy().astype(np.int64)


def _runs(rows: Times) -> list[Times]:
    return [run for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(run)]
