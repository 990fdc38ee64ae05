"""Against node-opcua: qualities, limits, restarts and stalls."""

import asyncio
import signal
import time

import pytest

from slurrywatch.config.signal_entry import SignalConfig
from slurrywatch.config.sources import SourceConfig
from slurrywatch.model.signals import Quality, Signal
from slurrywatch.sources.base import Point, SourceError
from slurrywatch.sources.opcua.source import OpcUaSource
from tests.peers import node_opcua
from tests.peers.processes import eventually, free_port
from tests.sources.points import endpoint_for, good, poll_until, polling, read_once

PATIENT = 'timeout = "30 s"\n'
KINDS = {
    "single": ({"type": "Float", "value": 1.5}, 1.5),
    "whole": ({"type": "Int16", "value": -7}, -7),
    "switch": ({"type": "Boolean", "value": True}, 1),
    "text": ({"type": "String", "value": " 12.5 "}, 12.5),
    "localized": ({"type": "LocalizedText", "value": {"text": "3e2"}}, 300),
    "one": ({"value": [4.0]}, 4),
    "clamped": ({"value": 5, "status": "GoodClamped"}, Quality.OUT_OF_RANGE),
    "forced": ({"value": 5, "status": "GoodLocalOverride"}, Quality.UNCERTAIN),
    "from1601": ({"value": 6, "stamp": "1601-01-01T00:00:00Z"}, 6),
    "semi;colon": ({"value": 8}, 8),
    "comma": ({"type": "String", "value": "1,250"}, Quality.INVALID),
    "array": ({"value": [1.0, 2.0]}, Quality.INVALID),
    "structure": ({"type": "Range", "value": {"low": 0, "high": 9}}, Quality.INVALID),
    "sentinel": ({"type": "Float", "value": 3.4028234e38}, Quality.INVALID),
    "last": ({"value": 9, "status": "UncertainLastUsableValue"}, Quality.UNCERTAIN),
    "broken": ({"value": 9, "status": "BadSensorFailure"}, Quality.BAD),
}
VALVES = {"valves": {"type": "Boolean", "value": [True, False, True]}, "word": {"type": "Int16", "value": -3}}
PLANT = VALVES | {name: node for name, (node, _) in KINDS.items()} | {f"n{n}": {"value": n} for n in range(120)}
SPEED = {"speed": 'node = "nsu=urn:plant;s=n100"'}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("node-opcua")


@pytest.fixture(scope="module")
def server(folder):
    with node_opcua.serving(folder, {"urn:plant": PLANT}, maxNodesPerRead=50, maxSessions=2) as server:
        yield server


@pytest.fixture
async def source_of(server):
    sources = []

    def make(names):
        settings = SourceConfig(url=server.url, timeout="30 s")
        entries = [SignalConfig(node=f"nsu=urn:plant;s={name}") for name in names]
        sources.append(OpcUaSource(settings, [Point("A", Signal.FLOW, entry, settings) for entry in entries]))
        return sources[-1]

    yield make
    for source in sources:
        await source.close()


async def test_each_kind_of_node_is_converted_or_flagged_alone_in_every_poll(source_of):
    source = source_of([*KINDS, "absent"])
    for _ in range(2):  # The values and their timestamps stand still.
        readings = await source.read()
        for position, (name, (_, expected)) in enumerate(KINDS.items()):
            value, quality = readings.values[position], readings.qualities[position]
            if isinstance(expected, Quality):
                assert (str(value), quality) == ("nan", expected), name
            else:
                assert (value, quality) == (expected, Quality.GOOD), name
        assert (readings.qualities[-1], readings.details[len(KINDS)]) == (Quality.REFUSED, "BadNodeIdUnknown")


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        ('node = "nsu=urn:plant;s=array", index = 1', 2),
        ('node = "nsu=urn:plant;s=array", index = 2', None),
        ('node = "nsu=urn:plant;s=single", index = 0', None),
        ('node = "nsu=urn:plant;s=valves", index = [0, 1, 2]', 2),
        ('node = "nsu=urn:plant;s=word", bit = [0, 1, 2, 15]', 3),
        ('node = "nsu=urn:plant;s=single", bit = 0', None),
        ('node = ["nsu=urn:plant;s=switch", "nsu=urn:plant;s=n0", "nsu=urn:plant;s=n1"]', 2),
        ('node = ["nsu=urn:plant;s=switch", "nsu=urn:plant;s=broken"]', None),
    ],
)
async def test_elements_bits_and_counts(tmp_path, server, keys, value):
    readings = await read_once(endpoint_for(tmp_path, server.url, {"cyclones_open": keys}, PATIENT))
    assert good(readings).get("cyclones_open") == value


async def test_the_last_good_value_is_not_repeated_under_a_bad_status(tmp_path, server):
    server.call("add", "urn:changing", {"x": {"value": 1}})
    async with polling(endpoint_for(tmp_path, server.url, {"flow": 'node = "nsu=urn:changing;s=x"'}, PATIENT)) as poll:
        assert good(await poll()) == {"flow": 1}
        server.call("set", "urn:changing", "x", 1, "BadNoCommunication")
        assert not good(await poll())
        assert poll.last.troubles == {"A flow": "BadNoCommunication"}
        server.call("set", "urn:changing", "x", 2, "Good")
        assert good(await poll()) == {"flow": 2}


async def test_reads_keep_to_the_stated_limit_and_find_a_lower_one(server, source_of):
    source, rejected = source_of(f"n{n}" for n in range(120)), server.call("counts")["rejected"]
    assert list((await source.read()).values) == list(range(120))
    assert server.call("counts")["rejected"] == rejected
    try:
        server.call("limit", 7)
        assert list((await source.read()).values) == list(range(120))
        learnt = server.call("counts")["rejected"]
        await source.read()
        assert server.call("counts")["rejected"] == learnt > rejected
    finally:
        server.call("limit", 50)


async def test_one_short_session_is_held_and_closed(server, source_of):
    first, second, third = (source_of(["n1"]) for _ in range(3))
    for _ in range(5):
        await first.read()
    assert server.call("counts")["timeouts"] == [90_000]  # Three times this test's long time-out.
    await second.read()
    with pytest.raises(SourceError, match="no free session"):
        await third.read()
    await first.close()
    assert (await third.read()).values[0] == 1


async def test_a_namespace_that_appears_later_is_found(tmp_path, server):
    signals = SPEED | {"flow": 'node = "nsu=urn:later;s=x"'}
    async with polling(endpoint_for(tmp_path, server.url, signals, PATIENT)) as poll:
        assert (await poll())["flow"].detail == "the server has no such namespace"
        server.call("add", "urn:later", {"x": {"value": 3}})
        assert good(await poll()) == {"flow": 3, "speed": 100}


async def test_the_session_is_rebuilt_when_every_node_is_unknown_but_not_at_every_poll(tmp_path, server):
    before = server.call("counts")["ever"]
    async with polling(endpoint_for(tmp_path, server.url, {"flow": 'node = "nsu=urn:plant;s=no"'}, PATIENT)) as poll:
        for _ in range(10):
            assert (await poll())["flow"].quality is Quality.REFUSED
        counts = server.call("counts")
    assert 2 <= counts["ever"] - before <= 4
    assert counts["open"] == 1


async def test_a_frozen_server_goes_offline_and_leaves_no_session_behind(tmp_path, server):
    async with polling(endpoint_for(tmp_path, server.url, SPEED, 'timeout = "1 s"')) as poll:
        await poll_until(poll, {"speed": 100})
        server.process.send_signal(signal.SIGSTOP)
        try:
            assert (await poll())["speed"].quality is Quality.OFFLINE
            assert poll.failure == f"no reply from {server.url}"
        finally:
            server.process.send_signal(signal.SIGCONT)
        await poll_until(poll, {"speed": 100})
    await eventually(lambda: server.call("counts")["open"] == 0, "the sessions to close")


async def test_a_stall_at_either_end_keeps_the_session(tmp_path, server):
    async with polling(endpoint_for(tmp_path, server.url, SPEED, PATIENT)) as poll:
        await poll()
        sessions = server.call("counts")["ever"]
        server.process.send_signal(signal.SIGSTOP)
        asyncio.get_running_loop().call_later(2.5, server.process.send_signal, signal.SIGCONT)
        asyncio.get_running_loop().call_later(2.5, time.sleep, 1.5)  # Blocks the event loop, as a slow disk would.
        assert [good(await poll()) for _ in range(2)] == [{"speed": 100}] * 2
        assert server.call("counts")["ever"] == sessions


async def test_a_namespace_index_that_moves_at_restart_is_followed(tmp_path, folder, server, caplog):
    port, plant, other = free_port(), {"x": {"value": 1}}, {"x": {"value": 666}}
    signals = {"flow": 'node = "nsu=urn:plant;s=x"', "speed": 'node = "ns=2;s=x"'}
    async with polling(endpoint_for(tmp_path, f"opc.tcp://127.0.0.1:{port}", signals, PATIENT)) as poll:
        for namespaces in ({"urn:plant": plant, "urn:other": other}, {"urn:other": other, "urn:plant": plant}):
            assert (await poll())["flow"].quality is Quality.OFFLINE
            with node_opcua.serving(folder, namespaces, port):
                await poll_until(poll, {"flow": 1, "speed": 1})
    assert caplog.text.count("write nsu=urn:plant instead") == 1


async def test_a_security_policy_that_the_server_lacks_is_named(tmp_path, folder, server):
    with (
        node_opcua.serving(folder, {}, policies=["Aes128_Sha256_RsaOaep"]) as strict,
        pytest.raises(SourceError, match="it offers Aes128Sha256RsaOaep"),
    ):
        await read_once(endpoint_for(tmp_path, strict.url, SPEED, PATIENT))
