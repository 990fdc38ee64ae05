"""Bits, elements and lists in a signal's address, and what is said of an address that cannot be right."""

import pytest

from slurrywatch.config.instruments import instrument_tags
from slurrywatch.errors import UserError
from tests.plants import config_from, slurrywatch, write_config
from tests.sources.points import live_config

MODBUS, OPC_UA = "modbus+tcp://127.0.0.1:1", "opc.tcp://127.0.0.1:1"


@pytest.mark.parametrize(
    ("url", "first", "second"),
    [
        (MODBUS, "address = 4, bit = 0", "address = 4, bit = 1"),
        (MODBUS, "address = 4, bit = 0", "address = 4, bit = [0, 1]"),
        (MODBUS, 'address = 4, table = "coil"', 'address = 4, table = "discrete"'),
        (OPC_UA, 'node = "i=7", index = 0', 'node = "i=7", index = 1'),
    ],
)
def test_two_bits_or_elements_are_two_instruments(tmp_path, url, first, second):
    config = config_from(tmp_path, live_config(url, {"running": first, "cyclones_open": second}))
    tags = instrument_tags(config.pumps, config.sources)["A"]
    assert tags["running"] != tags["cyclones_open"]


@pytest.mark.parametrize(
    ("url", "signals", "message"),
    [
        (MODBUS, {"flow": 'address = 300011, type = "float32"'}, 'write table = "input", address = 10'),
        (MODBUS, {"flow": 'address = 70000, type = "float32"'}, "at most 65535"),
        (MODBUS, {"flow": 'address = 0, type = "bcd"'}, "is not supported"),
        (MODBUS, {"running": "address = 0, bit = 16"}, "bits 0 to 15"),
        (MODBUS, {"running": 'address = 0, bit = 1, type = "float32"'}, "taken from an integer"),
        (MODBUS, {"running": 'address = 0, table = "coil", bit = 1'}, "each address is one bit"),
        (MODBUS, {"running": "address = 0, bit = [0, 1]"}, "only cyclones_open"),
        (MODBUS, {"cyclones_open": "address = 0, bit = [0, 16]"}, "bits 0 to 15"),
        (MODBUS, {"cyclones_open": "address = 0, bit = [0, 99]"}, "cyclones_open.bit: must be less"),
        (MODBUS, {"cyclones_open": "address = 0, bit = [1, 1]"}, "repeated"),
        (MODBUS, {"cyclones_open": "address = [0, 1], bit = [1]"}, "each valve once"),
        (MODBUS, {"cyclones_open": "address = 0, bit = []"}, "each valve once"),
        ("opc.https://127.0.0.1", {}, '"opc.https" is not supported'),
        ("modbus+udp://127.0.0.1", {}, '"modbus.udp" is not supported'),
        ("modbus-tcp://127.0.0.1", {}, 'did you mean "modbus.tcp"'),
    ],
)
def test_a_mistake_is_named(tmp_path, url, signals, message):
    with pytest.raises(UserError, match=message):
        config_from(tmp_path, live_config(url, signals))


def test_check_doubts_a_data_sheets_number_and_counts_with_no_scale(tmp_path):
    signals = {
        "flow": 'address = 0, type = "int16", range_4_20ma = [0, 6000]',
        "speed": 'address = 40003, type = "int16", range_4_20ma = [0, 900], scale = 1',
    }
    said = slurrywatch("check", write_config(tmp_path, live_config(MODBUS, signals))).stderr
    assert "A flow: range_4_20ma does not scale" in said
    assert 'A speed: if 40003 is the data sheet\'s number, write table = "holding", address = 2.' in said
