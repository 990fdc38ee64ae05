"""Does to a query what Grafana does: expands its variables and macros, and names the fields of the answer."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import yaml

FOLDER = Path(__file__).parents[2] / "grafana"
BOARDS = {path.stem: json.loads(path.read_bytes()) for path in sorted(FOLDER.glob("dashboards/*.json"))}
ALL = "$__all"
HOUR_MS, YEAR = 3_600_000, 365 * 86_400_000
_INTERVALS = {HOUR_MS: "10s", YEAR: "6h"}  # Grafana's choice for 1,000 points, with the datasource's floor.


def provisioning(kind):
    return yaml.safe_load((FOLDER / "provisioning" / kind / "slurrywatch.yaml").read_bytes())


def panel_named(board, title):
    (panel,) = (panel for panel in BOARDS[board]["panels"] if panel["title"] == title)
    return panel


def _as_regex(choice):
    if choice == ALL:
        return ".*"
    escaped = [re.sub(r"[\\^$*+?.()|[\]{}/]", r"\\\g<0>", value) for value in choice]
    return escaped[0] if len(escaped) == 1 else f"({'|'.join(escaped)})"


@dataclass
class Viewer:
    """`site` and `pump` are lists of values, or ALL."""

    server: object
    site: object
    pump: object
    end: int
    span: int = YEAR

    def expanded(self, query, least_interval=None):
        start, interval = self.end - self.span, _INTERVALS.get(self.span)
        macros = {
            "${site:regex}": _as_regex(self.site),
            "${pump:regex}": _as_regex(self.pump),
            "${__from}": str(start),
            "${__to}": str(self.end),
            "$timeFilter": f"time >= {start}ms and time <= {self.end}ms",
            "$__interval": least_interval if least_interval and self.span == HOUR_MS else interval,
        }
        return re.sub(r"\$\{[^}]*\}|\$\w+", lambda found: macros[found[0]], query)

    def series(self, target, panel=None):
        return self.server.series(self.expanded(target["query"], (panel or {}).get("interval")))

    def fields(self, target, panel=None):
        """Values by display name."""
        series = self.series(target, panel)
        if target.get("resultFormat") == "time_series":
            return dict(line for one in series for line in _named(target["alias"], one))
        rows = [
            {"Time": time, **one.get("tags", {}), **dict(zip(one["columns"][1:], values, strict=True))}
            for one in series
            for time, *values in one["values"]
        ]
        return {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}

    def panel(self, panel):
        return {name: values for target in panel["targets"] for name, values in self.fields(target, panel).items()}

    def annotations(self, board, name):
        (entry,) = (entry for entry in BOARDS[board]["annotations"]["list"] if entry["name"] == name)
        return self.fields(entry["target"])

    def choices(self, variable):
        return [value for series in self.series(variable) for _, value in series["values"]]


def _named(alias, series):
    assert len(series["columns"]) == 2 or "$col" in alias, "one alias would name several columns"
    name = re.sub(r"\$tag_(\w+)", lambda found: series["tags"][found[1]], alias)
    for place, column in enumerate(series["columns"][1:], 1):
        yield name.replace("$col", column), [row[place] for row in series["values"]]


def matched_names(panel):
    """Every field that the panel's settings refer to."""
    overrides = panel["fieldConfig"]["overrides"]
    names = {override["matcher"]["options"] for override in overrides}
    names |= {one["value"] for each in overrides for one in each["properties"] if one["id"] == "custom.fillBelowTo"}
    names |= {entry[axis]["matcher"]["options"] for entry in panel["options"].get("series", []) for axis in "xy"}
    for step in panel.get("transformations", []):
        options = step["options"]
        names |= {*options.get("indexByName", ()), *options.get("excludeByName", ())}
        names |= {key["field"] for key in options.get("sort", ())}
    return names | set(re.findall(r"__data\.fields\.(\w+)", json.dumps(overrides)))
