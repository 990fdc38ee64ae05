"""The trends of the raw signals, the margins, and the site's units."""

import re
from datetime import date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from slurrywatch.analysis.signal_trends import MOST_READINGS, Thinner, signal_trends
from slurrywatch.api.result import AnalysisResult
from slurrywatch.model.messages import Message
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.services.analyze import analyze_history
from slurrywatch.text.sentences import Locale, sentence
from slurrywatch.text.site_units import Conversion
from slurrywatch.web.signal_period import SignalPeriod
from tests.web.visits import chart_specs, client_of, configured, json_of, text_of

US = 'timezone = "UTC"\nunits = "us"'


def signal_trace(html, unit):
    panel = re.search(r'id="(pump-B-2-)?signals"', html)
    specs = chart_specs(html[panel.start() :])
    return next(spec["data"][0] for spec in specs if spec["layout"]["yaxis"]["title"].get("text") == unit)


def median(trace):
    return np.nanmedian(np.array(trace["y"], float))


def test_a_year_of_minutes_is_thinned_and_keeps_its_step_and_gap_but_no_spike():
    zone = ZoneInfo("America/Santiago")
    minute = np.arange(365 * 1440)
    flow = np.where(minute < 200 * 1440, 1.0, 1.12)
    flow[minute % 997 == 0] = 50
    flow[100 * 1440 - 60 : 103 * 1440 + 120] = np.nan
    time = int(datetime(2025, 1, 1, tzinfo=zone).timestamp() * 1000) + minute * 60_000
    year, thinner = Samples(time, {Signal.FLOW: flow}), Thinner()
    chunks = [year[start : start + 50_000] for start in range(0, len(year), 50_000)]
    assert sum(map(len, thinner.watch(chunks))) == len(year)
    assert MOST_READINGS / 2 < len(thinner.kept) <= MOST_READINGS
    trends = signal_trends(thinner.kept, [Signal.FLOW, Signal.POWER], zone)
    assert (trends.start, trends.step, list(trends.medians)) == (datetime(2025, 1, 1), 86_400_000, [Signal.FLOW])
    np.testing.assert_array_equal(trends.medians[Signal.FLOW], [1] * 100 + [np.nan] * 3 + [1] * 97 + [1.12] * 165)


async def test_the_page_and_the_reports_draw_the_readings_in_the_sites_units(plant, tmp_path):
    config = configured(plant, site=US)
    AnalysisResult(analyze_history(config, [plant / "history.csv"])).write(tmp_path)
    async with client_of(config) as client:
        days = (await json_of(client, "/api/pumps/B-2"))["days"]
        month, day = await text_of(client, "/pumps/B-2"), await text_of(client, "/pumps/B-2?days=1")
        past = await text_of(client, f"/pumps/B-2?days=2&until={days[5]['date']}")
        served = await text_of(client, "/report.html")
        assert "No readings are stored" in await text_of(client, "/pumps/B-2?until=2001-01-01")
    gpm = np.median([one["flow_m3_h"] for one in days if "flow_m3_h" in one]) * 4.40287
    for html in (month, served, (tmp_path / "report.html").read_text()):
        flow = signal_trace(html, "gpm")
        assert (flow["dx"], len(flow["y"])) == (2 * 3_600_000, pytest.approx(360, abs=1))
        assert median(flow) == pytest.approx(gpm, rel=0.03)
    assert (signal_trace(day, "gpm")["dx"], len(signal_trace(day, "gpm")["y"])) == (600_000, 144)
    assert signal_trace(past, "rpm")["x0"] == f"{days[4]['date']} 00:05:00"


async def test_the_margins_and_the_energy_so_far_are_those_of_the_json(plant):
    async with client_of(configured(plant, site=US)) as client:
        page, days = await text_of(client, "/pumps/B-2"), (await json_of(client, "/api/pumps/B-2"))["days"]
    last = [day for day in days if "flow_m3_h" in day][-1]
    tiles = dict(re.findall(r'<dt>([^<]*)</dt><dd>\s*<b class="figure">([^<]*)', page))
    assert tiles["Extra speed"] == f"{last['extra_speed_pct']:.1f} %"
    assert tiles["Motor load"] == f"{last['motor_load_pct']:.0f} %"
    assert tiles["Specific energy"] == f"{last['energy_kwh_t'] * 0.907185:.2f} kWh/ston"
    (lost,) = [spec["data"] for spec in chart_specs(page) if spec["layout"]["yaxis"]["title"].get("text") == "MWh"]
    totals = last["energy_lost_to_date_kwh"], last["energy_lost_wear_to_date_kwh"]
    assert [1000 * line["y"][-1] for line in lost] == pytest.approx(totals, rel=1e-3)


@pytest.mark.parametrize(
    ("query", "period"),
    [
        ({"days": "0", "until": "2026-03-01"}, (1, date(2026, 3, 1))),
        ({"days": "9" * 5000, "until": "9999-12-31"}, (730, None)),
        ({"days": "-3", "until": "March"}, (30, None)),
    ],
)
def test_a_mistyped_period_gives_the_nearest(query, period):
    assert SignalPeriod.from_query(query) == period


@pytest.mark.parametrize(
    ("code", "value", "metric", "us"),
    [
        ("past_limit_vibration", 12.7, "12.7 mm/s", "0.50 in/s"),
        ("past_limit_bearing_temperature", 100, "100 °C", "212 °F"),
        ("trend_bearing_temperature", 5, "5 °C", "9 °F"),
        ("past_limit_gland_pressure", 69, "69 kPa", "10.0 psi"),
        ("past_limit_gland_flow", 37.9, "37.9 l/min", "10.0 gpm"),
    ],
)
def test_bearings_and_gland_follow_the_sites_units(code, value, metric, us):
    message = Message(code, pump="P-1", signal="vibration", value=value, limit=1.0, per_week=value)
    assert f" {metric}" in sentence(message, Locale())
    assert f" {us}" in sentence(message, Locale(units="us"))


def test_every_signal_has_a_unit_of_its_own_kind():
    for signal in Signal:
        for system in ("metric", "us"):
            assert Conversion.of_signal(signal, system).shown.dimension == signal.spec.dimensions[0]
