"""Makes the sentence of a message.

A template's fields are those of `str.format`. A value that is itself a message becomes its own sentence, and
`_FORMATS` adds formats such as `{start:moment}`. Values are never read as templates, so a user's text stays text.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from string import Formatter
from typing import Any

from slurrywatch.model.messages import Message
from slurrywatch.text import formats
from slurrywatch.text.catalog import TEMPLATES
from slurrywatch.text.labels import key_name
from slurrywatch.text.language import current_language, gettext, in_language
from slurrywatch.text.site_units import Conversion


@dataclass(frozen=True)
class Locale:
    """How the reader wants things written."""

    zone: tzinfo = UTC
    units: str = "metric"  # As `site.units`.
    language: str = field(default_factory=current_language)


def sentence(message: Message, locale: Locale) -> str:
    """Fills the message's template with its values."""
    with in_language(locale.language):
        return _Filler(locale).vformat(gettext(TEMPLATES[message.code]), (), message.values)


class _Filler(Formatter):
    def __init__(self, locale: Locale) -> None:
        self._locale = locale

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Message):
            return sentence(value, self._locale)
        if format_spec in _FORMATS:
            return _FORMATS[format_spec](value, self._locale)
        if isinstance(value, int | float):
            return formats.figure(value, format_spec)
        return format(value, format_spec)


def _each(items: list[Any], locale: Locale) -> list[str]:
    return [sentence(item, locale) if isinstance(item, Message) else str(item) for item in items]


def _the_names(keys: list[str]) -> str:
    names = [gettext("the {name}").format(name=key_name(key)) for key in keys]
    return formats.listed(names, most=len(names))


_FORMATS: dict[str, Callable[[Any, Locale], str]] = {
    "name": lambda key, _: key_name(key),  # Of a signal, a filter or a kind.
    "moment": lambda time, locale: formats.moment(time, locale.zone),
    "duration": lambda seconds, _: formats.duration(seconds),
    "utc": lambda time, _: f"{datetime.fromtimestamp(time / 1000, UTC):%Y-%m-%d %H:%M:%S} UTC",
    "exact_duration": lambda seconds, _: formats.exact_duration(seconds),
    # A value in that metric unit, written with the reader's unit.
    "mm_s": lambda value, locale: Conversion.of("mm/s", locale.units).written(value),
    "kpa": lambda value, locale: Conversion.of("kPa", locale.units).written(value),
    "l_min": lambda value, locale: Conversion.of("l/min", locale.units).written(value),
    "celsius": lambda value, locale: Conversion.of("degC", locale.units).written(value),
    "celsius_change": lambda value, locale: Conversion.of("degC", locale.units).written(value, is_change=True),
    "commas": lambda items, locale: ", ".join(_each(items, locale)),
    "date": lambda day, _: formats.written(day),
    "day_and_month": lambda day, _: formats.day_and_month(day),
    "the_names": lambda keys, _: _the_names(keys),
    "listed": lambda items, locale: formats.listed(_each(items, locale)),
    "joined": lambda items, locale: " ".join(_each(items, locale)),
}
