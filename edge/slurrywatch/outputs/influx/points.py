"""Results as InfluxDB line protocol, with millisecond times.

Numbers are always floats, since one integer would fix a field's type for good. Whatever can be revised is
a field, as a changed tag would make a second point.

A rewritten point keeps the fields that it leaves out, and no way to delete works on every server. So a point that can
lose fields names them in `unknown`, and an event that is gone is `withdrawn`.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from slurrywatch.analysis.live import LiveTable
from slurrywatch.config.site import SiteConfig
from slurrywatch.model.columns import Column, Row
from slurrywatch.model.days import DAILY_COLUMNS
from slurrywatch.model.events import Event
from slurrywatch.model.time import TimeMs
from slurrywatch.text.labels import event_label
from slurrywatch.text.language import in_language
from slurrywatch.text.sentences import Locale, sentence

CHANNEL = "influxdb"

UNKNOWN = Column("unknown", "text", "The fields that have no value now, each between commas")
LIMIT = Column("head_loss_limit_pct", "%", "The pump's `head_loss_limit`")
OPEN = Column("open", "", "1 until it ends, then 0")
END = Column("end_ms", "ms", "Its end since 1970 UTC; while it is open, its own time")
EVENT_COLUMNS = (
    Column("title", "text", "Its kind, in words"),
    Column("message", "text", "What was found"),
    OPEN,
    END,
    Column("withdrawn", "", "1 if a later analysis no longer finds it, else 0"),
)

_TAG_ESCAPES = str.maketrans({",": r"\,", "=": r"\=", " ": r"\ "})
_TEXT_ESCAPES = str.maketrans({'"': r"\"", "\\": r"\\", "\n": " ", "\r": " "})


def line(measurement: str, tags: Mapping[str, str], fields: Row, time: TimeMs) -> str:
    """Gives one point in line protocol. Fields must be finite, and tags must come from the config or `as_tag`."""
    field_text = ",".join(
        f'{key}="{value.translate(_TEXT_ESCAPES)}"' if isinstance(value, str) else f"{key}={float(value)!r}"
        for key, value in fields.items()
    )
    return f"{_series(measurement, tags)} {field_text} {time}"


def _series(measurement: str, tags: Mapping[str, str]) -> str:
    pairs = (f",{key}={value.translate(_TAG_ESCAPES)}" for key, value in sorted(tags.items()) if value)
    return measurement + "".join(pairs)


def as_tag(text: str) -> str:
    """Makes text fit for a tag, in which line protocol cannot carry a line break, nor a backslash in every place."""
    return re.sub(r"[\x00-\x1f\\]", "_", text)


def with_unknown(values: Row, columns: Iterable[Column]) -> Row:
    """Adds the field `unknown`, which names the columns that have no value."""
    return {**values, UNKNOWN.name: "".join(f",{name}" for name, *_ in columns if name not in values) + ","}


def pump_tags(site: SiteConfig, pump: str) -> dict[str, str]:
    """Gives the tags that every point of a pump has."""
    return {"site": site.name, "pump": pump}


def sample_lines(site: SiteConfig, pump: str, times: Sequence[TimeMs], live: LiveTable) -> list[str]:
    """Gives a `pump_sample` point for each row of live values.

    Nearly all points are these, so each is formatted in one call, with the six digits of `known`.
    """
    series = _series("pump_sample", pump_tags(site, pump))
    numbers = live.numbers + 0.0  # Turns a negative zero into zero.
    return [
        f'{series} state="{state}"{_template(live.names, finite.tobytes()).format(*row)} {time}'
        for time, state, finite, row in zip(times, live.states, np.isfinite(numbers), numbers.tolist(), strict=True)
    ]


@lru_cache(maxsize=1024)
def _template(names: tuple[str, ...], present: bytes) -> str:
    """Gives the format of a row's fields. `present` has a byte for each name, which is 0 to leave it out."""
    return "".join(f",{name}={{{position}:.6}}" for position, name in enumerate(names) if present[position])


def day_line(tags: Mapping[str, str], time: TimeMs, values: Row) -> str:
    """Gives the `pump_daily` point of the day that begins at `time`. With no values, it withdraws the day."""
    return line("pump_daily", tags, with_unknown(values, (*DAILY_COLUMNS, LIMIT)), time)


def event_line(tags: Mapping[str, str], event: Event, locale: Locale) -> str:
    """Gives the `pump_event` point of an event, at its start."""
    with in_language(locale.language):
        title = event_label(event.kind)
    fields: Row = {
        "title": title,
        "message": sentence(event.message, locale),
        "open": event.end is None,
        "end_ms": event.end or event.start,
    }
    return _event_line(tags, *event.key, fields | {"withdrawn": 0})


def withdrawal_line(tags: Mapping[str, str], time: TimeMs, kind: str, signal: str) -> str:
    """Gives the point that withdraws an event or, with no kind, a day."""
    if not kind:
        return day_line(tags, time, {})
    return _event_line(tags, time, kind, signal, {"message": "Withdrawn.", "open": 0, "end_ms": time, "withdrawn": 1})


def _event_line(tags: Mapping[str, str], time: TimeMs, kind: str, signal: str, fields: Row) -> str:
    return line("pump_event", {**tags, "kind": kind, "signal": signal}, fields, time)
