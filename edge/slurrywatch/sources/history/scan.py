"""Reads one file's wanted tags into tracks."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from slurrywatch.config.history import DateOrder, HistoryConfig
from slurrywatch.errors import UserError
from slurrywatch.model.time import DAY_MS, Times
from slurrywatch.sources.history.aligning.spill import Spill
from slurrywatch.sources.history.aligning.tag_readings import Track
from slurrywatch.sources.history.checks.skipped_rows import Cause, Skipped
from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.layout.sections import Part, Walker
from slurrywatch.sources.history.layout.shapes import Column
from slurrywatch.sources.history.layout.time_columns import Clock
from slurrywatch.sources.history.parsing.date_order import DateEvidence
from slurrywatch.sources.history.parsing.numbers import NumberReader, Numbers
from slurrywatch.sources.history.parsing.quality import QualityReader
from slurrywatch.sources.history.parsing.stated_units import Use, apply_cell_units, check_stated
from slurrywatch.sources.history.parsing.timestamps import (
    UNREAD,
    Stamps,
    TimeReader,
    order_by_day_numbers,
    plain_numbers,
)
from slurrywatch.sources.history.sheets.opening import Export, open_sheets
from slurrywatch.sources.history.sheets.sheet import Sheet
from slurrywatch.tabular.cells import quoted


@dataclass
class Job:
    """What the files of one command share."""

    settings: HistoryConfig
    timezone: str
    wanted: names.Wanted
    uses: Mapping[str, Sequence[Use]] = field(default_factory=dict)
    spill: Spill = field(default_factory=Spill)
    tag_numbers: dict[str, str] = field(default_factory=dict)  # FactoryTalk's table, which may be a file of its own.


@dataclass(frozen=True)
class _Series:
    """The rows of a part that belong to one column and tag."""

    column: Column
    cells: pl.DataFrame
    earlier: Times
    later: Times


class Scan:
    def __init__(self, path: Export, job: Job, order: DateOrder | None = None) -> None:
        self.path, self._job = path, job
        self.times = TimeReader(DateEvidence(str(path)), job.settings, job.timezone, order)
        self.tracks: dict[str, Track] = {}
        self.notes: dict[str, None] = {}
        self.unused: dict[str, int] = {}  # The first line of each sheet's data that has no wanted column.
        self.skipped = Skipped(str(path), job.timezone)
        self.found_table = self.lacks_tag_numbers = self.has_time_of_day = False
        self._assets: dict[str, None] = {}

    def run(self, most_parts: int | None = None) -> "Scan":
        job = self._job
        for sheet in open_sheets(self.path, job.settings.encoding, job.wanted.tags):
            walker = Walker(sheet, job.wanted, job.tag_numbers)
            readers = NumberReader(sheet.name, job.settings.decimal_mark), QualityReader(job.settings.good_quality)
            for count, part in enumerate(walker.parts(), 1):
                if part.layout.columns and len(part.cells):
                    self._read(sheet, part, *readers)
                elif not part.layout.columns and len(part.cells):
                    self.unused.setdefault(sheet.name, int(part.lines[0]))
                if count == most_parts and not part.layout.long:
                    break
            self.found_table |= walker.found_table
        for track in self.tracks.values():
            track.close(job.spill)
        return self

    def _read(self, sheet: Sheet, part: Part, number_reader: NumberReader, quality: QualityReader) -> None:
        self._check_one_asset(sheet, part)
        for column in {column.quality for column in part.layout.columns} - {None}:
            quality.learn(part.cells[str(column)])
        series = list(self._long(sheet, part) if part.layout.long else self._wide(part))
        labels = Counter[str]()
        by_label = {}
        for own in series:
            labels[own.column.name] += 1
            by_label[own.column.name + " " * (labels[own.column.name] - 1)] = own
        read = number_reader.read({label: own.cells[str(own.column.index)] for label, own in by_label.items()})
        for label, own in by_label.items():
            track, numbers = self.tracks.setdefault(own.column.name, Track()), read[label]
            self._check_units(sheet, own, numbers, track)
            if own.column.quality is not None:
                _apply_quality(own, numbers, quality, part)
            track.causes.update(numbers.causes)
            track.add(self._job.spill, own.earlier, own.later, numbers.values, numbers.blank)

    def _wide(self, part: Part) -> Iterator[_Series]:
        for clock in dict.fromkeys(column.clock for column in part.layout.columns):
            columns = [column for column in part.layout.columns if column.clock == clock]
            cells, earlier, later = self._timed(part, clock, columns)
            yield from (_Series(column, cells, earlier, later) for column in columns)

    def _long(self, sheet: Sheet, part: Part) -> Iterator[_Series]:
        (column,) = part.layout.columns
        keys = (pl.col(str(key)).str.strip_chars().fill_null("") for key in column.keys)
        name = part.cells.select(pl.concat_str(keys, separator=names.PART)).to_series()
        if names.letters(part.layout.header[column.keys[-1]]) == "tagindex":
            self.lacks_tag_numbers |= not self._job.tag_numbers
            name = name.replace(self._job.tag_numbers)
        given = [own for own in name.unique(maintain_order=True) if not own.startswith("$RT_")]
        picked = self._job.wanted.pick(given, sheet.name)
        rows = name.is_in([own for found in picked.values() for own in found])
        part = Part(
            part.layout,
            part.cells.with_columns(name=name).filter(rows),
            part.lines[rows.to_numpy()],
            part.overfull.filter(rows),
        )
        cells, earlier, later = self._timed(part, column.clock, [column])
        groups = dict(cells.with_row_index("row").group_by("name").agg("row").iter_rows())
        for tag, found in picked.items():
            own = np.sort(np.array([row for one in found for row in groups.get(one, ())], dtype=np.int64))
            unit = column.unit or names.split_unit(found[0])[1]
            yield _Series(replace(column, name=tag, unit=unit), cells[own], earlier[own], later[own])

    def _timed(self, part: Part, clock: Clock, columns: list[Column]) -> tuple[pl.DataFrame, Times, Times]:
        """The rows that have a usable time. Others that hold a reading are counted."""
        text = clock.text(part.cells)
        stamps = self._stamps(text, part.cells, clock)
        earlier, later = stamps.in_utc(self._job.timezone)
        overfull = part.overfull.to_numpy()
        usable = (earlier != UNREAD) & ~overfull
        self.skipped.rows_read += int(usable.sum())
        self.has_time_of_day = self.has_time_of_day or bool(np.any(stamps.time[usable] % DAY_MS))
        if usable.all():
            return part.cells, earlier, later
        figures = pl.any_horizontal(pl.col(str(column.index)).str.contains(r"^\s*[-+.,]?\d") for column in columns)
        held = part.cells.select(figures.fill_null(False)).to_series().to_numpy()
        unread = stamps.time == UNREAD
        self.skipped.add(Cause.OVERFULL, overfull, part.lines, text)
        self.skipped.add(Cause.NO_TIME, unread & held & ~overfull, part.lines, text)
        self.skipped.add(Cause.SKIPPED_HOUR, (earlier == UNREAD) & ~unread & held, part.lines, text)
        return part.cells.filter(pl.Series(usable)), earlier[usable], later[usable]

    def _stamps(self, text: pl.Series, cells: pl.DataFrame, clock: Clock) -> Stamps:
        if clock.day_number is not None and self.times.evidence.known is None:
            self.times.evidence.known = order_by_day_numbers(text, cells[str(clock.day_number)], self.times)
        stamps = self.times.read(text)
        shift = np.zeros(len(text), dtype=np.int64)
        if clock.millis is not None:
            shift += np.minimum(plain_numbers(cells[str(clock.millis)]), 999).astype(np.int64)
        if clock.offset is not None:
            shift -= clock.offset * ~stamps.zoned
        time = np.where((stamps.time == UNREAD) | (stamps.time + shift < 0), UNREAD, stamps.time + shift)
        return Stamps(time, stamps.zoned | (clock.offset is not None))

    def _check_units(self, sheet: Sheet, series: _Series, numbers: Numbers, track: Track) -> None:
        column, uses = series.column, self._job.uses.get(series.column.name, ())
        stated = [column.unit]
        if column.units is not None:
            stated += series.cells[str(column.units)].drop_nulls().unique().sort().head(20).to_list()
        for unit in filter(None, (text.strip(" -") for text in stated)):
            track.units[unit] = None
            if note := check_stated(sheet.name, column.name, unit, uses):
                self.notes[note] = None
        track.units |= dict.fromkeys(sorted(numbers.units, key=lambda unit: -numbers.units[unit].sum())[:1])
        self.notes |= dict.fromkeys(apply_cell_units(sheet.name, column.name, numbers, uses))

    def _check_one_asset(self, sheet: Sheet, part: Part) -> None:
        if part.layout.asset is not None and not any(c.index == part.layout.asset for c in part.layout.columns):
            self._assets |= dict.fromkeys(
                part.cells[str(part.layout.asset)].drop_nulls().unique(maintain_order=True).head(2)
            )
            if len(self._assets) > 1:
                raise UserError(
                    f"{sheet.name} has rows for {' and '.join(map(quoted, list(self._assets)[:2]))} under the same "
                    "column names. Export each pump's tags under names of their own, or one pump at a time."
                )


def _apply_quality(series: _Series, numbers: Numbers, quality: QualityReader, part: Part) -> None:
    """A reading that is bad already keeps its first cause."""
    column = series.column.quality or 0
    counted = np.isfinite(numbers.values) | numbers.blank
    bad, causes = quality.bad(series.cells[str(column)].filter(pl.Series(counted)), part.layout.header, column)
    rows = np.flatnonzero(counted)[bad]
    numbers.values[rows], numbers.blank[rows] = np.nan, False
    numbers.causes.update(causes)


def scan_files(paths: Sequence[Export], job: Job, most_parts: int | None = None) -> tuple[list[Scan], list[str]]:
    """Also gives notes. A file is read again if its tag table came later, or if its first dates misled."""
    scans, notes = [Scan(path, job).run(most_parts) for path in dict.fromkeys(paths)], []
    scans = [Scan(s.path, job).run(most_parts) if s.lacks_tag_numbers and job.tag_numbers else s for s in scans]
    proven = {order for scan in scans if (order := scan.times.evidence.proven())}
    for place, scan in enumerate(scans):
        if order := scan.times.evidence.settle(job.settings.date_order, proven):
            if scan.times.orders_used != {order}:
                scans[place] = Scan(scan.path, job, order).run(most_parts)
            if order not in (scan.times.evidence.proven(), job.settings.date_order):
                notes.append(f"Dates were read {order.replace('_', ' ')}. If that is wrong, set history.date_order.")
    return scans, notes
