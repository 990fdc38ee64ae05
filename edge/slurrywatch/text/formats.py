"""Writes dates, times, durations and lists as people do."""

from collections.abc import Sequence
from datetime import date, datetime, tzinfo

from slurrywatch.model.time import SECOND_MS, Seconds, TimeMs


def duration(seconds: Seconds) -> str:
    """Writes a duration roughly, in the largest unit of which it has at least two: "3 days" or "90 min"."""
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{max(seconds, 0):.0f} s"


def moment(time: TimeMs, zone: tzinfo) -> str:
    """Writes a local date and time, such as "14 Mar 2026 16:30"."""
    local = datetime.fromtimestamp(time // SECOND_MS, zone)
    return f"{local.day} {local:%b %Y %H:%M}"


def iso_time(time: TimeMs | None, zone: tzinfo) -> str:
    """Writes a local time in ISO 8601, to the second and with its offset. None gives nothing."""
    return "" if time is None else datetime.fromtimestamp(time // SECOND_MS, zone).isoformat()


def listed(names: Sequence[str], most: int = 6) -> str:
    """Writes "A, B and C". A list of more than `most` names is cut short, and ends as in "and 4 more"."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"


def written(day: date) -> str:
    """Writes a date, such as "14 Mar 2026"."""
    return f"{day_and_month(day)} {day.year}"


def day_and_month(day: date) -> str:
    """Writes a date without its year, such as "14 Mar"."""
    return f"{day.day} {day:%b}"
