"""Times and lists as people write them."""

from collections.abc import Sequence
from datetime import date, datetime, tzinfo

from slurrywatch.model.time import SECOND_MS


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{max(seconds, 0):.0f} s"


def moment(time: int, zone: tzinfo) -> str:
    local = datetime.fromtimestamp(time // SECOND_MS, zone)
    return f"{local.day} {local:%b %Y %H:%M}"


def room_sentence(seconds: float, now: int, zone: tzinfo) -> str:
    """Gives a time, since an alert is still read days later."""
    if seconds < 60:
        return "The store is out of room, so old minutes or the oldest sample points may have to go."
    return f"The store has room until at least {moment(now + round(seconds * SECOND_MS), zone)}."


def iso_time(time: int | None, zone: tzinfo) -> str:
    return "" if time is None else datetime.fromtimestamp(time // SECOND_MS, zone).isoformat()


def listed(names: Sequence[str], most: int = 6) -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def written(day: date, known_year: int | None = None) -> str:
    return f"{day.day} {day:%b}" + (f" {day.year}" if day.year != known_year else "")
