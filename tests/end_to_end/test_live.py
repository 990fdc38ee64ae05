"""Simulator, real sockets, the real command, and a real influxd."""

import asyncio
import json
import re
import signal
import time
from contextlib import closing

import pytest

from slurrywatch.store import outbox
from slurrywatch.store.database import open_store
from slurrywatch.store.readings import frames
from slurrywatch_sim import machine
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.history import write_history
from slurrywatch_sim.live import Ports, serving_plant
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec
from tests.peers.influxd import urlopen
from tests.peers.processes import eventually, free_port, running, wait_for
from tests.plants import COMMAND, slurrywatch, write_config

QUIET = {"noise": 0, "feed_swing": 0, "wear_rate": 0, "stops_per_week": 0}
SPECS = [PumpSpec(meter="supply_current", **QUIET), PumpSpec(id="P-201", system="pipeline", meter="power", **QUIET)]


def truth_of(plant, spec):
    truth = plant.truth[spec.id]
    state = (truth.flow, truth.speed, truth.impeller, truth.clearance, truth.solids)
    return {
        "flow_m3_h": truth.flow[0] * spec.flow * 3600,
        "head_m": machine.head(spec, *state)[0],
        "efficiency_pct": 100 * machine.efficiency(spec, *state)[0],
    }


def agent_config(folder, plant, ports, influxd):
    web_port = free_port()
    text = re.sub(r"\[sources\.\w+\]\n", '\\g<0>timeout = "30 s"\n', config_text(plant, ports))  # For a busy machine.
    text += f'[web]\nlisten = "127.0.0.1:{web_port}"\n' + influxd.config_table()
    return write_config(folder, text), f"http://127.0.0.1:{web_port}"


def heads(influxd, pump, after=0):
    return influxd.query(f"SELECT head_m FROM pump_sample WHERE pump = '{pump}' AND time > {after}ms")


async def test_history_and_live_values_reach_influxdb(tmp_path, influxd):
    plant = Plant(SPECS, time.time() // 86400 * 86400 - 3 * 86400)
    write_history(tmp_path / "history.csv", plant, days=2, step=300)
    async with serving_plant(plant) as ports:
        config, page = agent_config(tmp_path, plant, ports, influxd)
        await asyncio.to_thread(slurrywatch, "import", config, tmp_path / "history.csv")
        probed = json.loads((await asyncio.to_thread(slurrywatch, "probe", config, "--json")).stdout)["pumps"]
        with running([*COMMAND, "run", config]) as agent:
            since = round(time.time() * 1000) - 1000
            await eventually(lambda: all(len(heads(influxd, spec.id, since)) >= 3 for spec in SPECS), "live points")
            assert urlopen(f"{page}/healthz").status == 200
            agent.send_signal(signal.SIGTERM)
            assert await asyncio.to_thread(agent.wait, 60) == 0
        for spec in SPECS:
            query = f"SELECT * FROM pump_sample WHERE pump = '{spec.id}' AND head_m > 0 ORDER BY time DESC LIMIT 1"
            (point,), truth = influxd.query(query), truth_of(plant, spec)
            assert {name: point[name] for name in truth} == pytest.approx(truth, rel=0.015)
            assert probed[spec.id]["head_m"] == pytest.approx(truth["head_m"], rel=0.015)
            assert point["site"] == "Simulated concentrator"
    assert probed["P-101"]["signals"]["flow"]["raw"].startswith("0x45")
    assert len(influxd.query("SELECT head_m FROM pump_daily")) == 4
    with closing(open_store(tmp_path / "state")) as db:
        assert outbox.backlog(db, "influxdb").items == 0
        assert influxd.query("SELECT last(state) FROM pump_sample")[0]["time"] == frames.latest(db).time // 1000 * 1000


async def test_outages_at_both_ends_leave_gaps_not_guesses(tmp_path, influxd):
    plant, ports = Plant(SPECS, time.time()), Ports(free_port(), free_port())
    config, page = agent_config(tmp_path, plant, ports, influxd)
    report = json.loads(slurrywatch("probe", config, "--json", status=1).stdout)["pumps"]["P-101"]
    assert (report["head_m"], report["signals"]["flow"]["value"]) == (None, None)
    assert report["signals"]["flow"]["quality"] == "offline"
    influxd.stop()
    with running([*COMMAND, "run", config]), closing(open_store(tmp_path / "state")) as db:
        wait_for(lambda: urlopen(f"{page}/healthz").status == 200 and frames.latest(db), "a first frame")
        started = round(time.time() * 1000) - 1000
        async with serving_plant(plant, ports):
            await eventually(lambda: not frames.latest(db).qualities.any(), "both sources to be read")
            read_at = frames.latest(db).time
        await eventually(lambda: frames.latest(db).qualities.all(), "both sources to go offline")
        lost_at = frames.latest(db).time
        influxd.start()
        await eventually(lambda: influxd.query(f"SELECT state FROM pump_sample WHERE time > {lost_at}ms"), "delivery")
        await eventually(lambda: heads(influxd, "P-101"), "the backlog")
    times = [row["time"] for row in heads(influxd, "P-101")]
    assert read_at in times
    assert started <= min(times) <= max(times) < lost_at
