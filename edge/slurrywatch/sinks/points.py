"""Results as InfluxDB line protocol, with millisecond times.

Numbers are always floats, since one integer would fix a field's type for good. Whatever can be revised is
a field, as a changed tag would make a second point.
"""

from collections.abc import Mapping

from slurrywatch.condition.day import day_start
from slurrywatch.condition.results import Event, Values
from slurrywatch.config.site import SiteConfig
from slurrywatch.store.results import Changes

CHANNEL = "influxdb"

_TAG_ESCAPES = str.maketrans({",": r"\,", "=": r"\=", " ": r"\ "})
_TEXT_ESCAPES = str.maketrans({'"': r"\"", "\\": r"\\", "\n": " ", "\r": " "})


def line(measurement: str, tags: Mapping[str, str], fields: Values, time: int) -> str:
    """Fields must be finite. The config admits no backslash or line break in a tag."""
    tag_text = "".join(f",{key}={value.translate(_TAG_ESCAPES)}" for key, value in sorted(tags.items()) if value)
    field_text = ",".join(
        f'{key}="{value.translate(_TEXT_ESCAPES)}"' if isinstance(value, str) else f"{key}={float(value)!r}"
        for key, value in fields.items()
    )
    return f"{measurement}{tag_text} {field_text} {time}"


def sample_line(site: SiteConfig, pump: str, time: int, values: Values) -> str:
    return line("pump_sample", {"site": site.name, "pump": pump}, values, time)


def result_lines(site: SiteConfig, pump: str, changes: Changes) -> list[str]:
    tags = {"site": site.name, "pump": pump}
    days = [line("pump_daily", tags, day.values, day_start(day.date, site.zone)) for day in changes.days]
    return days + [_event_line(tags, event) for event in changes.events]


def _event_line(tags: dict[str, str], event: Event) -> str:
    fields: Values = {"message": event.message, "open": event.end is None, "end_ms": event.end or event.start}
    return line("pump_event", {**tags, "kind": event.kind, "signal": event.signal}, fields, event.start)
