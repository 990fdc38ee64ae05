"""What surrounds the panels: layout, variables, annotations and links."""

from collections.abc import Sequence

from grafana.generator.queries import CHOSEN, DATASOURCE, SITE, quoted, target
from slurrywatch.model.results import Json

_WIDTH = 24
_TAG = "slurrywatch"
_SEVERAL_TAG = "all pumps"
_ONE_TAG = "one pump"


def dashboard(
    name: str,
    title: str,
    span: tuple[str, str],
    variables: Sequence[Json],
    rows: Sequence[tuple[int, Sequence[Json]]],
    annotations: Sequence[Json] = (),
) -> Json:
    """Gives a dashboard whose default time range is `span`. Each row has a height, and panels that share its width."""
    panels: list[Json] = []
    top = 0
    for height, row in rows:
        width = _WIDTH // len(row)
        for index, panel in enumerate(row):
            place = {"x": index * width, "y": top, "w": width, "h": height}
            panels.append({"id": len(panels) + 1, "gridPos": place, **panel})
        top += height
    own_tag = _SEVERAL_TAG if any(variable["multi"] for variable in variables) else _ONE_TAG
    return {
        "uid": f"slurrywatch-{name}",
        "title": title,
        "tags": [_TAG, own_tag],
        "schemaVersion": 42,
        "timezone": "browser",
        "graphTooltip": 1,
        "refresh": "5m",
        "time": {"from": span[0], "to": span[1]},
        "links": [_links(tag, keep_choice=tag == own_tag) for tag in (_SEVERAL_TAG, _ONE_TAG)],
        "templating": {"list": list(variables)},
        "annotations": {"list": list(annotations)},
        "panels": panels,
    }


def _links(tag: str, *, keep_choice: bool) -> Json:
    """Links to the dashboards with that tag. One for a single pump would keep a choice of All, and mix the pumps."""
    look = {"title": "", "asDropdown": False, "targetBlank": False, "icon": "dashboard", "tooltip": ""}
    return {"type": "dashboards", "tags": [_TAG, tag], "includeVars": keep_choice, "keepTime": False, **look}


def site_and_pump(*, several: bool) -> list[Json]:
    """Gives the variables that choose sites and pumps: one of each, or `several`."""
    return [_variable("site", "", several), _variable("pump", f" WHERE {SITE}", several)]


def _variable(tag: str, where: str, several: bool) -> Json:
    everything = {"allValue": ".*", "current": {"text": "All", "value": "$__all"}}
    return {
        "type": "query",
        "name": tag,
        "label": tag.capitalize(),
        "datasource": DATASOURCE,
        "query": f'SHOW TAG VALUES FROM "pump_status" WITH KEY = "{tag}"{where}',
        "refresh": 1,
        "sort": 1,
        "multi": several,
        "includeAll": several,
        **(everything if several else {}),
    }


def annotation(name: str, hue: str, measurement: str, where: str, *, shown: bool = True) -> Json:
    """Gives a layer that shows a measurement's points as spans on the charts.

    Its query has no earliest time, since what began before the range may reach into it.
    """
    columns = {"titleColumn": "title", "textColumn": "message", "tagsColumn": "kind", "timeEndColumn": "end_ms"}
    query = f'SELECT {quoted(*columns.values())} FROM "{measurement}" WHERE {CHOSEN} AND {where}'
    settings = target(f"{query} AND time <= ${{__to}}ms ORDER BY time DESC LIMIT 1000")
    del settings["resultFormat"]
    settings |= {"refId": "Anno", "fromAnnotations": True, "textEditor": True}
    settings |= {key: f"{measurement}.{column}" for key, column in columns.items()}
    return {"name": name, "enable": shown, "iconColor": hue, "datasource": DATASOURCE, "target": settings}
