"""From words to values: types, byte orders, sentinels and limits."""

import math
import struct
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slurrywatch.config.signal_entry import RegisterType, SignalConfig
from slurrywatch.config.sources import SourceConfig
from slurrywatch.errors import UserError
from slurrywatch.model.signals import Quality, Signal
from slurrywatch.sources.base import Point, Readings
from slurrywatch.sources.modbus.blocks import plan_blocks
from slurrywatch.sources.modbus.registers import Decoder, Slot
from slurrywatch.sources.scaling import Scaler
from tests.sources.points import endpoint_for

CODES = dict(zip(get_args(RegisterType), "hHiIqQfd", strict=True))
# Each order as a device's manual spells it, for values of 2, 4 and 8 bytes.
WIRE = {
    "ABCD": {2: "AB", 4: "ABCD", 8: "ABCDEFGH"},
    "CDAB": {2: "AB", 4: "CDAB", 8: "GHEFCDAB"},
    "BADC": {2: "BA", 4: "BADC", 8: "BADCFEHG"},
    "DCBA": {2: "BA", 4: "DCBA", 8: "HGFEDCBA"},
}
types, orders = st.sampled_from(list(CODES)), st.sampled_from(list(WIRE))


def screened(words, **keys):
    entry = SignalConfig(**keys)
    readings = Readings.of(Decoder([Slot(0, entry.type, entry.order or "ABCD")]).decode(words))
    Scaler([entry]).apply(readings)
    return readings.values[0], readings.qualities[0]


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
    assert screened(words, type=kind, order=order) == (value, Quality.GOOD)


@given(st.lists(st.tuples(types, orders, st.binary(min_size=8, max_size=8), st.integers(0, 3)), min_size=1))
def test_any_mix_of_types_and_orders_decodes_as_struct_does(numbers):
    wire, slots, expected = b"", [], []
    for kind, order, content, unused_words in numbers:
        wire += b"\xa5\xa5" * unused_words
        slots.append(Slot(len(wire) // 2, kind, order))
        wire += bytes(content[ord(letter) - ord("A")] for letter in WIRE[order][struct.calcsize(CODES[kind])])
        expected.append(float(struct.unpack_from(">" + CODES[kind], content)[0]))
    np.testing.assert_array_equal(Decoder(slots).decode(struct.unpack(f">{len(wire) // 2}H", wire)), expected)


@given(
    st.lists(st.sampled_from([0, 0x7F80, 0x7FF0, 0x7FFF, 0xFFFF]) | st.integers(0, 65535), min_size=4, max_size=4),
    types,
    orders,
    st.sampled_from([1, -0.1, 1e300]),
)
def test_any_words_give_a_finite_value_or_a_reason(words, kind, order, scale):
    value, quality = screened(words, type=kind, order=order, scale=scale)
    assert math.isfinite(value) if quality == Quality.GOOD else math.isnan(value)


@given(
    st.lists(st.tuples(st.integers(1, 2), st.integers(0, 60), types), min_size=1), st.integers(1, 20), st.integers(0, 5)
)
def test_requests_hold_each_value_whole_and_once_however_they_are_split(places, most, gap):
    source = SourceConfig(url="modbus+tcp://127.0.0.1", max_registers=most, max_gap=gap)
    points = [Point("A", Signal.FLOW, SignalConfig(device_id=d, address=a, type=t), source) for d, a, t in places]
    blocks = plan_blocks(points)
    while True:
        assert sorted(member.position for block in blocks for member in block.members) == list(range(len(points)))
        for block in blocks:
            assert block.count <= most or len(block.members) == 1
            for entry in (points[member.position].entry for member in block.members):
                assert entry.device_id == block.device_id
                assert block.address <= entry.address <= block.address + block.count - entry.registers
        if not any(block.halves() for block in blocks):
            break
        blocks = [part for block in blocks for part in block.halves() or [block]]


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        ([0x8000], {"type": "int16"}),
        ([0x7FFF], {"type": "int16"}),
        ([0xFFFF], {"type": "uint16"}),
        ([0, 0x8000], {"type": "int32", "order": "CDAB"}),
        ([0xFFFF] * 4, {"type": "uint64"}),
        ([0xFF7F, 0xFFFF], {"type": "float32"}),
        ([0x7F80, 0x0001], {"type": "float32"}),
        ([0x8000], {"type": "uint16", "sentinels": [-32768]}),
        ([0xFFFF], {"type": "int16", "sentinels": [0xFFFF]}),
        ([0xC61C, 0x3F9A], {"type": "float32", "sentinels": [1, -9999.9]}),
    ],
)
def test_sentinels_are_matched_before_scaling(words, keys):
    value, quality = screened(words, scale=0.1, offset=4, **keys)
    assert (math.isnan(value), quality) == (True, Quality.INVALID)


def test_ordinary_numbers_are_no_sentinels_and_the_default_can_be_dropped():
    assert screened([0], type="uint16") == (0, Quality.GOOD)
    assert screened([0x8000], type="uint16") == (32768, Quality.GOOD)
    assert screened([0xFFFF], type="int16") == (-1, Quality.GOOD)
    assert screened([0x7FFF], type="int16", sentinels=[]) == (32767, Quality.GOOD)


@pytest.mark.parametrize("ends", [(0, 1600), (1600, 0), (-100, 60)])
def test_namur_ne_43_levels(ends):
    scale = (ends[1] - ends[0]) / 16000
    levels = {
        Quality.BAD: [0, 3600, 21000, 22000],
        Quality.OUT_OF_RANGE: [3700, 3800, 20500, 20900],
        Quality.GOOD: [3850, 4000, 12000, 20000, 20450],
    }
    for quality, microamps in levels.items():
        keys = {"type": "uint16", "scale": scale, "offset": ends[0] - 4000 * scale, "range_4_20ma": ends}
        assert [screened([word], **keys)[1] for word in microamps] == [quality] * len(microamps)


def test_limits_catch_a_float_read_as_an_integer():
    assert screened([0x4365, 0], type="int32", max=500)[1] == Quality.OUT_OF_RANGE
    assert screened([0x4365, 0], type="float32", min=230)[1] == Quality.OUT_OF_RANGE
    assert screened([0x4365, 0], type="float32", min=229, max=500) == (229, Quality.GOOD)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('type = "float"', "float32"),
        ('type = "int16", sentinels = [-3276.8]', "before scale"),
        ('type = "int16", sentinels = [70000]', "cannot hold"),
        ('type = "int16", min = 5, max = 5', "above min"),
        ('type = "int16", range_4_20ma = [5, 5]', "two different"),
    ],
)
def test_unclear_settings_are_refused(tmp_path, keys, message):
    with pytest.raises(UserError, match=message):
        endpoint_for(tmp_path, "modbus+tcp://127.0.0.1:1", {"flow": f"address = 0, {keys}"})
