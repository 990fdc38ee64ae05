"""The rebuilds that people have told of, in the maintenance log or as `last_rebuild`, and what they set aside."""

from collections.abc import Sequence
from datetime import date, tzinfo

from slurrywatch.model.days import Day
from slurrywatch.model.events import WEAR_ALERTS, Event, EventKind
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.pump import WearSettings
from slurrywatch.model.time import DAY_MS, TimeMs, day_start, local_date

_ABOUT_OLD_PARTS = (*WEAR_ALERTS, EventKind.SUDDEN_LOSS, EventKind.REPAIR_FAILED)
_SAME_REBUILD_MS = 2 * DAY_MS  # A log entry this near to `last_rebuild` tells of the same work.


def with_last_rebuild(log: Sequence[MaintenanceEntry], wear: WearSettings, zone: tzinfo) -> list[MaintenanceEntry]:
    """Adds the config's `last_rebuild` to a log as an overhaul, unless the log has that work already."""
    if wear.last_rebuild is None:
        return list(log)
    time = day_start(wear.last_rebuild, zone)
    if any(entry.kind.fits_impeller and abs(entry.time - time) < _SAME_REBUILD_MS for entry in log):
        return list(log)
    return sorted([*log, MaintenanceEntry(time, MaintenanceKind.OVERHAUL)], key=lambda entry: entry.time)


def last_rebuild_date(log: Sequence[MaintenanceEntry], wear: WearSettings, zone: tzinfo, now: TimeMs) -> date | None:
    """Gives the day on which the pump last got new parts, by its log or its config."""
    entries = with_last_rebuild(log, wear, zone)
    times = [entry.time for entry in entries if entry.kind.fits_impeller and entry.time <= now]
    return local_date(max(times), zone) if times else None


def awaits_data(day: Day | None, rebuilt: date | None) -> bool:
    """Tells whether `day`, the last with a head loss, may show the pump as it was before its rebuild."""
    return day is not None and rebuilt is not None and day.date <= rebuilt


def without_outdated_events(
    events: Sequence[Event], day: Day | None, rebuilt: date | None, wear: WearSettings, zone: tzinfo
) -> list[Event]:
    """Leaves out the open events about parts that have since been changed. `day` is the last with a head loss.

    The engine ends those only after a finished day. They count again if the pump turns out to be still worn.
    """
    if day is None or rebuilt is None:
        return list(events)
    if awaits_data(day, rebuilt):
        return [event for event in events if event.end is not None or event.kind not in _ABOUT_OLD_PARTS]
    if day.wear.head_loss_pct.value >= wear.limit_pct / 2:  # Still worn.
        return list(events)
    since = day_start(rebuilt, zone)
    return [event for event in events if event.end is not None or event.kind not in WEAR_ALERTS or event.start >= since]
