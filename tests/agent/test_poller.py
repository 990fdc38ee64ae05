import asyncio

import pytest

from slurrywatch.agent.poller import Poller
from slurrywatch.condition.signals import Quality
from slurrywatch.sources.base import Reading
from slurrywatch.store.status import SourceHealth


class ScriptedSource:
    def __init__(self):
        self.answers = asyncio.Queue()

    async def read(self):
        answer = await self.answers.get()
        if isinstance(answer, Exception):
            raise answer
        return [Reading(answer, Quality.GOOD)]

    async def close(self):
        pass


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
