"""Turns times on the wall clock into UTC, by the zone that their export states."""

import numpy as np

from slurrywatch.config.history import SettingNeededError
from slurrywatch.model.time import DurationMs, Times
from slurrywatch.sources.history.times.time_formats import UNREAD, Timestamps
from slurrywatch.sources.history.times.timestamps import TimeReader
from slurrywatch.sources.history.times.zones import StatedZone, zone_offsets_ms
from slurrywatch.tabular.cells import quoted


def in_stated_zone(
    stamps: Timestamps, zone: StatedZone | None, reader: TimeReader, *, per_row: bool = False
) -> tuple[Times, Times]:
    """Gives each time's earlier and later meaning. Raises SettingNeededError if the zone leaves doubt.

    An abbreviation `per_row` is exact. Over a whole table, "CET" may cover the summer too.
    """
    if zone is None or (stamps.zoned | (stamps.time == UNREAD)).all():
        return stamps.in_utc(reader.timezone)
    offset_ms, region = zone.offset_ms, zone.region
    if zone.short_name in (own := zone_offsets_ms(reader.timezone)) and offset_ms is None:
        offset_ms, region = own[zone.short_name], reader.timezone
    # Each way to understand the statement. If they all give the same times, it does not matter which is meant.
    meanings = [] if offset_ms is None else [_at_offset(stamps, offset_ms)]
    if region and not (per_row and meanings):
        meanings.append(stamps.in_utc(region))
    if zone.in_passing:
        meanings.append(stamps.in_utc(reader.timezone))
    if meanings and all(_agree(meanings[0], other) for other in meanings[1:]):
        return meanings[0]
    if reader.settings.timezone:
        return stamps.in_utc(reader.timezone)
    if zone.in_passing:
        doubt = "which may or may not be the zone of its rows"
    else:
        doubt = "which may be meant with or without summer time" if meanings else "which names no one time zone"
    raise SettingNeededError(
        "timezone",
        f"{reader.evidence.name} says {quoted(zone.text)}, {doubt}.",
        f'"{region or reader.timezone}", or whichever it is; a fixed UTC-5 is "Etc/GMT+5"',
    )


def _at_offset(stamps: Timestamps, offset_ms: DurationMs) -> tuple[Times, Times]:
    shifted = np.where(stamps.zoned, stamps.time, stamps.time - offset_ms)
    time = np.where(shifted < 0, UNREAD, shifted)
    return time, time


def _agree(one: tuple[Times, Times], other: tuple[Times, Times]) -> bool:
    return np.array_equal(one[0], other[0]) and np.array_equal(one[1], other[1])
