import csv
import io
import json
import shutil
import time
from contextlib import closing
from datetime import date, timedelta

import numpy as np
import pytest

from slurrywatch.alerts.alarm import Kind
from slurrywatch.api.result import AnalysisResult
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.frames import Frame, Layout, PumpSignal
from slurrywatch.model.signals import Quality, Signal
from slurrywatch.services.analyze import analyze_history
from slurrywatch.services.importing import import_exports
from slurrywatch.services.plant_state import PlantState
from slurrywatch.services.status_json import fleet_json
from slurrywatch.store.database import open_store
from slurrywatch_sim.spec import PumpSpec
from tests.plants import config_from, read_csv, slurrywatch, write_plant
from tests.web.visits import chart_specs, client_of, configured, json_of, raise_alarm, text_of

LOG = "/api/pumps/B-2/maintenance"


def trace(html, y_title, name):
    (spec,) = [spec for spec in chart_specs(html) if spec["layout"]["yaxis"]["title"].get("text") == y_title]
    return next(one for one in spec["data"] if one["name"] == name)


def without_hindsight(rows):
    """The store's hindsight waits for today to finish, while `analyze` takes its last day to be over."""
    return [{name: cell for name, cell in row.items() if "hindsight" not in name} for row in rows]


@pytest.mark.slow
async def test_page_json_download_status_and_report_give_the_same_figures(plant, tmp_path):
    config = configured(plant)
    AnalysisResult(analyze_history(config, [plant / "history.csv"])).write(tmp_path)
    rows = [row for row in read_csv(tmp_path / "daily.csv") if row["pump"] == "B-2"]
    losses = [float(row["head_loss_pct"]) for row in rows if row["head_loss_pct"]]
    async with client_of(config) as client:
        fleet, pump = await json_of(client, "/api/fleet"), await json_of(client, "/api/pumps/B-2")
        page, download = await text_of(client, "/pumps/B-2"), await text_of(client, "/pumps/B-2/daily.csv")
        assert ",B-2,wear_limit," in await text_of(client, "/pumps/B-2/events.csv")
        pumps = await text_of(client, "/pumps.csv")
        assert (await client.get("/pumps/C-3")).status == 404
    assert [(one["pump"], one["health"]) for one in fleet["pumps"]] == [("B-2", "limit"), ("A-1", "unproven")]
    downloaded = list(csv.DictReader(io.StringIO(download.removeprefix("\ufeff"))))
    assert without_hindsight(downloaded) == without_hindsight(rows)
    assert list(csv.DictReader(io.StringIO(pumps.removeprefix("\ufeff")))) == read_csv(tmp_path / "pumps.csv")[::-1]
    assert [day["head_loss_pct"] for day in pump["days"] if "head_loss_pct" in day] == losses
    assert pump["wear"]["head_loss_pct"] == losses[-1]
    report = (tmp_path / "report.html").read_text().partition('id="pump-A-1"')[0]
    for html, own_rows in ((page, downloaded), (report, rows)):
        drawn = [value for value in trace(html, "Head lost, %", "Head lost")["y"] if value is not None]
        assert drawn == pytest.approx([float(row["head_loss_pct_hindsight"]) for row in own_rows], abs=0.006)
        assert f"lost {losses[-1]:.1f} % of head" in html
    assert json.loads(slurrywatch("status", plant / "plant.toml", "--json").stdout)["pumps"] == fleet["pumps"]
    assert "Nothing has been polled" in slurrywatch("status", plant / "plant.toml").stdout


async def test_us_units_money_and_the_sites_zone(plant):
    config = configured(plant, site='timezone = "Asia/Tokyo"\nunits = "us"\nenergy_price = 0.1\ncurrency = "<b>$"')
    async with client_of(config) as client:
        logged = await client.post(LOG, json={"kind": "impeller", "when": "2025-03-14T23:30:00Z"})
        assert (await logged.json())["time"] == "2025-03-15T08:30:00+09:00"
        page, pump = await text_of(client, "/pumps/B-2"), await json_of(client, "/api/pumps/B-2")
    duty, drawn = pump["evidence"]["curves"]["duty"], trace(page, "Head, ft", "Where it runs")
    assert drawn["x"] + drawn["y"] == pytest.approx([duty["flow_m3_h"] * 4.40287, duty["head_m"] / 0.3048], rel=1e-4)
    assert "15 Mar 2025 08:30" in page
    assert " &lt;b&gt;$" in page and "<b>$" not in page


def test_old_data_never_reads_as_healthy_or_live(plant):
    config, now = configured(plant), round(time.time() * 1000)
    layout = Layout((PumpSignal("A-1", Signal.FLOW, "m3/h"), PumpSignal("A-1", Signal.SPEED, "rpm")))
    frame = Frame(now, layout, np.array([2000.0, np.nan]), np.array([Quality.GOOD, Quality.TIMEOUT], np.uint8))
    with closing(open_store(config.site.state_dir)) as db:
        fresh, old = (fleet_json(PlantState(db, config, frame, now + age))["pumps"][1] for age in (0, 5 * 86_400_000))
    assert fresh["health"] == "unproven"
    assert fresh["live"]["signals"]["speed"] == {"value": None, "unit": "rpm", "quality": "timeout"}
    assert (old["health"], old["live"], old["wear"]) == ("unknown", None, fresh["wear"])


async def test_alerts_are_shelved_and_a_critical_one_comes_before_wear(plant):
    config = configured(plant)
    rebuilt = date.today() - timedelta(33)
    text = (plant / "plant.toml").read_text().replace('limit = "10 %"', f'limit = "60 %"\nlast_rebuild = {rebuilt}')
    config = config_from(plant, text)
    shutil.rmtree(config.site.state_dir)
    import_exports(config, [plant / "history.csv"])
    async with client_of(config) as client:
        assert (await json_of(client, "/api/fleet"))["pumps"][0]["pump"] == "B-2"
        raise_alarm(config, Kind.MOTOR_OVERLOAD, "A-1")
        assert (await json_of(client, "/api/fleet"))["pumps"][0]["pump"] == "A-1"
        for action, state in (("shelve", "shelved"), ("unshelve", "unacknowledged"), ("acknowledge", "acknowledged")):
            response = await client.post(f"/api/alerts/1/{action}", json={"by": "Kim", "for": "2 d"})
            assert (await response.json())["state"] == state


async def test_bad_input_is_explained_and_changes_nothing(plant):
    config = configured(plant)
    raise_alarm(config)
    async with client_of(config) as client:
        for path, body, status, words in (
            (LOG, '{"kind": "overhual"}', 400, 'did you mean "overhaul"'),
            (LOG, '{"kind": "overhaul", "date": "2025-01-01"}', 400, '"date" is not a field'),
            (LOG, '{"kind": "overhaul", "when": 5}', 400, "values are text"),
            (LOG, '{"kind": "recalibration"}', 400, "needs the signal"),
            (LOG, '{"kind": "impeller", "impeller_diameter": "900 in"}', 400, "cannot fit"),
            (LOG, "[" * 20_000, 400, "JSON object"),
            (LOG, json.dumps({"kind": "overhaul", "note": "x" * 40_000}), 413, "Large"),
            ("/api/pumps/C-3/maintenance", '{"kind": "overhaul"}', 404, "No pump"),
            ("/api/alerts/1/acknowledge", '{"by": " "}', 400, "your name"),
            ("/api/alerts/1/acknowledge", '{"by": "\\ud800"}', 400, "your name"),
            ("/api/alerts/7/acknowledge", '{"by": "Kim"}', 400, "no alert number 7"),
            ("/api/alerts/1/shelve", '{"by": "Kim", "for": "3"}', 400, "unit is missing"),
            ("/api/alerts/1/shelve", '{"by": "Kim", "for": "1 year"}', 400, "90 days"),
            ("/api/maintenance/7/remove", "", 400, "no entry 7"),
        ):
            response = await client.post(path, data=body, headers={"Content-Type": "application/json"})
            assert (response.status, words in (await response.json())["error"]) == (status, True), await response.text()
        pump = await json_of(client, "/api/pumps/B-2")
        assert (pump["maintenance"], pump["alerts"][0]["state"]) == ([], "unacknowledged")
        await client.post(LOG, json={"kind": "overhaul"})
        assert "Rebuilt, awaiting data" in (await json_of(client, "/api/pumps/B-2"))["verdict"]


@pytest.mark.parametrize(
    ("days", "method", "words"),
    [(3, "trend", "the baseline has 3 of 7 days"), (3, "paper", "3 of 7 days"), (10, "paper", "Head lost to wear")],
)
async def test_first_days_and_the_papers_method(tmp_path, days, method, words):
    start = (time.time() // 86400 - days) * 86400
    file, history = write_plant(tmp_path, [PumpSpec(stops_per_week=0)], days, step=600, start=start)
    file.write_text(file.read_text().replace("baseline_days", f'method = "{method}"\nbaseline_days'))
    config = configured(tmp_path)
    async with client_of(config) as client:
        for path in ("/", "/pumps/P-101"):
            assert "No steady running has been recorded." in await text_of(client, path)
        import_exports(config, [history])
        AnalysisResult(analyze_history(config, [history])).write(tmp_path)
        for html in (await text_of(client, "/pumps/P-101"), (tmp_path / "report.html").read_text()):
            assert words in html and "four-plot" in html


async def test_a_large_fleet_comes_in_pages_and_health_follows_the_polls(tmp_path):
    write_plant(tmp_path, [PumpSpec(id=f"P-{number:02}") for number in range(60)], days=0.01)
    status = AgentStatus(polling_until=time.monotonic() + 600, room_seconds=7200)
    async with client_of(configured(tmp_path), status) as client:
        pages = [await text_of(client, f"/?page={page}") for page in ("x", "2", "99")]
        assert [page.count('class="pump-row') for page in pages] == [50, 10, 10]
        assert "All 60 pumps have no current verdict" in pages[0]
        assert "The store has room until at least" in pages[0]
        assert (await client.get("/healthz")).status == 200
        status.polling_until = 0
        assert (await client.get("/healthz")).status == 503
