"""The list of measurements and fields that ends docs/influxdb.md."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from slurrywatch.analysis import live
from slurrywatch.model.columns import Column
from slurrywatch.model.days import DAILY_COLUMNS
from slurrywatch.outputs.influx import curve_points, forecast_points, health_points, points
from slurrywatch.services import status_point
from slurrywatch.services.pump_rows import PUMP_COLUMNS

PAGE = Path(__file__).parents[2] / "docs/influxdb.md"
_GENERATED_FROM_HERE = "<!-- Everything below is written by `make dashboards`. -->\n"


class Measurement(NamedTuple):
    """One InfluxDB measurement, as the manual describes it."""

    name: str
    tags: str
    about: str
    columns: Sequence[Column]


MEASUREMENTS = (
    Measurement(
        "pump_sample",
        "site pump",
        "The mean of each `write_interval`, at its start. Imported history gives one minute in each quarter hour.",
        live.COLUMNS,
    ),
    Measurement(
        "pump_daily",
        "site pump",
        "One point a day, at local midnight; today's is rewritten every 15 minutes. It has every column of "
        "[`daily.csv`](results.md#dailycsv), and:",
        (*DAILY_COLUMNS, points.LIMIT, points.UNKNOWN),
    ),
    Measurement("pump_event", "site pump kind signal", "An [event](results.md), at its start.", points.EVENT_COLUMNS),
    Measurement(
        "pump_status",
        "site pump",
        "How the pump stands, every 15 minutes and when one of its alerts changes.",
        status_point.COLUMNS,
    ),
    Measurement(
        "pump_forecast",
        "site pump",
        "A point on the last day with figures, and weekly ones for 26 weeks, rewritten daily while there is a "
        f"forecast. Those over {forecast_points.REWRITTEN_DAYS} days old are out of date.",
        (*forecast_points.COLUMNS, points.UNKNOWN),
    ),
    Measurement(
        "pump_curve",
        "site pump",
        f"Once a day, {curve_points.POINTS} points a millisecond apart. Each has its number in `point`, and "
        "the fields `CURVE_QUANTITY`, such as `current_head_m`. Quantities have the units of `pump_sample`.",
        curve_points.COLUMNS,
    ),
    Measurement(
        "alert",
        "site pump kind subject",
        "An [alert](alerts.md), at the time it was raised; rewritten when it changes, and hourly while it is open. "
        "That of a source or the agent has no `pump`.",
        health_points.ALERT_COLUMNS,
    ),
    Measurement(
        "alert_status",
        "site pump kind subject",
        "The same alert at the time that it was sent, so the newest point of a series says how it stands now.",
        health_points.ALERT_STATUS_COLUMNS,
    ),
    Measurement("agent_health", "site", "Every 30 s.", health_points.AGENT_COLUMNS),
    Measurement("source_health", "site source", "Every 30 s, for each connection.", health_points.SOURCE_COLUMNS),
)
_DESCRIBED_IN: dict[str, tuple[str, Sequence[Column]]] = {
    "pump_status": ("[`pumps.csv`](results.md#pumpscsv)", PUMP_COLUMNS),
    "alert_status": ("`alert`", health_points.ALERT_COLUMNS),
}


def page_text() -> str:
    """Gives the page with its list of measurements written anew."""
    sections = ("\n".join(_section(measurement)) for measurement in MEASUREMENTS)
    return (
        PAGE.read_text("utf-8").partition(_GENERATED_FROM_HERE)[0]
        + _GENERATED_FROM_HERE
        + "".join(f"\n{section}\n" for section in sections)
    )


def _section(measurement: Measurement) -> Iterator[str]:
    yield f"### `{measurement.name}`\n\nTags: {_names(measurement.tags.split())}. {measurement.about}\n"
    yield from _curves() if measurement.columns is curve_points.COLUMNS else _fields(measurement)


def _curves() -> Iterator[str]:
    yield "| Curve | Meaning | Quantities |\n| --- | --- | --- |"
    first_with: dict[str, str] = {}
    for name, (about, quantities) in curve_points.CURVES.items():
        first = first_with.setdefault(_names(quantities), name)
        yield f"| `{name}` | {about} | {_names(quantities) if first == name else f'As `{first}`'} |"


def _fields(measurement: Measurement) -> Iterator[str]:
    """Describes the fields that the manual has not described elsewhere."""
    own = list(measurement.columns)
    if measurement.name == "pump_daily":
        own = [column for column in own if column not in DAILY_COLUMNS]
    elif measurement.name in _DESCRIBED_IN:
        place, columns = _DESCRIBED_IN[measurement.name]
        yield f"It has {_names(column.name for column in own if column in columns)} as in {place}, and:\n"
        own = [column for column in own if column not in columns]
    yield "| Field | Unit | Meaning |\n| --- | --- | --- |"
    yield from (f"| `{name}` | {unit} | {meaning} |" for name, unit, meaning in own)


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)
