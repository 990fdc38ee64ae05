import math
from contextlib import ExitStack

import pytest
from pymodbus import FramerType
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from slurrywatch.condition.signals import Quality
from slurrywatch.sources.base import SourceError
from slurrywatch.sources.modbus.blocks import plan_blocks
from slurrywatch.sources.modbus.registers import decode
from tests.peers import debian
from tests.peers.processes import free_port, running, wait_for
from tests.sources.points import endpoint_for, read_once


@pytest.mark.parametrize(
    ("words", "kind", "order", "value"),
    [
        ([0x47F1, 0x2000], "float32", "ABCD", 123456.0),  # libmodbus's own test value.
        ([0x2000, 0x47F1], "float32", "CDAB", 123456.0),
        ([0xF147, 0x0020], "float32", "BADC", 123456.0),
        ([0x0020, 0xF147], "float32", "DCBA", 123456.0),
        ([0xFFFE], "int16", "ABCD", -2),
        ([0xFFFE], "uint16", "CDAB", 65534),
        ([0xFEFF], "int16", "BADC", -2),
        ([0xFFFE, 0xFFFF], "int32", "CDAB", -2),
        ([0x0001, 0x0002], "uint32", "ABCD", 65538),
        ([4, 3, 2, 0], "uint64", "CDAB", 2 * 2**32 + 3 * 2**16 + 4),
        ([0xFFFF] * 4, "int64", "DCBA", -1),
        ([0x4009, 0x21FB, 0x5444, 0x2D18], "float64", "ABCD", math.pi),
    ],
)
def test_decoding(words, kind, order, value):
    assert decode(words, kind, order) == value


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


def device():
    bits = [[SimData(0, values=False, datatype=DataType.BITS)] for _ in range(2)]
    holding = [SimData(0, values=[0x2000, 0x47F1, 0xFFEC, 0, 0, 0x7FC0, 0], datatype=DataType.REGISTERS)]
    return SimDevice(1, simdata=(*bits, holding, [SimData(0, values=[985], datatype=DataType.REGISTERS)]))


@pytest.fixture(params=["tcp", "rtutcp", "rtu"])
async def url(request, tmp_path):
    with ExitStack() as stack:
        if request.param == "rtu":
            ends = [tmp_path / "device", tmp_path / "agent"]
            command = [debian.program("socat"), *(f"pty,raw,echo=0,link={end}" for end in ends)]
            stack.enter_context(running(command, env=debian.environment()))
            wait_for(lambda: all(end.exists() for end in ends), "the pty pair")
            server, address = ModbusSerialServer(device(), port=str(ends[0])), ends[1]
        else:
            port, framer = free_port(), FramerType.SOCKET if request.param == "tcp" else FramerType.RTU
            server, address = ModbusTcpServer(device(), address=("127.0.0.1", port), framer=framer), f"127.0.0.1:{port}"
        await server.serve_forever(background=True)
        yield f"modbus+{request.param}://{address}"
        await server.shutdown()


async def test_each_transport_reads_values_and_qualities(tmp_path, url):
    readings = await read_once(endpoint_for(tmp_path, url, SIGNALS))
    good = {signal: reading.value for signal, reading in readings.items() if reading.quality is Quality.GOOD}
    assert good == {"flow": 123456.0, "differential_pressure": 3.0, "speed": 985}
    assert (readings["density"].quality, readings["power"].quality) == (Quality.INVALID, Quality.REFUSED)
    assert math.isnan(readings["power"].value)
    assert "illegal address" in readings["power"].detail


async def test_a_closed_port_fails_the_source(tmp_path):
    with pytest.raises(SourceError, match="cannot connect"):
        await read_once(endpoint_for(tmp_path, f"modbus+tcp://127.0.0.1:{free_port()}", SIGNALS))
