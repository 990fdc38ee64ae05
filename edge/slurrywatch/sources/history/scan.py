"""One pass over each export, which collects the readings of the wanted tags."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from slurrywatch.config.history import DateOrder, HistoryConfig
from slurrywatch.model.signals import Signal
from slurrywatch.sources.history.aligning.overlaps import check_one_series
from slurrywatch.sources.history.aligning.spill import SpillFile
from slurrywatch.sources.history.aligning.tag_readings import TagReadings
from slurrywatch.sources.history.layout.matching import TagMatcher
from slurrywatch.sources.history.layout.sections import Section, SectionReader
from slurrywatch.sources.history.layout.table import Layout
from slurrywatch.sources.history.parsing import state_words
from slurrywatch.sources.history.parsing.numbers import NumberReader, Numbers
from slurrywatch.sources.history.parsing.quality import QualityReader, apply_flags
from slurrywatch.sources.history.parsing.series_choice import SeriesChooser, unused_quality_note
from slurrywatch.sources.history.parsing.stated_units import (
    TagUse,
    apply_cell_units,
    apply_multiples,
    check_stated_unit,
)
from slurrywatch.sources.history.parsing.tag_rows import RowSplitter, TagRows
from slurrywatch.sources.history.sheets.opening import Export, open_sheets
from slurrywatch.sources.history.times.date_order import DateEvidence
from slurrywatch.sources.history.times.timestamps import TimeReader
from slurrywatch.sources.history.times.zones import StatedZone
from slurrywatch.tabular.cells import quoted

_MOST_STATED_UNITS = 20


@dataclass
class ReadContext:
    """What all the exports of one command share."""

    settings: HistoryConfig
    timezone: str  # Of timestamps that carry no zone.
    matcher: TagMatcher
    uses: Mapping[str, Sequence[TagUse]] = field(default_factory=dict)  # By tag.
    spill: SpillFile = field(default_factory=SpillFile)
    tag_numbers: dict[str, str] = field(default_factory=dict)  # FactoryTalk's table, which may be a file of its own.
    split_by: int | None = None  # For `init`: the column whose labels, such as pumps, each get their own tags.


class ExportScan:
    """The readings in one export, by tag, and what was noticed while they were read."""

    def __init__(
        self, export: Export, context: ReadContext, date_order: DateOrder | None = None, zone: StatedZone | None = None
    ) -> None:
        """`date_order` and `zone` are for a second pass, when the first has found them out."""
        self._zone = zone
        self.footnote_zone: StatedZone | None = None
        self.export = export
        self.times = TimeReader(DateEvidence(str(export)), context.settings, context.timezone, date_order)
        self.rows = RowSplitter(self.times, context.matcher, context.tag_numbers)
        self.readings: dict[str, TagReadings] = {}
        self.notes: dict[str, None] = {}  # A set that keeps its order, as are the other such dicts.
        self.unused_tables: dict[str, int] = {}  # By sheet, the first line of data that has no wanted column.
        self.found_table = False
        self._context = context
        self._chooser = SeriesChooser(str(export), context.split_by)

    def run(self, most_wide_sections: int | None = None) -> "ExportScan":
        """Reads the export, or only the first sections of each wide table, and gives itself."""
        context = self._context
        for sheet in open_sheets(self.export, context.settings.encoding, context.matcher.tags):
            reader = SectionReader(sheet, context.matcher, context.tag_numbers, self._zone)
            numbers = NumberReader(sheet.name, context.settings.decimal_mark)
            quality = QualityReader(context.settings.good_quality)
            for count, section in enumerate(reader.sections(), 1):
                if len(section.cells) and section.layout.columns:
                    self._read_section(sheet.name, section, numbers, quality)
                elif len(section.cells):
                    self.unused_tables.setdefault(sheet.name, int(section.lines[0]))
                if count == most_wide_sections and not section.layout.is_long:
                    break
            self.found_table |= reader.found_table
            self.footnote_zone = reader.footnote_zone or self.footnote_zone
        for tag, readings in self.readings.items():
            readings.close(context.spill)
            check_one_series(str(self.export), tag, readings, context.spill)
        self.notes |= self._chooser.notes
        return self

    def _read_section(self, place: str, section: Section, number_reader: NumberReader, quality: QualityReader) -> None:
        layout = section.layout
        self._note_unused_columns(place, layout)
        for index in {column.quality for column in layout.columns} - {None}:
            quality.learn(section.cells[str(index)])
        by_tag = self.rows.split(place, section)
        named = _by_unique_name([part for rows in by_tag for part in self._chooser.choose(rows, layout)])
        parsed = number_reader.read({name: self._value_cells(rows) for name, rows in named.items()})
        for name, rows in named.items():
            column = rows.column
            numbers = parsed[name]
            readings = self.readings.setdefault(column.name, TagReadings())
            readings.sheets.setdefault(layout.title, len(readings.pieces))
            self._check_units(place, rows, numbers, readings)
            if column.quality is not None:
                quality.apply(numbers, rows.cells[str(column.quality)], layout.header, column.quality)
            for flag in column.flags:
                apply_flags(numbers, rows.cells[str(flag)], layout.header[flag])
            readings.bad_causes.update(numbers.bad_causes)
            readings.add(self._context.spill, rows.earlier, rows.later, numbers.values, numbers.blank)

    def _value_cells(self, rows: TagRows) -> pl.Series:
        """Gives a tag's cells, with On and Off as numbers for a status bit. In a flow, "Off" means no reading."""
        cells = rows.cells[str(rows.column.index)]
        uses = self._context.uses.get(rows.column.name, ())
        return state_words.as_numbers(cells) if any(use.signal is Signal.RUNNING for use in uses) else cells

    def _check_units(self, place: str, rows: TagRows, numbers: Numbers, readings: TagReadings) -> None:
        """Compares the units in the header, in a column of units and in the cells with the config's."""
        column = rows.column
        uses = self._context.uses.get(column.name, ())
        stated = [column.unit]
        if column.units is not None:
            stated += rows.cells[str(column.units)].drop_nulls().unique().sort().head(_MOST_STATED_UNITS).to_list()
        for unit in filter(None, (text.strip(" -") for text in stated)):
            readings.units[unit] = None
            if note := check_stated_unit(place, column.name, unit, uses):
                self.notes[note] = None
        apply_multiples(numbers, uses)
        if numbers.units:
            commonest = max(numbers.units, key=lambda unit: numbers.units[unit].sum())
            readings.units[commonest] = None
        self.notes |= dict.fromkeys(apply_cell_units(place, column.name, numbers, uses))

    def _note_unused_columns(self, place: str, layout: Layout) -> None:
        for column in layout.unused_qualities:
            self.notes[unused_quality_note(place, layout.header[column], column)] = None
        for column in layout.unused_times:
            used, unused = (quoted(layout.header[index]) for index in (layout.columns[0].time.column, column))
            self.notes[f"{place}: the readings were timed by {used}, not by {unused}."] = None


def _by_unique_name(all_rows: Sequence[TagRows]) -> dict[str, TagRows]:
    """Gives the rows by their tag's name. A tag that comes again, with times of its own, gets a space added."""
    repeats = Counter[str]()
    named = {}
    for rows in all_rows:
        tag = rows.column.name
        named[tag + " " * repeats[tag]] = rows
        repeats[tag] += 1
    return named


def scan_exports(
    exports: Sequence[Export], context: ReadContext, most_wide_sections: int | None = None
) -> tuple[list[ExportScan], list[str]]:
    """Scans the exports, and gives notes. One is read again if its tag table came later, or its first dates misled."""

    def scan_one(export: Export, date_order: DateOrder | None = None) -> ExportScan:
        scan = ExportScan(export, context, date_order).run(most_wide_sections)
        if scan.footnote_zone:  # A footnote or another sheet stated it, perhaps after the rows.
            return ExportScan(export, context, date_order, scan.footnote_zone).run(most_wide_sections)
        return scan

    scans = [scan_one(export) for export in dict.fromkeys(exports)]
    if context.tag_numbers:
        scans = [scan_one(scan.export) if scan.rows.lacks_tag_numbers else scan for scan in scans]
    # An export whose dates fit either order goes by the others.
    proven = {order for scan in scans if (order := scan.times.evidence.proven())}
    notes = []
    for number, scan in enumerate(scans):
        if order := scan.times.evidence.settle(context.settings.date_order, proven):
            if scan.times.orders_used != {order}:
                scans[number] = scan_one(scan.export, order)
            if order not in (scan.times.evidence.proven(), context.settings.date_order):
                notes.append(f"Dates were read {order.replace('_', ' ')}. If that is wrong, set history.date_order.")
    return scans, notes


def readings_of(tag: str, scans: Sequence[ExportScan]) -> list[TagReadings]:
    """Gives a tag's readings from each export that has it."""
    return [scan.readings[tag] for scan in scans if tag in scan.readings]
