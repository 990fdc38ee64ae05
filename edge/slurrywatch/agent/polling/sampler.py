"""Starts the polls on each tick, and joins their readings into one frame."""

import asyncio
import contextlib
import time
from collections.abc import Callable

import numpy as np

from slurrywatch import clock, yielding
from slurrywatch.agent.polling.poller import Poller
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import AgentStatus, SourceHealth
from slurrywatch.model.frames import Frame
from slurrywatch.model.time import SECOND_MS, DurationMs, Seconds, TimeMs
from slurrywatch.sources.endpoints import Endpoint, frame_layout

_WAIT_SHARE = 0.8  # Of a tick, for which a frame waits for a slow source.
_YIELD_SHARE = 0.4  # Of a tick or a second, whichever is less, for which computations yield to the polls.
_EXIT_WAIT: Seconds = 1.0  # For the poll under way.
_EARLY_WAKE: DurationMs = 10  # By which a timer may wake early.
_OVERDUE_TICKS = 3  # With the next, how long without a frame means that polling has stalled.
_OVERDUE_MARGIN: Seconds = 5.0


def tick_of(endpoints: list[Endpoint]) -> DurationMs:
    """Gives the time between frames, which is the shortest poll interval."""
    return round(SECOND_MS * min(endpoint.settings.poll_interval for endpoint in endpoints))


class Sampler:
    """Makes one frame per tick, and hands it to `record` with the offset of the clock that stamped it.

    Each of its `pollers` must be run as a task of its own.
    """

    def __init__(
        self,
        config: Config,
        endpoints: list[Endpoint],
        status: AgentStatus,
        record: Callable[[Frame, DurationMs], None],
    ) -> None:
        self._layout = frame_layout(config, endpoints)
        self._status = status
        self._record = record
        self._tick_ms = tick_of(endpoints)
        self._tick_seconds = self._tick_ms / SECOND_MS
        self._sampling = asyncio.Lock()
        self.pollers: list[Poller] = []
        first = 0
        for endpoint in endpoints:
            health = SourceHealth(endpoint.name, range(first, first + len(endpoint.points)))
            ticks_per_poll = round(SECOND_MS * endpoint.settings.poll_interval / self._tick_ms)
            self.pollers.append(Poller(endpoint.open(), health, ticks_per_poll))
            status.sources.append(health)
            first = health.positions.stop

    async def run(self) -> None:
        """Makes frames until it is cancelled: the first at once, later ones on whole multiples of the tick."""
        stamp, offset = clock.reading()
        while True:
            self._status.polling_until = time.monotonic() + _OVERDUE_TICKS * self._tick_seconds + _OVERDUE_MARGIN
            async with self._sampling:
                with yielding.polling(_YIELD_SHARE * min(self._tick_seconds, 1.0)):
                    await self._sample(stamp, offset)
            stamp, offset = await self._next_tick(stamp, offset)

    async def finish(self) -> None:
        """Lets the poll under way end, and no other begin."""
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._sampling.acquire(), _EXIT_WAIT)

    async def _next_tick(self, stamp: TimeMs, offset: DurationMs) -> tuple[TimeMs, DurationMs]:
        """Sleeps until the tick after `stamp`, and gives its time and the clock's offset.

        It waits by the clock as it stood, so that a step of the time neither stalls nor hurries the polls.
        """
        now, new_offset = clock.reading()
        now -= new_offset - offset
        # Timers can wake a moment early, which must not give the same tick twice.
        due = self._tick_at(max(now, stamp)) + self._tick_ms
        wait: Seconds = (due - now) / SECOND_MS
        with yielding.awaiting_poll(wait):
            await asyncio.sleep(wait)
        now, new_offset = clock.reading()
        reached = self._tick_at(now + _EARLY_WAKE)
        if abs(new_offset - offset) >= clock.LEAST_STEP:
            return reached, new_offset
        new_stamp = max(reached, due)
        if stamp % self._tick_ms == 0:  # The very first frame is not on a tick.
            self._status.missed_polls += (new_stamp - stamp) // self._tick_ms - 1
        return new_stamp, new_offset

    def _tick_at(self, moment: TimeMs) -> TimeMs:
        return moment // self._tick_ms * self._tick_ms

    async def _sample(self, stamp: TimeMs, offset: DurationMs) -> None:
        for poller in self.pollers:
            poller.tick()
        try:
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_WAIT_SHARE * self._tick_seconds):
                    for poller in self.pollers:
                        await poller.idle.wait()
        finally:  # An exit that cannot wait for a slow source still keeps the others' readings.
            readings, qualities = zip(*(poller.take() for poller in self.pollers), strict=True)
            self._status.frame = Frame(stamp, self._layout, np.concatenate(readings), np.concatenate(qualities))
            self._record(self._status.frame, offset)
