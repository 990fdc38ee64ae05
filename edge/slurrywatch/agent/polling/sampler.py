"""Starts the polls on each tick, and joins their readings into one frame."""

import asyncio
import contextlib
import time
from collections.abc import Callable

import numpy as np

from slurrywatch import clock
from slurrywatch.agent.polling.poller import Poller
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import AgentStatus, SourceHealth
from slurrywatch.model.frames import Frame
from slurrywatch.services.yielding import PollYielder
from slurrywatch.sources.endpoints import Endpoint, frame_layout

_PATIENCE = 0.8  # The share of a tick for which a frame waits for a slow source.
_PRIORITY = 0.4  # The share for which computations wait for the polls.
_LAST_WAIT = 1.0  # Seconds for which an exit waits for the poll under way.
_EARLY = 10  # ms by which a timer may wake early.


def tick_of(endpoints: list[Endpoint]) -> int:
    """The time between frames, in ms."""
    return round(1000 * min(endpoint.settings.poll_interval for endpoint in endpoints))


class Sampler:
    def __init__(
        self,
        config: Config,
        endpoints: list[Endpoint],
        status: AgentStatus,
        record: Callable[[Frame, int], None],
        pace: PollYielder,
    ) -> None:
        """`record` is given each frame with the offset of the clock that stamped it."""
        self._layout, self._status, self._record = frame_layout(config, endpoints), status, record
        self.tick_ms, self._pace = tick_of(endpoints), pace
        self.pollers: list[Poller] = []
        self._turn = asyncio.Lock()
        first = 0
        for endpoint in endpoints:
            health = SourceHealth(endpoint.name, range(first, first + len(endpoint.points)))
            ticks_per_poll = round(1000 * endpoint.settings.poll_interval / self.tick_ms)
            self.pollers.append(Poller(endpoint.open(), health, ticks_per_poll))
            status.sources.append(health)
            first = health.channels.stop

    async def run(self) -> None:
        """The first poll is at once; later ones fall on whole multiples of the tick."""
        (stamp, offset), tick = clock.reading(), self.tick_ms
        while True:
            self._status.polling_until = time.monotonic() + 3 * tick / 1000 + 5
            async with self._turn:
                with self._pace.polling(_PRIORITY * tick / 1000):
                    await self._sample(stamp, offset)
            stamp, offset = await self._next_tick(stamp, offset)

    async def finish(self) -> None:
        """Lets the poll under way end, and no other begin."""
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._turn.acquire(), _LAST_WAIT)

    async def _next_tick(self, stamp: int, offset: int) -> tuple[int, int]:
        """Waits on the old clock, so that a step neither stalls nor hurries the polls."""
        tick, (now, new_offset) = self.tick_ms, clock.reading()
        now -= new_offset - offset
        # Timers can wake a moment early, which must not give the same tick twice.
        due = max(now, stamp) // tick * tick + tick
        self._pace.expect_poll(time.monotonic() + (due - now) / 1000)
        await asyncio.sleep((due - now) / 1000)
        now, new_offset = clock.reading()
        if abs(new_offset - offset) >= clock.LEAST_STEP:
            return (now + _EARLY) // tick * tick, new_offset
        new_stamp = max((now + _EARLY) // tick * tick, due)
        if stamp % tick == 0:
            self._status.missed_polls += (new_stamp - stamp) // tick - 1
        return new_stamp, new_offset

    async def _sample(self, stamp: int, offset: int) -> None:
        for poller in self.pollers:
            poller.tick()
        try:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_PATIENCE * self.tick_ms / 1000):
                    for poller in self.pollers:
                        await poller.idle.wait()
        finally:  # An exit that cannot wait for a slow source still keeps the others' readings.
            readings, qualities = zip(*(poller.take() for poller in self.pollers), strict=True)
            self._status.frame = Frame(stamp, self._layout, np.concatenate(readings), np.concatenate(qualities))
            self._record(self._status.frame, offset)
