"""What tags some exports hold, before there is a config to say which are wanted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slurrywatch.config.history import HistoryConfig, SettingNeededError
from slurrywatch.errors import UserError
from slurrywatch.sources.history.aligning.merging import MergedReadings
from slurrywatch.sources.history.checks.notes import check_has_table
from slurrywatch.sources.history.layout.matching import TagMatcher
from slurrywatch.sources.history.parsing.series_choice import MixedSeriesError
from slurrywatch.sources.history.scan import ExportScan, ReadContext, readings_of, scan_exports
from slurrywatch.sources.history.sheets.opening import Export

_WIDE_SECTIONS = 20  # Enough to learn ranges from; a wide table has named all its tags by then.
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


def survey(exports: Sequence[Export]) -> tuple[list[Tag], list[str]]:
    """Gives the tags that hold numbers, and the keys of `[history]` that the exports need."""
    needed: list[str] = []
    split_by: int | None = None
    while True:
        settings = HistoryConfig.model_validate({key: _STAND_INS[key] for key in needed})
        context = ReadContext(settings, "UTC", TagMatcher(None), split_by=split_by)
        try:
            scans, _ = scan_exports(exports, context, _WIDE_SECTIONS)
            return _tags(scans, context), needed
        except SettingNeededError as error:
            if error.key in needed:
                raise
            needed.append(error.key)
        except MixedSeriesError as error:
            if split_by is not None:
                raise
            split_by = error.column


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
