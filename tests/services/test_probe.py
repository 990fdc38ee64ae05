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


def floats(*values):
    """A meter that keeps silent about half a value, another table, or an address that it lacks."""
    table = struct.unpack(f">{2 * len(values)}H", struct.pack(f">{len(values)}f", *values))

    def registers(request):
        end = request.address + request.count
        heeded = request.function == 3 and end <= len(table) and not (request.address | request.count) % 2
        return table[request.address : end] if heeded else None

    return registers


async def probed(folder, url, signals):
    config = config_from(folder, live_config(url, signals, 'timeout = "400 ms"'))
    return (await probe_plant(config)).as_json()["pumps"]["A"]["signals"]


def plausible_ways(signal):
    return [(way["change"], way["value"]) for way in signal["alternatives"] if way["plausible"]]


@pytest.mark.parametrize("rtu", [False, True])
@pytest.mark.parametrize("places", [(0, 2, 4), (2, 0, 40001), (2, 6, 4)], ids=["beside", "apart", "two"])
async def test_probe_reads_the_rest_wherever_a_mistyped_address_lies(tmp_path, rtu, places):
    values = {0: 2700, 2: 985}
    signals = {
        name: f'address = {at}, type = "float32"' for name, at in zip(("flow", "speed", "power"), places, strict=True)
    }
    async with FaultyModbus(floats(*values.values()), rtu=rtu) as server:
        found = await probed(tmp_path, server.url, signals)
    assert [found[name]["value"] for name in signals] == [values.get(at) for at in places]


@pytest.mark.parametrize(
    ("keys", "change"),
    [
        ('address = 0, order = "DCBA", min = 2000, max = 3000', {"order": "ABCD"}),
        ("address = 40001", {"table": "holding", "address": 0}),
        ("address = 1", {"address": 0}),
        ('address = 0, table = "input"', {"table": "holding"}),
    ],
)
async def test_probe_finds_the_mistake_on_a_meter_that_keeps_silent(tmp_path, keys, change):
    async with FaultyModbus(floats(2700, 985)) as server:
        found = await probed(tmp_path, server.url, {"flow": f'type = "float32", {keys}'})
    assert (change, 2700) in plausible_ways(found["flow"])


async def test_probe_reads_a_device_that_ignores_the_first_request(tmp_path):
    async with FaultyModbus() as server:
        server.ignores_first_request = True
        found = await probed(tmp_path, server.url, {"flow": 'address = 7, type = "uint16"'})
    assert found["flow"]["value"] == 1007


async def test_probe_offers_scales_for_counts(tmp_path):
    async with FaultyModbus(lambda request: [13824] * request.count) as server:
        found = await probed(tmp_path, server.url, {"flow": 'address = 0, type = "int16", range_4_20ma = [0, 6000]'})
    assert "scale" in found["flow"]["detail"]
    assert ({"scale": 0.217014, "offset": 0}, pytest.approx(3000, abs=0.01)) in plausible_ways(found["flow"])


@pytest.mark.parametrize(("framing", "written"), [({"rtu": True}, "tcp"), ({"text": True}, "rtutcp"), ({}, "rtutcp")])
async def test_probe_names_the_framing_that_answers(tmp_path, framing, written):
    async with FaultyModbus(**framing) as server:
        url = f"modbus+{written}://127.0.0.1:{server.port}"
        found = await probed(tmp_path, url, {"flow": 'address = 0, type = "uint16"'})
    assert found["flow"]["value"] is None
    assert f'url = "{server.url}"' in found["flow"]["detail"]


@pytest.mark.parametrize("rtu", [False, True])
async def test_probe_names_the_unit_that_answers_in_anothers_place(tmp_path, rtu):
    async with FaultyModbus(rtu=rtu) as server:
        for _ in range(20):  # Every reply.
            server.inject("wrong_unit")
        found = await probed(tmp_path, server.url, {"flow": 'address = 0, type = "uint16", device_id = 6'})
    assert found["flow"]["value"] is None
    assert "set device_id = 7" in found["flow"]["detail"]
