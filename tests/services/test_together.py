import asyncio
import json
import re
from contextlib import closing
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from slurrywatch.analysis.live import live_values
from slurrywatch.api.result import AnalysisResult
from slurrywatch.config.load import load_config
from slurrywatch.model.frames import Layout, PumpSignal
from slurrywatch.services.analyze import analyze_history
from slurrywatch.services.importing import import_exports
from slurrywatch.services.plant_state import PlantState
from slurrywatch.services.together import in_analysis, in_plant
from slurrywatch.sources.maintenance_log import read_maintenance_log
from slurrywatch.store.database import open_store
from slurrywatch.web.pages import pump_page
from slurrywatch.web.signal_period import SignalPeriod
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.live import serving_plant
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import Line, PumpSpec
from tests.plants import START, config_from, slurrywatch, write_config, write_plant

DUTY = PumpSpec(stops_per_week=0, meter="power", wear_rate=0)
STAGE = replace(DUTY, id="A", system="pipeline", vfd=False)
TRAIN = Line((STAGE, replace(STAGE, id="B", wear_rate=0.006), replace(STAGE, id="C", vfd=True)))
BETWEEN_STAGES = r'.*"[AB]\.discharge_pressure".*\n'


@pytest.fixture(scope="module")
def train(tmp_path_factory):
    config, history = write_plant(tmp_path_factory.mktemp("train"), [TRAIN], 16, step=900)
    return config.read_text(), history, analyze_history(load_config(config), [history])


def last_day(analysis, pump):
    return analysis.records[pump].with_data[-1]


def live(config, pump, row):
    """The pump's figures for a poll that holds this row of a history."""
    uses = [(one, signal) for one in config.monitored.values() for signal in one.model.measured]
    layout = Layout(tuple(PumpSignal(one.id, signal, one.units[signal]) for one, signal in uses))
    table = np.array([[row[one.tags[signal]] for one, signal in uses]], dtype=float)
    own = config.monitored[pump]
    return live_values(own.model, own.samples_in(layout, np.array([0]), table))[0]


def test_a_train_shows_its_shares_and_its_most_worn_stage(train, tmp_path):
    *_, analysis = train
    (shown,) = in_analysis(analysis).trains
    assert shown.most_worn.code == "most_worn_stage" and shown.most_worn.values["pump"] == "B"
    assert shown.heads_m["B"] < shown.heads_m["A"] < shown.heads_m["C"]
    assert all(last_day(analysis, pump).means.hours_used > 20 for pump in "ABC")
    AnalysisResult(analysis).write(tmp_path)
    assert "B is the most worn stage" in (tmp_path / "report.html").read_text("utf-8")


def test_stages_that_are_taken_for_parallel_pumps_are_not_cut(train, tmp_path):
    text, history, _ = train
    table = pl.read_csv(history, n_rows=96)
    table = table.with_columns(pl.col(f"{pump}.discharge_pressure").alias(f"after {pump}") for pump in "AB")
    table.write_csv(tmp_path / "own.csv")
    config = config_from(tmp_path, re.sub(r'(suction_pressure.*)"([AB])\.discharge_pressure"', r'\1"after \2"', text))
    assert config.monitored["A"].model.on_same_meter == ("B", "C")
    analysis = analyze_history(config, [tmp_path / "own.csv"])
    assert all(last_day(analysis, pump).means.hours_used > 20 for pump in "ABC")


def test_an_ungauged_train_gives_the_sum_of_its_stages_and_no_stage_a_head(train, tmp_path):
    text, history, gauged = train
    config = config_from(tmp_path, re.sub(BETWEEN_STAGES, "", text))
    analysis = analyze_history(config, [history])
    assert list(analysis.records) == ["A_to_C"] and not analysis.records["A_to_C"].events_of("setup_doubt")
    whole, stages = last_day(analysis, "A_to_C"), [last_day(gauged, pump) for pump in "ABC"]
    assert whole.means.head_m == pytest.approx(sum(day.means.head_m for day in stages), rel=0.005)
    assert whole.means.energy_kwh == pytest.approx(sum(day.means.energy_kwh for day in stages), rel=0.005)
    as_new = sum(day.means.head_m / (1 - day.wear.head_loss_pct.value / 100) for day in stages)
    assert 0 < whole.wear.head_loss_pct.low < 100 * (1 - whole.means.head_m / as_new) < whole.wear.head_loss_pct.high

    import_exports(config, [history])
    with closing(open_store(config.site.state_dir)) as db:
        plant = PlantState.from_store(db, config)
        (shown,) = in_plant(plant, plant.fleet()).ungauged
        assert "In series: A, B and C" in "".join(pump_page(plant, config.monitored["A_to_C"], False, SignalPeriod()))
    powers = [stage["power_kw"] for stage in shown.last_duty["stages"].values()]
    assert powers == pytest.approx([day.means.shaft_power_kw for day in stages], rel=0.005)


def test_an_ungauged_train_gives_no_figure_while_a_stage_stands(train, tmp_path):
    text, history, _ = train
    config = config_from(tmp_path, re.sub(BETWEEN_STAGES, "", text))
    row = pl.read_csv(history, n_rows=9).row(-1, named=True)
    assert live(config, "A_to_C", row).head_vs_maker_pct == pytest.approx(100, abs=5)
    for stop in ({"B.speed": 0}, {"B.power": 0}):
        figures = live(config, "A_to_C", row | stop)
        assert figures.state == "missing" and np.isnan(figures.head_vs_maker_pct)


def test_parallel_pumps_on_one_meter_use_only_the_times_when_one_runs_alone(tmp_path):
    pair = Line((DUTY, replace(DUTY, id="P-102")), "standby", turn_days=50)
    path, history = write_plant(tmp_path, [pair], 3, step=900)
    config, table = load_config(path), pl.read_csv(history)
    duty, spare = ("P-101", "P-102") if table["P-101.speed"][0] > 0 else ("P-102", "P-101")
    alone = last_day(analyze_history(config, [history]), duty).means
    both = pl.int_range(pl.len()) % 96 < 32  # The first eight hours of each day.
    changes = {f"{spare}.{signal}": pl.col(f"{duty}.{signal}") for signal in ("speed", "power")}
    changes["P-101.flow"] = 2 * pl.col("P-101.flow")
    table = table.with_columns(pl.when(both).then(new).otherwise(name).alias(name) for name, new in changes.items())
    table.write_csv(history)

    analysis = analyze_history(config, [history])
    day = last_day(analysis, duty)
    assert (day.filters.removed_shared_flow, day.means.hours_running) == (32, 24)
    assert day.means.flow_m3_h == pytest.approx(alone.flow_m3_h, rel=0.05)
    assert day.means.energy_kwh == pytest.approx(alone.energy_kwh, rel=0.001)
    assert not analysis.records[spare].with_data and not any(record.events for record in analysis.records.values())
    assert "note_shared_flow" in [note.code for note in analysis.records[duty].notes()]
    assert in_analysis(analysis).pairs[0].on_duty == {duty: True, spare: False}
    together, single = (live(config, duty, table.row(row, named=True)) for row in (10, 50))
    assert (together.state, single.state) == ("shared_flow", "running")
    assert np.isnan(together.efficiency_pct) and np.isnan(together.flow_m3_h)


def test_work_on_one_stage_is_no_rebuild_of_an_ungauged_train(train, tmp_path):
    config = config_from(tmp_path, re.sub(BETWEEN_STAGES, "", train[0]))
    (tmp_path / "log.csv").write_text("date,pump,kind\n2025-03-05,b,overhaul\n2025-03-09,A_to_C,overhaul\n")
    entries, (note,) = read_maintenance_log(config, tmp_path / "log.csv", 1_800_000_000_000)
    assert len(entries["A_to_C"]) == 1 and "single stages of A_to_C" in note


async def test_an_ungauged_train_is_polled_as_one(tmp_path):
    plant = Plant([TRAIN], START)
    async with serving_plant(plant) as ports:
        path = write_config(tmp_path, re.sub(BETWEEN_STAGES, "", config_text(plant, ports)))
        done = await asyncio.to_thread(slurrywatch, "probe", path, "--json")
    (found,) = json.loads(done.stdout)["pumps"].values()
    assert found["signals"]["stage_2_power"]["quality"] == "good"
    assert found["head_m"] == pytest.approx(3 * STAGE.head, rel=0.15) and 60 < found["efficiency_pct"] < 80
