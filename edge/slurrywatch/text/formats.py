"""Writes numbers, dates, times, durations and lists as people do in the current language."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta, tzinfo
from functools import cache
from typing import NamedTuple

from slurrywatch.model.time import SECOND_MS, Seconds, TimeMs
from slurrywatch.text.language import ENGLISH, current_language
from slurrywatch.text.language import gettext as _


class Conventions(NamedTuple):
    """How a language writes numbers and months."""

    decimal_mark: str
    thousands_mark: str
    months: tuple[str, ...]  # Their short names, from January.


_ENGLISH = Conventions(".", ",", ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"))


def conventions() -> Conventions:
    """Gives those of the current language."""
    language = current_language()
    return _ENGLISH if language == ENGLISH else _from_babel(language)


@cache
def _from_babel(language: str) -> Conventions:
    from babel import dates, numbers

    names = dates.get_month_names("abbreviated", locale=language)
    months = tuple(names[month].rstrip(".") for month in range(1, 13))  # A date may end a sentence.
    return Conventions(numbers.get_decimal_symbol(language), numbers.get_group_symbol(language), months)


def figure(value: float, spec: str = "g") -> str:
    """Writes a number by a spec of `format`, with the language's marks for decimals and thousands."""
    marks = conventions()
    return format(value, spec).translate({ord("."): marks.decimal_mark, ord(","): marks.thousands_mark})


def duration(seconds: Seconds) -> str:
    """Writes a duration roughly, in the largest unit of which it has at least two: "3 days" or "90 min"."""
    for unit, size in ((_("days"), 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{max(seconds, 0):.0f} s"


def exact_duration(seconds: Seconds) -> str:
    """Writes a duration to the second, such as "2 days, 3:00:05"."""
    days, rest = divmod(round(seconds), 86400)
    time = str(timedelta(seconds=rest))
    unit = _("day") if days == 1 else _("days")
    return f"{days} {unit}, {time}" if days else time


def moment(time: TimeMs, zone: tzinfo) -> str:
    """Writes a local date and time, such as "14 Mar 2026 16:30"."""
    local = datetime.fromtimestamp(time // SECOND_MS, zone)
    return f"{written(local)} {local:%H:%M}"


def iso_time(time: TimeMs | None, zone: tzinfo) -> str:
    """Writes a local time in ISO 8601, to the second and with its offset. None gives nothing."""
    return "" if time is None else datetime.fromtimestamp(time // SECOND_MS, zone).isoformat()


def listed(names: Sequence[str], most: int = 6) -> str:
    """Writes "A, B and C". A list of more than `most` names is cut short, and ends as in "and 4 more"."""
    if len(names) > most:
        return _("{names} and {count} more").format(names=", ".join(names[: most - 1]), count=len(names) - most + 1)
    if len(names) < 2:
        return "".join(names)
    return _("{names} and {last}").format(names=", ".join(names[:-1]), last=names[-1])


def written(day: date) -> str:
    """Writes a date, such as "14 Mar 2026"."""
    return f"{day_and_month(day)} {day.year}"


def day_and_month(day: date) -> str:
    """Writes a date without its year, such as "14 Mar"."""
    return f"{day.day} {conventions().months[day.month - 1]}"
