"""Against libmodbus and mbpoll, which share no code with pymodbus."""

import asyncio
import math
import re
import subprocess

import pytest

from slurrywatch.model.signals import Quality
from slurrywatch.sources.base import SourceError
from slurrywatch.sources.modbus.blocks import plan_blocks
from slurrywatch_sim.modbus import serving_modbus
from tests.peers import debian, libmodbus
from tests.peers.processes import free_port
from tests.sources.points import endpoint_for, good, poll_until, polling, read_once

PATIENT = 'timeout = "20 s"'
SIGNALS = {
    "flow": 'address = 0, type = "float32", order = "CDAB"',
    "differential_pressure": 'address = 2, type = "int16", scale = 0.1, offset = 5',
    "speed": 'address = 0, table = "input", type = "uint16"',
    "density": 'address = 5, type = "float32"',
    "power": 'address = 900, type = "uint16"',
}


@pytest.mark.parametrize(
    ("keys", "requests"),
    [
        ("", [(0, 3), (5, 2), (900, 1), (0, 1)]),
        ("max_gap = 2", [(0, 7), (900, 1), (0, 1)]),
        ("max_registers = 1", [(0, 2), (2, 1), (5, 2), (900, 1), (0, 1)]),
    ],
)
def test_neighbours_are_merged_within_the_devices_limits(tmp_path, keys, requests):
    points = endpoint_for(tmp_path, "modbus+tcp://127.0.0.1:1", SIGNALS, keys).points
    assert [(block.address, block.count) for block in plan_blocks(points)] == requests


@pytest.fixture(params=["tcp", "rtutcp", "rtu"])
def url(request, tmp_path):
    with libmodbus.serving(request.param, tmp_path) as address:
        yield address


async def test_each_transport_reads_libmodbus(tmp_path, url):
    readings = await read_once(endpoint_for(tmp_path, url, SIGNALS, PATIENT))
    assert good(readings) == {"flow": 123456.0, "differential_pressure": 3.0, "speed": 985}
    assert (readings["density"].quality, readings["power"].quality) == (Quality.INVALID, Quality.REFUSED)
    assert math.isnan(readings["power"].value)
    assert "illegal address" in readings["power"].detail


async def test_a_block_that_passes_the_end_of_libmodbus_map_keeps_the_rest(tmp_path, url):
    signals = {name: f'address = {14 + step}, type = "uint16"' for step, name in enumerate(("flow", "speed", "power"))}
    assert good(await read_once(endpoint_for(tmp_path, url, signals, PATIENT))) == {"flow": 114, "speed": 115}


async def test_a_serial_port_that_vanishes_and_returns_is_read_again(tmp_path):
    endpoint = endpoint_for(tmp_path, f"modbus+rtu://{tmp_path}/agent", {"speed": SIGNALS["speed"]})
    async with polling(endpoint) as poll:
        for _ in range(2):
            with libmodbus.serving("rtu", tmp_path):
                await poll_until(poll, {"speed": 985})
            for _ in range(2):
                assert not good(await poll())
            assert "there is no serial port" in poll.failure


async def test_a_serial_port_in_use_is_named(tmp_path):
    with libmodbus.serving("rtu", tmp_path) as url:
        endpoint = endpoint_for(tmp_path, url, {"speed": SIGNALS["speed"]}, PATIENT)
        async with polling(endpoint) as poll:
            assert good(await poll())
            with pytest.raises(SourceError, match="may hold it"):
                await read_once(endpoint)


async def test_mbpoll_reads_what_the_simulator_serves():
    command = [debian.program("mbpoll"), "-1", "-0"]
    async with serving_modbus(["A", "B"], "127.0.0.1", 0) as plant:
        await plant.publish("B", {"flow": 2700.5, "suction_pressure": -12.34, "density": 1620.25, "power": 812.5})

        async def mbpoll(unit, kind, address, *options):
            arguments = [*command, "-o", 10, "-p", plant.port, "-a", unit, "-t", kind, "-r", address, *options]
            output = await asyncio.to_thread(
                subprocess.check_output, [*map(str, arguments), "127.0.0.1"], env=debian.environment(), text=True
            )
            return re.search(rf"\[{address}\]:\s+(.+)", output)[1]

        assert await mbpoll(5, "3:float", 0, "-B") == "2700.5"
        assert await mbpoll(6, "3", 1) == "64302 (-1234)"
        assert await mbpoll(7, "4:float", 10) == "1620.25"  # mbpoll's own order is CDAB.
        assert await mbpoll(8, "4:int", 2, "-B") == "81250"


async def test_a_closed_port_fails_the_source(tmp_path):
    with pytest.raises(SourceError, match="cannot connect"):
        await read_once(endpoint_for(tmp_path, f"modbus+tcp://127.0.0.1:{free_port()}", SIGNALS))


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        ('table = "coil", address = 9', 1),
        ('table = "coil", address = 1', 0),
        ('table = "discrete", address = 1', 1),
        ('table = "discrete", address = 1, scale = -1, offset = 1', 0),
        ("address = 2, bit = 15", 1),  # Of 0xFFEC.
        ('address = 2, bit = 4, type = "int16"', 0),
        ('address = 0, bit = 29, type = "uint32"', 1),  # Of 0x200047F1.
        ('table = "input", address = 1, bit = 7', 1),  # Of 0xFFFF, which is no sentinel here.
    ],
)
async def test_status_bits_are_read_from_libmodbus(tmp_path, keys, value):
    with libmodbus.serving("tcp", tmp_path) as url:
        assert good(await read_once(endpoint_for(tmp_path, url, {"running": keys}, PATIENT))) == {"running": value}


@pytest.mark.parametrize("url", ["tcp", "rtu"], indirect=True)
async def test_valve_bits_are_counted_and_one_unread_leaves_no_count(tmp_path, url):
    for keys, expected in {
        f'table = "coil", address = {list(range(12))}': {"cyclones_open": 3},
        'address = [2, 2, 2, 3], bit = [0, 2, 3, 0], order = "ABCD", min = 2': {"cyclones_open": 2},
        'table = "coil", address = [0, 2, 16]': {},
        'address = [7, 8], type = "uint16"': {},
    }.items():
        endpoint = endpoint_for(tmp_path, url, {"cyclones_open": keys}, PATIENT + '\norder = "BADC"')
        assert good(await read_once(endpoint)) == expected
