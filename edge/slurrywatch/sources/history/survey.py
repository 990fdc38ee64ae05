"""What tags some exports hold, before there is a config to say which are wanted."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pydantic import ValidationError

from slurrywatch.config import explain
from slurrywatch.config.history import HistoryConfig, SettingNeededError
from slurrywatch.errors import UserError
from slurrywatch.model.time import TimeMs, Times
from slurrywatch.physics.base import Array
from slurrywatch.sources.history.aligning.merging import MergedReadings
from slurrywatch.sources.history.aligning.spill import Piece, SpillFile
from slurrywatch.sources.history.checks.notes import bad_readings_note, check_has_table, export_notes
from slurrywatch.sources.history.layout.matching import TagMatcher
from slurrywatch.sources.history.parsing.series_choice import MixedSeriesError
from slurrywatch.sources.history.scan import ExportScan, ReadContext, readings_of, scan_exports
from slurrywatch.sources.history.sheets.opening import Export
from slurrywatch.tabular.cells import folded

_WIDE_SECTIONS = 20  # Enough to learn ranges from; a wide table has named all its tags by then.
_SAMPLE_ROWS = 2000
# Lets the survey go on where an export can be read in two ways. The user is asked afterwards.
_STAND_INS = {"year": 2000, "decimal_mark": ".", "date_order": "day_first", "timezone": "UTC"}


@dataclass(frozen=True)
class Tag:
    """A column of numbers in an export. Its figures are over readings other than zero, and NaN if there are none."""

    name: str
    unit: str  # As the export states it, or empty.
    typical: float  # The median.
    highest: float  # The 99th percentile.
    heading: str = ""  # The name with its unit, where the export writes them as one.


@dataclass(frozen=True)
class Survey:
    """What some exports hold. `samples` has each tag's reading at the same `times`, from all over what was read."""

    tags: list[Tag]
    needed: list[str]  # The keys of `[history]` that the user must still give.
    notes: list[str]
    period: tuple[TimeMs, TimeMs]
    times: Times
    samples: dict[str, Array]

    def tag(self, column: str) -> Tag | None:
        """Finds the tag that a config's `column` names: by its name or heading, or as the end of just one path."""
        name = folded(column)
        if not name or name in self._by_name:
            return self._by_name.get(name)
        ending = re.compile(rf"[\\/\].:]{re.escape(name)}$")
        found = {tag.name: tag for known, tag in self._by_name.items() if ending.search(known)}
        return next(iter(found.values())) if len(found) == 1 else None

    @cached_property
    def _by_name(self) -> dict[str, Tag]:
        return {folded(name): tag for tag in self.tags for name in (tag.heading, tag.name) if name}


def survey(
    exports: Sequence[Export], given: Mapping[str, object] | None = None, zone: str = "UTC", *, whole: bool = False
) -> Survey:
    """Finds the tags that hold numbers. It reads only the start of a long wide table, unless `whole` is set.

    `given` are the keys of `[history]` that are known, and `zone` is the site's.
    """
    needed: list[str] = []
    split_by: int | None = None
    while True:  # Each try that fails adds a stand-in setting, or splits the tags by a label.
        try:
            settings = HistoryConfig.model_validate({**(given or {}), **{key: _STAND_INS[key] for key in needed}})
        except ValidationError as error:
            (place, text), *_ = explain.findings(error, HistoryConfig)
            raise UserError(explain.describe(("history", *place), text, {})) from None
        context = ReadContext(settings, settings.timezone or zone, TagMatcher(None), split_by=split_by)
        try:
            scans, notes = scan_exports(exports, context, None if whole else _WIDE_SECTIONS)
            return _survey(scans, context, needed, notes)
        except SettingNeededError as error:
            if error.key in needed or error.key not in _STAND_INS:
                raise
            needed.append(error.key)
        except MixedSeriesError as error:
            if split_by is not None:
                raise
            split_by = error.column


def _survey(scans: list[ExportScan], context: ReadContext, needed: list[str], notes: list[str]) -> Survey:
    tags = _tags(scans, context)
    pieces = {tag.name: MergedReadings(context.spill, readings_of(tag.name, scans)).pieces for tag in tags}
    every = [piece for own in pieces.values() for piece in own]
    period = min(piece.first for piece in every), max(piece.last for piece in every)
    times = np.unique(np.concatenate([_some_times(context.spill, own) for own in pieces.values()]))
    times = times[:: len(times) // _SAMPLE_ROWS + 1]
    samples = {name: _held_at(times, context.spill, own) for name, own in pieces.items()}
    bad = [bad_readings_note(name, scans) for scan in scans for name in scan.readings]
    notes = list(dict.fromkeys(filter(None, [*notes, *export_notes(scans, context), *bad])))
    return Survey(tags, needed, notes, period, times, samples)


def _some_times(spill: SpillFile, pieces: Sequence[Piece]) -> Times:
    stride = sum(piece.rows for piece in pieces) // _SAMPLE_ROWS + 1
    return np.concatenate([spill.get(piece)[0][::stride].copy() for piece in pieces])


def _held_at(times: Times, spill: SpillFile, pieces: Sequence[Piece]) -> Array:
    """Gives a tag's last reading at or before each time."""
    values = np.full(len(times), np.nan)
    for piece in sorted(pieces, key=lambda piece: piece.first):
        own_times, table = spill.get(piece)
        later = times >= piece.first
        values[later] = table[0, np.searchsorted(own_times, times[later], "right") - 1]
    return values


def _tags(scans: list[ExportScan], context: ReadContext) -> list[Tag]:
    for scan in scans:
        check_has_table(scan)
    tags = []
    for name in dict.fromkeys(name for scan in scans for name in scan.readings):
        per_export = readings_of(name, scans)
        if any(readings.good_rows for readings in per_export):
            _, values = MergedReadings(context.spill, per_export).sample()
            values = values[np.abs(values) > 0]
            typical, highest = np.quantile(values, [0.5, 0.99]) if len(values) else (np.nan, np.nan)
            unit = next((unit for readings in per_export for unit in readings.units), "")
            tags.append(Tag(name, unit, float(typical), float(highest), context.matcher.with_unit.get(name, "")))
    if not tags:
        raise UserError(f"{scans[0].export} has no named column of numbers beside its times.")
    return tags
