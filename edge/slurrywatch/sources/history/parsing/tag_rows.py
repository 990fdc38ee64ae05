"""Splits a section of a wide or long table into the rows of each tag, with their times in UTC."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from slurrywatch.model.time import DAY_MS, Times
from slurrywatch.physics.base import Mask
from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.layout.matching import TagMatcher
from slurrywatch.sources.history.layout.sections import Section
from slurrywatch.sources.history.layout.table import ValueColumn
from slurrywatch.sources.history.layout.time_columns import TimeColumns
from slurrywatch.sources.history.parsing.skipped_rows import SkipCause, SkippedRows
from slurrywatch.sources.history.times.placing import in_stated_zone
from slurrywatch.sources.history.times.time_formats import UNREAD, Timestamps, joined_time_text, plain_numbers
from slurrywatch.sources.history.times.timestamps import TimeReader
from slurrywatch.sources.history.times.zones import zone_in

_WINCC_MARKER = "$RT_"  # Begins the rows that record when the runtime started or stopped.
_STARTS_AS_NUMBER = r"^\s*[-+.,]?\d"
_MOST_LABELS = 200


@dataclass(frozen=True)
class TagRows:
    """The rows of a section that belong to one tag. The two times differ only in the hour that the clocks repeat."""

    column: ValueColumn
    cells: pl.DataFrame
    earlier: Times
    later: Times

    def where(self, kept: Mask) -> "TagRows":
        """Gives the marked rows."""
        return TagRows(self.column, self.cells.filter(pl.Series(kept)), self.earlier[kept], self.later[kept])

    def labelled(self, column: int, labels: list[str]) -> Mask:
        """Marks the rows that have one of these labels in a column."""
        return self.cells[str(column)].is_in(labels).fill_null(False).to_numpy()

    def labels(self, column: int) -> list[str]:
        """Lists the first different labels in a column."""
        cells = self.cells[str(column)].drop_nulls()
        if len(cells) and (cells == cells[0]).all():  # The usual case, and much quicker to see.
            return [cells[0]]
        return cells.unique(maintain_order=True).head(_MOST_LABELS).to_list()


class RowSplitter:
    """Splits the sections of one export, and counts the rows that it has to leave out."""

    def __init__(self, times: TimeReader, matcher: TagMatcher, tag_numbers: Mapping[str, str]) -> None:
        self._times = times
        self._matcher = matcher
        self._tag_numbers = tag_numbers
        self.skipped = SkippedRows(times.evidence.name, times.timezone)
        self.lacks_tag_numbers = False  # Whether rows gave tags by number before any table of them was read.
        self.has_time_of_day = False

    def split(self, place: str, section: Section) -> list[TagRows]:
        """Gives each wanted tag's rows that have a usable time. `place` names the sheet in messages."""
        return list(self._split_long(place, section) if section.layout.is_long else self._split_wide(section))

    def _split_wide(self, section: Section) -> Iterator[TagRows]:
        for time in dict.fromkeys(column.time for column in section.layout.columns):
            columns = [column for column in section.layout.columns if column.time == time]
            cells, earlier, later = self._timed_rows(section, time, columns)
            yield from (TagRows(column, cells, earlier, later) for column in columns)

    def _split_long(self, place: str, section: Section) -> Iterator[TagRows]:
        (column,) = section.layout.columns
        row_names = self._row_names(section, column)
        given = [name for name in row_names.unique(maintain_order=True) if not name.startswith(_WINCC_MARKER)]
        names_by_tag = self._matcher.pick(given, place)
        labels = {}  # By tag: "p-101" where the config's "P-101.FT-101" means the rows of FT-101 with that label.
        for name in given if section.layout.labels else ():
            for tag, label in self._matcher.labelled(name).items():
                if tag not in names_by_tag:
                    names_by_tag[tag], labels[tag] = [name], label
        wanted = row_names.is_in([name for tag_names in names_by_tag.values() for name in tag_names])
        values = pl.col(str(column.index))
        if column.other_types:  # An SQL tool writes NULL in the columns of the other types.
            typed = (pl.col(str(index)) for index in (column.index, *column.other_types))
            values = pl.coalesce(*(pl.when(cell.str.contains(r"\d")).then(cell) for cell in typed), values)
        section = Section(
            section.layout,
            section.cells.with_columns(values.alias(str(column.index)), name=row_names).filter(wanted),
            section.lines[wanted.to_numpy()],
            section.overfull.filter(wanted),
        )
        cells, earlier, later = self._timed_rows(section, column.time, [column])
        rows_by_name = dict(cells.with_row_index("row").group_by("name").agg("row").iter_rows())
        for tag, tag_names in names_by_tag.items():
            rows = np.sort(np.array([row for name in tag_names for row in rows_by_name.get(name, ())], dtype=np.int64))
            unit = column.unit or names.split_unit(tag_names[0])[1]
            own = replace(column, name=tag, unit=unit, only=labels.get(tag, ""))
            yield TagRows(own, cells[rows], earlier[rows], later[rows])

    def _row_names(self, section: Section, column: ValueColumn) -> pl.Series:
        """Gives the tag that each row of a long table names, with FactoryTalk's numbers replaced by their names."""
        parts = (pl.col(str(index)).str.strip_chars().fill_null("") for index in column.name_columns)
        row_names = section.cells.select(pl.concat_str(parts, separator=names.PART)).to_series()
        if names.letters(section.layout.header[column.name_columns[-1]]) == "tagindex":
            self.lacks_tag_numbers |= not self._tag_numbers
            return row_names.replace(self._tag_numbers)
        return row_names

    def _timed_rows(
        self, section: Section, time: TimeColumns, columns: list[ValueColumn]
    ) -> tuple[pl.DataFrame, Times, Times]:
        """Gives the rows that have a usable time, and that time's two meanings. Others with a reading are counted."""
        text = _time_text(section.cells, time)
        stamps = self._timestamps(text, section.cells, time)
        earlier, later = self._in_utc(stamps, section.cells, time)
        overfull = section.overfull.to_numpy()
        usable = (earlier != UNREAD) & ~overfull
        self.skipped.rows_read += int(usable.sum())
        self.has_time_of_day = self.has_time_of_day or bool(np.any(stamps.time[usable] % DAY_MS))
        if usable.all():
            return section.cells, earlier, later
        any_number = pl.any_horizontal(pl.col(str(column.index)).str.contains(_STARTS_AS_NUMBER) for column in columns)
        has_reading = section.cells.select(any_number.fill_null(False)).to_series().to_numpy()
        unread = stamps.time == UNREAD
        self.skipped.add(SkipCause.OVERFULL, overfull, section.lines, text)
        self.skipped.add(SkipCause.NO_TIME, unread & has_reading & ~overfull, section.lines, text)
        self.skipped.add(SkipCause.SKIPPED_HOUR, (earlier == UNREAD) & ~unread & has_reading, section.lines, text)
        return section.cells.filter(pl.Series(usable)), earlier[usable], later[usable]

    def _timestamps(self, text: pl.Series, cells: pl.DataFrame, time: TimeColumns) -> Timestamps:
        """Reads the times, with their milliseconds from another column."""
        if time.day_number is not None:
            self._times.learn_order(text, cells[str(time.day_number)])
        stamps = self._times.read(text)
        if time.millis is None:
            return stamps
        millis = np.minimum(plain_numbers(cells[str(time.millis)]), 999).astype(np.int64)
        return Timestamps(np.where(stamps.time == UNREAD, UNREAD, stamps.time + millis), stamps.zoned)

    def _in_utc(self, stamps: Timestamps, cells: pl.DataFrame, time: TimeColumns) -> tuple[Times, Times]:
        """Places the times in the zone that each row states, or else in that of the heading."""
        if time.zone_column is None:
            return in_stated_zone(stamps, time.zone, self._times)
        earlier, later = stamps.time.copy(), stamps.time.copy()
        stated = cells.select(zone=pl.col(str(time.zone_column)).fill_null("")).with_row_index("row")
        for text, rows in stated.group_by("zone", maintain_order=True).agg("row").iter_rows():
            own, zone = Timestamps(stamps.time[rows], stamps.zoned[rows]), zone_in(text, certain=True)
            earlier[rows], later[rows] = in_stated_zone(own, zone or time.zone, self._times, per_row=bool(zone))
        return earlier, later


def _time_text(cells: pl.DataFrame, time: TimeColumns) -> pl.Series:
    """Joins the columns over which a row's time is spread."""
    day = cells[str(time.column)]
    for part in time.month_and_day:
        day = day + "-" + cells[str(part)].str.strip_chars()
    clock = day if time.time_of_day is None else cells[str(time.time_of_day)]
    if time.in_hours:
        minute = "00" if time.minute is None else cells[str(time.minute)].str.strip_chars().str.zfill(2)
        clock = clock.str.strip_chars() + ":" + minute
    if time.half_day is not None:
        clock = clock + " " + cells[str(time.half_day)].str.strip_chars().str.replace("^([AaPp])$", "${1}m")
    return clock if time.time_of_day is None else joined_time_text(day, clock)
