"""The dashboards as files: in step with their generator, and valid by Grafana's own schemas and unit ids."""

import copy
import functools
import itertools
import json
import re

import pytest
from jsonschema import Draft7Validator

from grafana.generator.files import FOLDER, dashboard_files
from grafana.generator.manual import PAGE, page_text
from tests.grafana.viewer import BOARDS, provisioning
from tests.peers import grafana_checks

PANELS = [panel for board in BOARDS.values() for panel in board["panels"]]
# Grafana's editor offers these, though its types leave them out.
UNTYPED = {"state-timeline": {"spanNulls"}}


def problems(name, value):
    return [error.message[:300] for error in Draft7Validator(grafana_checks.schemas()[name]).iter_errors(value)]


def looks(panel):
    """The field settings of the panel's defaults, and of each override on top of them."""
    defaults = panel["fieldConfig"]["defaults"]
    yield defaults
    for override in panel["fieldConfig"]["overrides"]:
        look = copy.deepcopy(defaults)
        for setting in override["properties"]:
            *groups, key = setting["id"].split(".")
            functools.reduce(dict.get, groups, look)[key] = setting["value"]
        yield look


def panel_problems(panel):
    kind = panel["type"].replace("-", "")
    found = problems(f"{kind}Options", panel["options"])
    for look in looks(panel):
        custom = {key: value for key, value in look["custom"].items() if key not in UNTYPED.get(panel["type"], ())}
        bare = {"type": panel["type"], "fieldConfig": {"defaults": {**look, "custom": {}}, "overrides": []}}
        found += problems(f"{kind}FieldConfig", custom) + problems("Dashboard", {"schemaVersion": 42, "panels": [bare]})
    return found


def test_the_files_are_what_the_generator_writes():
    on_disk = {path.name: path.read_text("utf-8") for path in FOLDER.iterdir()}
    assert on_disk == dashboard_files(), "run: python -m grafana.generator"
    assert PAGE.read_text("utf-8") == page_text(), "run: python -m grafana.generator"


def test_dashboards_and_panels_fit_grafanas_schemas():
    for board in copy.deepcopy(BOARDS).values():
        for annotation in board["annotations"]["list"]:
            del annotation["target"]  # The schema knows only the built-in datasource's.
        assert problems("Dashboard", board) == []
    assert {panel["title"]: found for panel in PANELS if (found := panel_problems(panel))} == {}
    for right, wrong in (('"points"', '"point"'), ("custom.lineWidth", "custom.lineWith"), ('"unit"', '"units"')):
        chart = next(panel for panel in PANELS if panel["type"] == "xychart")
        assert panel_problems(json.loads(json.dumps(chart).replace(right, wrong))), f"{wrong} went unnoticed"


def test_every_unit_is_one_of_grafanas_and_every_chart_has_one():
    units = {look["unit"] for panel in PANELS for look in looks(panel) if "unit" in look}
    assert {unit for unit in units if not re.fullmatch(r"suffix:\S+", unit)} <= grafana_checks.unit_ids()
    assert all("unit" in list(looks(panel))[-1] for panel in PANELS if panel["type"] in ("timeseries", "xychart"))


@pytest.mark.parametrize("name", BOARDS)
def test_ids_and_layout(name):
    board = BOARDS[name]
    assert (board["uid"], "id" in board) == (f"slurrywatch-{name}", False)
    for key in ("id", "title"):
        assert len({panel[key] for panel in board["panels"]}) == len(board["panels"])
    cells = []
    for panel in board["panels"]:
        x, y, width, height = (panel["gridPos"][key] for key in "xywh")
        cells += itertools.product(range(x, x + width), range(y, y + height))
        assert panel["description"] and panel["pluginVersion"].startswith("12.")
        assert len({target["refId"] for target in panel["targets"]}) == len(panel["targets"])
    assert sorted(cells) == list(itertools.product(range(24), range(len(cells) // 24))), "an overlap or a hole"
    text = json.dumps(board)
    assert set(re.findall(r"/d/([\w-]+)", text)) <= {other["uid"] for other in BOARDS.values()}
    (datasource,) = provisioning("datasources")["datasources"]
    expected = json.dumps({"type": datasource["type"], "uid": datasource["uid"]})
    assert set(re.findall(r'"datasource": (\{.*?\})', text)) == {expected}


def test_queries_are_portable_bounded_and_blind_to_withdrawn_values():
    for target in (target for panel in PANELS for target in panel["targets"]):
        query = target["query"]
        assert target["rawQuery"] is True and "${site:regex}" in query
        assert not re.search(r";|\b(SLIMIT|SOFFSET|SAMPLE\(|SHOW SERIES)", query, re.I), "InfluxDB 3 lacks it"
        if re.search('FROM "(pump_sample|agent_health|source_health)"', query):
            assert query.endswith("LIMIT 1") or "time > ${__to}ms - 400d" in query
        if re.search('FROM "pump_(daily|forecast)"', query):
            fields = re.findall(r'(?<!AS )"(\w+)"', query.partition(" FROM ")[0])
            assert all(f'"unknown" !~ /,{field},/' in query for field in fields if not field.startswith("removed_"))
    assert "pump_sample" not in json.dumps([BOARDS["wear"], BOARDS["fleet"]])


def test_no_link_carries_a_choice_of_several_pumps_to_a_dashboard_for_one():
    def takes_several(board):
        return all(variable["includeAll"] for variable in board["templating"]["list"])

    for board in BOARDS.values():
        reached = [(link, to) for link in board["links"] for to in BOARDS.values() if {*link["tags"]} <= {*to["tags"]}]
        assert sorted(to["uid"] for _, to in reached) == sorted(to["uid"] for to in BOARDS.values())
        assert all(link["includeVars"] == (takes_several(board) == takes_several(to)) for link, to in reached)


def test_every_table_fits_a_laptops_screen():
    """As Grafana lays one out: columns without a width share what is left, but each keeps its least width."""
    for panel in (panel for panel in PANELS if panel["type"] == "table"):
        room = 1220 * panel["gridPos"]["w"] / 24  # Pixels, in a window of 1,280.
        columns = [look["custom"] for look in list(looks(panel))[1:]]
        least = [column.get("minWidth", 150) for column in columns if "width" not in column]
        assert sum(column.get("width", 0) for column in columns) + len(least) * max(least) <= room, panel["title"]
