import asyncio
import logging
import subprocess
import sys
from contextlib import asynccontextmanager

import numpy as np
import pytest

from slurrywatch.agent.backoff import Backoff
from slurrywatch.agent.polling.poller import Poller
from slurrywatch.agent.polling.source_log import SourceLog
from slurrywatch.model.agent_status import SourceHealth
from slurrywatch.model.signals import Quality
from slurrywatch.sources.base import Readings
from tests.peers.faulty_modbus import FaultyModbus
from tests.peers.processes import eventually
from tests.plants import write_config
from tests.sources.points import endpoint_for, live_config

TWO_UNITS = {"flow": 'address = 1, type = "uint16"', "speed": 'device_id = 2, address = 1, type = "uint16"'}


class ScriptedSource:
    def __init__(self):
        self.answers, self.reads = asyncio.Queue(), 0

    async def read(self):
        self.reads += 1
        answer = await self.answers.get()
        if isinstance(answer, BaseException):
            raise answer
        return Readings.of(np.array([answer]))

    async def close(self):
        pass


@asynccontextmanager
async def running_poller(source, points=1):
    poller = Poller(source, SourceHealth("plc", range(points)), 1)
    task = asyncio.create_task(poller.run())
    try:
        yield poller
    finally:
        task.cancel()
        await asyncio.wait([task])


async def frame_with(poller, qualities):
    async def taken():
        poller.tick()
        await poller.idle.wait()
        values, found = poller.take()
        return list(found) == qualities and list(values)

    return await eventually(taken, f"qualities {qualities}")


@pytest.mark.parametrize("ticks_per_poll", [1, 3])
async def test_a_reading_serves_until_the_next_is_due_and_no_longer(ticks_per_poll):
    source = ScriptedSource()
    poller = Poller(source, SourceHealth("plc", range(1)), ticks_per_poll)
    task = asyncio.create_task(poller.run())
    source.answers.put_nowait(7.0)
    poller.tick()
    await poller.idle.wait()
    qualities = []
    for _ in range(ticks_per_poll + 2):
        qualities.append(poller.take()[1][0])
        poller.tick()
    assert qualities == [Quality.GOOD] * ticks_per_poll + [Quality.STALE] * 2
    source.answers.put_nowait(AssertionError())
    await poller.idle.wait()
    assert (poller.take()[1][0], poller.health.online) == (Quality.OFFLINE, False)
    task.cancel()


async def test_a_slow_poll_is_skipped_and_counted_not_queued():
    source = ScriptedSource()
    async with running_poller(source) as poller:
        source.answers.put_nowait(1.0)
        await frame_with(poller, [Quality.GOOD])
        for _ in range(5):
            poller.tick()
            await asyncio.sleep(0)
            assert poller.take()[1][0] == Quality.STALE
        source.answers.put_nowait(2.0)
        await poller.idle.wait()
        assert (source.reads, poller.health.skipped_polls) == (2, 4)


@pytest.mark.parametrize("error", [KeyError("x"), asyncio.CancelledError()])
async def test_nothing_that_a_library_raises_ends_polling(error):
    source = ScriptedSource()
    async with running_poller(source) as poller:
        source.answers.put_nowait(error)
        source.answers.put_nowait(3.0)
        await frame_with(poller, [Quality.OFFLINE])
        assert await frame_with(poller, [Quality.GOOD]) == [3.0]


async def test_a_library_that_swallows_cancellation_cannot_stop_a_shutdown():
    class Swallowing(ScriptedSource):
        async def read(self):
            try:
                return await super().read()
            except asyncio.CancelledError:
                return Readings.of(np.zeros(1))

    poller = Poller(source := Swallowing(), SourceHealth("plc", range(1)), 1)
    task = asyncio.create_task(poller.run())
    poller.tick()
    await eventually(lambda: source.reads, "the poll")
    task.cancel()
    await eventually(task.cancelled, "the task to end")


async def test_a_source_down_at_start_and_a_dead_unit_each_log_once(tmp_path, caplog):
    caplog.set_level(logging.INFO, "slurrywatch")
    server = FaultyModbus()
    async with running_poller(endpoint_for(tmp_path, server.url, TWO_UNITS).open(), 2) as poller:
        await frame_with(poller, [Quality.OFFLINE] * 2)
        assert (poller.health.online, poller.health.detail) == (False, f"cannot connect to 127.0.0.1:{server.port}")
        async with server:
            assert await frame_with(poller, [Quality.GOOD] * 2) == [1001, 2001]
            server.registers = lambda request: 11 if request.unit == 2 else [7] * request.count
            for _ in range(5):
                await frame_with(poller, [Quality.GOOD, Quality.TIMEOUT])
            assert poller.health.online
            assert poller.health.detail.startswith("device 2: ")
            server.registers = lambda request: [7] * request.count
            for _ in range(12):
                await frame_with(poller, [Quality.GOOD] * 2)
    lines = [record.getMessage() for record in caplog.records if record.name.startswith("slurrywatch")]
    starts = ["plc is offline: cannot", "plc is back after", "plc, device 2: exception 11", "plc, device 2: back after"]
    assert [line[7 : 7 + len(start)] for line, start in zip(lines, starts, strict=True)] == starts


def test_a_flickering_source_does_not_fill_the_log(caplog):
    caplog.set_level(logging.INFO, "slurrywatch")
    log = SourceLog("plc")
    for _ in range(50):
        log.offline("no reply")
        log.online({f"device {unit}": "no reply" for unit in range(100)})
        log.online({})
    for _ in range(20):
        log.online({})
    assert len(caplog.messages) == 6
    assert "and 95 more" in caplog.text
    assert sum("50 failed poll(s)" in line for line in caplog.messages) == 2


def test_waits_grow_to_a_cap_and_differ():
    backoff = Backoff(longest=10)
    waits = [backoff.after_failure() for _ in range(2000)]
    assert waits[0] <= 1 < waits[1] < waits[2]
    assert 7 <= min(waits[4:]) < max(waits) <= 10


@pytest.mark.parametrize(
    ("scheme", "keys", "library"),
    [("modbus+tcp", TWO_UNITS["flow"], "pymodbus"), ("opc.tcp", 'node = "i=1"', "asyncua")],
)
def test_only_the_configured_protocols_library_is_loaded(tmp_path, scheme, keys, library):
    path = write_config(tmp_path, live_config(f"{scheme}://127.0.0.1:1", {"flow": keys}))
    script = (
        "import pathlib, sys, slurrywatch.agent.service, slurrywatch.services.probe as p, slurrywatch.config.load as c;"
        "p.endpoints(c.load_config(pathlib.Path(sys.argv[1])))[0].open();"
        "print(*{'pymodbus', 'asyncua', 'polars', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True).strip() == library
