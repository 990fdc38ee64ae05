"""`probe`, against a Modbus server that misbehaves."""

import asyncio
import json
import re
import struct
import time

import pytest

from slurrywatch.services.probe import probe_plant
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.live import Ports, serving_plant
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec
from tests.peers.faulty_modbus import FaultyModbus
from tests.peers.processes import free_port
from tests.plants import config_from, slurrywatch, write_config
from tests.sources.points import live_config


async def test_probe_shows_what_would_make_a_value_plausible(tmp_path):
    def words(value):
        return struct.unpack(">2H", struct.pack(">f", value))

    table = [*words(2700.0)[::-1], 0, 0, 0, *words(985.0), 0, *words(1600.0), *words(310.0), *words(500.0), 0]
    signals = {
        "flow": 'address = 0, type = "float32"',
        "speed": 'address = 6, type = "float32", min = 100',
        "density": 'address = 40009, type = "float32"',
        "differential_pressure": 'address = 10, type = "int32"',
        "power": 'address = 12, type = "float32"',
    }

    def registers(request):
        end = request.address + request.count
        return table[request.address : end] if request.function == 3 and end <= len(table) else 2

    async with FaultyModbus(registers) as server:
        server.most_connections = 1
        config = write_config(tmp_path, live_config(server.url, signals, 'timeout = "20 s"'))
        report = json.loads((await asyncio.to_thread(slurrywatch, "probe", config, "--json")).stdout)
        text = (await asyncio.to_thread(slurrywatch, "probe", config)).stdout
    found = report["pumps"]["A"]["signals"]
    for name, change, value in [
        ("flow", {"order": "CDAB"}, 2700),
        ("speed", {"address": 5}, 985),
        ("density", {"table": "holding", "address": 8}, 1600),
        ("differential_pressure", {"type": "float32"}, 310),
    ]:
        assert (change, value) in [
            (way["change"], way["value"]) for way in found[name]["alternatives"] if way["plausible"]
        ]
    assert "alternatives" not in found["power"]
    assert re.search(r'order = "CDAB" +0xC000 0x4528 +2700 m3/h +plausible', text)


async def test_probe_takes_no_late_reply_for_another_signal(tmp_path):
    places = {"flow": 10, "differential_pressure": 200, "speed": 400}
    async with FaultyModbus(rtu=True) as server:
        server.inject("held", address=200)
        signals = {name: f'address = {at}, type = "uint16"' for name, at in places.items()}
        config = config_from(tmp_path, live_config(server.url, signals))
        report = await probe_plant(config)
    assert server.applied == {"held": 1}
    assert all(report.pumps["A"].signals[name].value in (None, 1000 + at) for name, at in places.items())


@pytest.mark.parametrize("rtu", [False, True])
async def test_probe_reads_a_device_that_ignores_requests_of_any_other_length(tmp_path, rtu):
    async with FaultyModbus(lambda request: [985] if request.count == 1 else None, rtu=rtu) as server:
        config = config_from(tmp_path, live_config(server.url, {"speed": 'address = 0, type = "uint16"'}))
        report = await probe_plant(config)
    assert report.pumps["A"].signals["speed"].value == 985


@pytest.mark.parametrize(("height_error", "causes"), [(0, []), (8, ["Check the heights"])])
async def test_probe_doubts_the_set_up_as_the_service_does(tmp_path, height_error, causes):
    plant, ports = Plant([PumpSpec(gauge_height_error=height_error)], time.time()), Ports(free_port(), free_port())
    async with serving_plant(plant, ports):
        report = await probe_plant(config_from(tmp_path, config_text(plant, ports)))
    assert report.anything_read
    assert re.findall("Check the [a-z]+", " ".join(report.as_json()["pumps"]["P-101"]["doubts"])) == causes
