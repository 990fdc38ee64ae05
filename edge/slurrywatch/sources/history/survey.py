"""What tags some exports hold, before there is a config to say which are wanted."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from slurrywatch.config.history import HistoryConfig, SettingNeededError
from slurrywatch.errors import UserError
from slurrywatch.sources.history.aligning.merging import Merged
from slurrywatch.sources.history.checks.notes import check_has_table
from slurrywatch.sources.history.layout.names import Wanted
from slurrywatch.sources.history.scan import Job, Scan, scan_files

_WIDE_PARTS = 20  # Enough to learn ranges from; a wide table has named all its tags by then.
_STAND_INS = {"year": 2000, "decimal_mark": ".", "date_order": "day_first"}


@dataclass(frozen=True)
class Tag:
    """The figures are over readings other than zero, and NaN if there are none."""

    name: str
    unit: str
    typical: float
    highest: float


def survey(paths: Sequence[Path]) -> tuple[list[Tag], list[str]]:
    """The tags that hold numbers, and the keys of `[history]` that the files need."""
    needed: list[str] = []
    while True:
        job = Job(HistoryConfig.model_validate({key: _STAND_INS[key] for key in needed}), "UTC", Wanted(None))
        try:
            scans, _ = scan_files(paths, job, _WIDE_PARTS)
            return _tags(scans, job), needed
        except SettingNeededError as error:
            if error.key in needed:
                raise
            needed.append(error.key)


def _tags(scans: list[Scan], job: Job) -> list[Tag]:
    tags = []
    for scan in scans:
        check_has_table(scan)
    for name in dict.fromkeys(name for scan in scans for name in scan.tracks):
        tracks = [scan.tracks[name] for scan in scans if name in scan.tracks]
        if any(track.good for track in tracks):
            _, values = Merged(job.spill, tracks).sample()
            values = values[np.abs(values) > 0]
            typical, highest = np.quantile(values, [0.5, 0.99]) if len(values) else (np.nan, np.nan)
            unit = next((unit for track in tracks for unit in track.units), "")
            tags.append(Tag(name, unit, float(typical), float(highest)))
    if not tags:
        raise UserError(f"{scans[0].path} has no named column of numbers beside its times.")
    return tags
