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
from slurrywatch.text.sentences import Locale, sentence

CHANNEL = "influxdb"

UNKNOWN = Column("unknown", "text", "The fields that have no value now, each between commas")
LIMIT = Column("head_loss_limit_pct", "%", "The pump's `head_loss_limit`")
OPEN = Column("open", "", "1 until it ends, then 0")
END = Column("end_ms", "ms", "Its end since 1970 UTC; while it is open, its own time")
EVENT_COLUMNS = (
    Column("message", "text", "What was found"),
    OPEN,
    END,
    Column("withdrawn", "", "1 if a later analysis no longer finds it, else 0"),
)

_TAG_ESCAPES = str.maketrans({",": r"\,", "=": r"\=", " ": r"\ "})
_TEXT_ESCAPES = str.maketrans({'"': r"\"", "\\": r"\\", "\n": " ", "\r": " "})


def line(measurement: str, tags: Mapping[str, str], fields: Row, time: int) -> str:
    """Fields must be finite. Tags must come from the config or through `as_tag`."""
    field_text = ",".join(
        f'{key}="{value.translate(_TEXT_ESCAPES)}"' if isinstance(value, str) else f"{key}={float(value)!r}"
        for key, value in fields.items()
    )
    return f"{_series(measurement, tags)} {field_text} {time}"


def _series(measurement: str, tags: Mapping[str, str]) -> str:
    pairs = (f",{key}={value.translate(_TAG_ESCAPES)}" for key, value in sorted(tags.items()) if value)
    return measurement + "".join(pairs)


def as_tag(text: str) -> str:
    """Line protocol cannot carry a line break in a tag, nor a backslash in every place."""
    return re.sub(r"[\x00-\x1f\\]", "_", text)


def with_unknown(values: Row, columns: Iterable[Column]) -> Row:
    return {**values, UNKNOWN.name: "".join(f",{name}" for name, *_ in columns if name not in values) + ","}


def pump_tags(site: SiteConfig, pump: str) -> dict[str, str]:
    return {"site": site.name, "pump": pump}


def sample_lines(site: SiteConfig, pump: str, times: Sequence[int], live: LiveTable) -> list[str]:
    """Nearly all points are these, so each is formatted in one call, with the six digits of `known`."""
    series, numbers = _series("pump_sample", pump_tags(site, pump)), live.numbers + 0.0  # No negative zero.
    return [
        f'{series} state="{state}"{_template(live.names, finite.tobytes()).format(*row)} {time}'
        for time, state, finite, row in zip(times, live.states, np.isfinite(numbers), numbers.tolist(), strict=True)
    ]


@lru_cache(maxsize=1024)
def _template(names: tuple[str, ...], present: bytes) -> str:
    return "".join(f",{name}={{{position}:.6}}" for position, name in enumerate(names) if present[position])


def day_line(tags: Mapping[str, str], time: int, values: Row) -> str:
    """With no values, it withdraws the day."""
    return line("pump_daily", tags, with_unknown(values, (*DAILY_COLUMNS, LIMIT)), time)


def event_line(tags: Mapping[str, str], event: Event) -> str:
    fields: Row = {
        "message": sentence(event.message, Locale()),
        "open": event.end is None,
        "end_ms": event.end or event.start,
    }
    return _event_line(tags, *event.key, fields | {"withdrawn": 0})


def withdrawal_line(tags: Mapping[str, str], time: int, kind: str, signal: str) -> str:
    """Of an event or, with no kind, of a day."""
    if not kind:
        return day_line(tags, time, {})
    return _event_line(tags, time, kind, signal, {"message": "Withdrawn.", "open": 0, "end_ms": time, "withdrawn": 1})


def _event_line(tags: Mapping[str, str], time: int, kind: str, signal: str, fields: Row) -> str:
    return line("pump_event", {**tags, "kind": kind, "signal": signal}, fields, time)
