"""Two real agents fill a real influxd, and every query of the dashboards is run against it."""

from contextlib import closing

import pytest

from grafana.generator.manual import MEASUREMENTS
from slurrywatch.outputs.influx import curve_points
from slurrywatch.store import results
from slurrywatch.store.database import open_store
from slurrywatch_sim.spec import Fault, PumpSpec, Repair
from tests.grafana.sites import fill, now
from tests.grafana.viewer import ALL, BOARDS, HOUR_MS, YEAR, Viewer, matched_names, panel_named, provisioning
from tests.peers import grafana_checks
from tests.peers.influxd import running_influxd

MINE, PIT = 'Mina "Ñ" (N/S), d\'Or=1', "North pit"
WORN = PumpSpec(
    wear_rate=0.0016,
    stops_per_week=0,
    repairs=(Repair(22.3, "impeller"),),
    bearings=("drive_end",),
    gland=True,
    faults=(Fault("density", 12, 12.3, 1, "frozen"),),
)
SOUND = PumpSpec(wear_rate=0, stops_per_week=0)
BARE = PumpSpec(id="P-201", system="pipeline", meter="none", curve_known=False, wear_rate=0, stops_per_week=0)
PLANTS = {MINE: ([WORN], 70), PIT: ([SOUND, BARE], 12)}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sites")
    with running_influxd(folder / "influxd") as influxd:
        fill(influxd, folder, PLANTS)
        influxd.mine_state = folder / "0/state"
        yield influxd


def viewers(server, board):
    choices = [([MINE], ["P-101"])]
    if all(variable["multi"] for variable in board["templating"]["list"]):
        choices += [([MINE, PIT], ["P-101", "P-201"]), (ALL, ALL)]
    ranges = [
        (now(), HOUR_MS),
        (now(), YEAR),
        (now() + YEAR - 24 * HOUR_MS, YEAR),
    ]  # The last is "This year" on 2 January.
    return [Viewer(server, *choice, *one) for choice in choices for one in ranges]


def every_query_has_data_in_every_column(server):
    for board in BOARDS.values():
        for viewer in viewers(server, board):
            for panel in board["panels"]:
                names = set()
                for target in panel["targets"]:
                    fields = viewer.fields(target, panel)
                    empty = [name for name, values in fields.items() if all(value is None for value in values)]
                    assert fields and not empty, (panel["title"], empty, viewer.expanded(target["query"]))
                    names |= fields.keys()
                assert matched_names(panel) <= names, panel["title"]
            for entry in board["annotations"]["list"]:
                (series,), target = viewer.series(entry["target"]), entry["target"]
                assert None not in [value for row in series["values"] for value in row], "Grafana drops such a row"
                mapped = {target[key] for key in ("titleColumn", "textColumn", "tagsColumn", "timeEndColumn")}
                assert mapped == {f"{series['name']}.{column}" for column in series["columns"][1:]}


def variables_offer_what_exists(server):
    for board in BOARDS.values():
        site, pump = board["templating"]["list"]
        assert Viewer(server, ALL, ALL, now()).choices(site) == [MINE, PIT]
        for sites, pumps in (([MINE], ["P-101"]), ([MINE, PIT], ["P-101", "P-201"]), (ALL, ["P-101", "P-201"])):
            assert Viewer(server, sites, ALL, now()).choices(pump) == pumps


def tables_show_their_columns_in_order_and_the_worst_first(server):
    viewer = Viewer(server, ALL, ALL, now())
    panels = [panel for board in BOARDS.values() for panel in board["panels"] if panel["type"] == "table"]
    # Upside down, so that only the sorting can put the worn pump first.
    columns = [{name: values[::-1] for name, values in viewer.panel(panel).items()} for panel in panels]
    shown = grafana_checks.transformed(zip((panel["transformations"] for panel in panels), columns, strict=True))
    for panel, table in zip(panels, shown, strict=True):
        assert list(table) == [override["matcher"]["options"] for override in panel["fieldConfig"]["overrides"]]
    fleet = shown[panels.index(panel_named("fleet", "Pumps, worst first"))]
    assert (fleet["site"], fleet["health"]) == ([MINE, PIT, PIT], ["warning", "unproven", "healthy"])
    assert fleet["open_alerts"][0] > 0
    assert fleet["rebuild_on"][0].startswith("20") and fleet["rebuild_on"][1] is None


def known(estimates):
    return [estimate.value for estimate in estimates if estimate.known]


def panels_show_what_the_agent_found(server):
    viewer = Viewer(server, [MINE], ["P-101"], now())
    with closing(open_store(server.mine_state)) as db:
        days, curves = results.days(db, "P-101"), results.evidence(db, "P-101")["curves"]
    losses = known(day.wear.head_loss_pct for day in days)
    wear = viewer.panel(panel_named("wear", "Head loss, limit and forecast"))
    assert (wear["Head loss"], set(wear["Limit"])) == (losses, {10})
    assert (
        wear["Forecast"][0] == pytest.approx(losses[-1], abs=0.2)
        and all(loss < 10 for loss in wear["Forecast"][:-1])
        and wear["Forecast"][-1] >= 10
    )
    assert wear["In hindsight"] == known(day.wear.head_loss_pct_hindsight for day in days)
    hours = viewer.panel(panel_named("wear", "Running hours to limit"))["Hours left"]
    assert hours == known(day.wear.running_hours_to_limit for day in days)
    layers = {entry["name"]: entry for entry in BOARDS["wear"]["annotations"]["list"]}
    with_lost = [name for name in layers if "signal_lost" in viewer.annotations("wear", name)["kind"]]
    assert (with_lost, layers["Lost signals"]["enable"]) == (["Lost signals"], False)
    assert set(viewer.annotations("wear", "Lost signals")["title"]) == {"Signal lost"}
    chart = viewer.panel(panel_named("performance", "Head: duty and preferred region"))
    assert chart["point"] == list(range(curve_points.POINTS))[::-1]
    assert chart["maker_head_m"][0] == pytest.approx(curves["maker"]["head_m"][-1], rel=0.02)
    assert all(now < new for now, new in zip(chart["current_head_m"], chart["baseline_head_m"], strict=True))
    plot = viewer.panel(panel_named("performance", "Four-plot: head coefficient against flow coefficient"))
    assert (
        min(plot["current_head_coefficient"])
        < sorted(plot["measured_head_coefficient"])[48]
        < max(plot["current_head_coefficient"])
    )
    past = Viewer(server, [MINE], ["P-101"], now() - 65 * 24 * HOUR_MS, HOUR_MS)
    assert 10 < max(filter(None, past.panel(panel_named("performance", "Head"))["Head"])) < 40
    assert set(filter(None, past.panel(panel_named("performance", "State"))["State"])) == {"running"}
    bare = Viewer(server, [PIT], ["P-201"], now()).panel(panel_named("performance", "Head: duty and preferred region"))
    assert set(bare["maker_head_m"]) == {None} and None not in bare["current_head_m"]


def the_rule_fires_for_a_silent_agent_alone(server):
    ((rule,),) = (group["rules"] for group in provisioning("alerting")["groups"])
    query, reduce, threshold = (step["model"] for step in rule["data"])
    assert (reduce["expression"], threshold["expression"]) == (query["refId"], reduce["refId"])
    assert (rule["condition"], reduce["reducer"]) == (threshold["refId"], "last")
    assert threshold["conditions"] == [{"evaluator": {"type": "lt", "params": [1]}}]

    def silent(moment):
        series = Viewer(server, ALL, ALL, moment, 1000 * rule["data"][0]["relativeTimeRange"]["from"]).series(query)
        return {one["tags"]["site"]: one["values"][-1][1] < 1 for one in series}

    heard = {row["site"]: row["time"] for row in server.query('SELECT last("pumps") FROM "agent_health" GROUP BY *')}
    assert [silent(moment)[site] for site, moment in heard.items()] == [False, False]
    for hours in (0.1, 150):
        assert silent(max(heard.values()) + round(hours * HOUR_MS)) == {MINE: True, PIT: True}


def the_manual_lists_whatever_was_written(server):
    fields = {one.name: {name: unit for name, unit, _ in one.columns} for one in MEASUREMENTS}
    written = {series["name"]: dict(series["values"]) for series in server.series("SHOW FIELD KEYS")}
    assert written.keys() == fields.keys()
    for name, named_types in written.items():
        types = {key.replace("_drive_end", ""): kind for key, kind in named_types.items()}
        assert types == {key: "string" if fields[name][key] in ("text", "date") else "float" for key in types}


def test_the_dashboards_on_two_sites(server, subtests):
    """One test, so that parallel workers do not each fill a server."""
    for check in (
        every_query_has_data_in_every_column,
        variables_offer_what_exists,
        tables_show_their_columns_in_order_and_the_worst_first,
        panels_show_what_the_agent_found,
        the_rule_fires_for_a_silent_agent_alone,
        the_manual_lists_whatever_was_written,
    ):
        with subtests.test(check.__name__):
            check(server)
