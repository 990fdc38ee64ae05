"""The kinds of panel, and how their fields look."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from grafana.generator.queries import DATASOURCE
from slurrywatch.model.results import Json
from slurrywatch.model.time import HOUR_MS, MINUTE_MS

# Without it, Grafana takes an XY chart for the old format and wrecks its options.
PLUGIN_VERSION = "12.4.0"
HIDDEN = {"legend": True, "tooltip": False, "viz": False}
DASHED = {"fill": "dash", "dash": [8, 6]}

DAILY = {"insertNulls": 36 * HOUR_MS, "showPoints": "auto", "lineWidth": 2}  # A missing day is a gap.
DAILY_BARS = {
    "axisSoftMin": 0,
    "drawStyle": "bars",
    "barAlignment": 1,
    "fillOpacity": 80,
    "stacking": {"mode": "normal", "group": "A"},
}
SAMPLED = {"spanNulls": 20 * MINUTE_MS}  # Imported history has a point every quarter of an hour.

_NARROWEST_COLUMN = 70  # Pixels. Grafana's own 150 would push most tables off a laptop's screen.
_LEGEND = {"showLegend": True, "displayMode": "list", "placement": "bottom", "calcs": []}


class Cell(NamedTuple):
    """A column of a table."""

    field: str
    title: str
    look: Mapping[str, Any] = {}


def override(name: str, look: Mapping[str, Any]) -> Json:
    """Gives the settings that make one field look different from the panel's others."""
    properties = [{"id": key, "value": value} for key, value in look.items()]
    return {"matcher": {"id": "byName", "options": name}, "properties": properties}


def colour(name: str) -> Json:
    """Gives the look of a field with a fixed colour."""
    return {"color": {"mode": "fixed", "fixedColor": name}}


def number(unit: str, decimals: int = 0) -> Json:
    """Gives the look of a number, in one of Grafana's units."""
    return {"unit": unit, "decimals": decimals}


def width(pixels: int) -> Json:
    """Gives the look of a column with a fixed width. Those without one share the rest of the table equally."""
    return {"custom.width": pixels}


def value_labels(states: Mapping[str, tuple[str, str]]) -> Json:
    """Gives the look of a field whose values each show as a text and a colour."""
    options = {key: {"text": text, "color": hue, "index": i} for i, (key, (text, hue)) in enumerate(states.items())}
    return {"mappings": [{"type": "value", "options": options}]}


def timeseries(
    title: str, about: str, unit: str, style: Json, targets: Sequence[Json], overrides: Sequence[Json] = ()
) -> Json:
    """Gives a panel that draws its queries against time."""
    options = {"legend": _LEGEND, "tooltip": {"mode": "multi", "sort": "desc"}}
    defaults = {"unit": unit, "color": {"mode": "palette-classic"}, "custom": style}
    return _panel("timeseries", title, about, targets, options, defaults, overrides)


def state_timeline(title: str, about: str, query: Json, states: Mapping[str, tuple[str, str]], style: Json) -> Json:
    """Gives a panel of coloured bands, with a text and a colour for each state."""
    options = {"mergeValues": True, "showValue": "auto", "alignValue": "left", "rowHeight": 0.9, "perPage": 20}
    tips = {"legend": {**_LEGEND, "showLegend": False}, "tooltip": {"mode": "single", "sort": "none"}}
    defaults = {**colour("gray"), **value_labels(states), "custom": {"fillOpacity": 80, "lineWidth": 0, **style}}
    return _panel("state-timeline", title, about, [query], options | tips, defaults, [])


def table(title: str, about: str, query: Json, cells: Sequence[Cell], worst_by: str | None = None) -> Json:
    """Gives a table sorted by `worst_by`, highest first. That and the time are hidden unless in `cells`."""
    shown = [cell.field for cell in cells]
    hidden = {name: True for name in ("Time", worst_by) if name and name not in shown}
    order = {"indexByName": {name: index for index, name in enumerate(shown)}, "excludeByName": hidden}
    steps: list[Json] = [{"id": "sortBy", "options": {"sort": [{"field": worst_by, "desc": True}]}}] if worst_by else []
    steps.append({"id": "organize", "options": {**order, "renameByName": {}}})
    columns = {"align": "auto", "cellOptions": {"type": "auto"}, "inspect": False, "wrapHeaderText": True}
    defaults = {"noValue": "–", "custom": columns | {"minWidth": _NARROWEST_COLUMN}}
    overrides = [override(cell.field, {"displayName": cell.title, **cell.look}) for cell in cells]
    panel = _panel(
        "table", title, about, [query], {"showHeader": True, "cellHeight": "sm", "frameIndex": 0}, defaults, overrides
    )
    return panel | {"transformations": steps}


def xy_chart(
    title: str, about: str, query: Json, series: Mapping[str, tuple[str, str]], overrides: Sequence[Json]
) -> Json:
    """Gives a panel that draws one field against another.

    Each series is an x and a y of the one query, so an absent curve cannot shift the others' frames.
    """
    entries = [
        {"name": {"fixed": name}, "frame": _matching("byIndex", 0)}
        | {"x": _matching("byName", x), "y": _matching("byName", y)}
        for name, (x, y) in series.items()
    ]
    options = {"mapping": "manual", "series": entries, "legend": _LEGEND, "tooltip": {"mode": "single", "sort": "none"}}
    style = {"show": "lines", "lineWidth": 2, "pointSize": {"fixed": 5}, "pointShape": "circle", "fillOpacity": 50}
    defaults = {"color": {"mode": "palette-classic"}, "custom": style}
    return _panel("xychart", title, about, [query], options, defaults, overrides)


def _matching(kind: str, wanted: str | int) -> Json:
    return {"matcher": {"id": kind, "options": wanted}}


def _panel(
    kind: str, title: str, about: str, targets: Sequence[Json], options: Json, defaults: Json, overrides: Sequence[Json]
) -> Json:
    return {
        "type": kind,
        "title": title,
        "description": about,
        "pluginVersion": PLUGIN_VERSION,
        "datasource": DATASOURCE,
        "targets": [{"refId": chr(ord("A") + index), **target} for index, target in enumerate(targets)],
        "options": options,
        "fieldConfig": {"defaults": defaults, "overrides": list(overrides)},
    }
