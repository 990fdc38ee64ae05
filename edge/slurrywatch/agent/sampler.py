"""Starts the polls on each tick, and joins their readings into one frame."""

import asyncio
import contextlib
import time
from collections.abc import Callable

import numpy as np

from slurrywatch.agent import clock
from slurrywatch.agent.poller import Poller
from slurrywatch.config.root import Config
from slurrywatch.sources.endpoints import Endpoint
from slurrywatch.store.frames import Frame
from slurrywatch.store.layouts import Channel, Layout
from slurrywatch.store.status import AgentStatus, SourceHealth

_PATIENCE = 0.8  # The share of a tick for which a frame waits for a slow source.


def frame_layout(config: Config, endpoints: list[Endpoint]) -> Layout:
    points = (point for endpoint in endpoints for point in endpoint.points)
    return Layout(tuple(Channel(p.pump, p.signal, config.monitored[p.pump].units[p.signal]) for p in points))


class Sampler:
    def __init__(
        self, config: Config, endpoints: list[Endpoint], status: AgentStatus, record: Callable[[Frame], None]
    ) -> None:
        self._layout, self._status, self._record = frame_layout(config, endpoints), status, record
        self.tick_ms = round(1000 * min(endpoint.settings.poll_interval for endpoint in endpoints))
        self.pollers: list[Poller] = []
        first = 0
        for endpoint in endpoints:
            health = SourceHealth(endpoint.name, range(first, first + len(endpoint.points)))
            ticks_per_poll = round(1000 * endpoint.settings.poll_interval / self.tick_ms)
            self.pollers.append(Poller(endpoint.open(), health, ticks_per_poll))
            status.sources.append(health)
            first = health.channels.stop

    async def run(self) -> None:
        """The first poll is at once; later ones fall on whole multiples of the tick."""
        stamp, tick = clock.now(), self.tick_ms
        while True:
            self._status.polling_until = time.monotonic() + 3 * tick / 1000 + 5
            await self._sample(stamp)
            now = clock.now()
            # Timers can wake a moment early, which must not give the same tick twice.
            due = (max(now, stamp) if abs(now - stamp) < tick else now) // tick * tick + tick
            if stamp % tick == 0:
                self._status.missed_ticks += due - stamp > tick
            wake = time.monotonic() + (due - now) / 1000
            await asyncio.sleep((due - now) / 1000)
            self._status.worst_lateness = max(self._status.worst_lateness, time.monotonic() - wake)
            stamp = round(clock.now() / tick) * tick

    async def _sample(self, stamp: int) -> None:
        for poller in self.pollers:
            poller.tick()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_PATIENCE * self.tick_ms / 1000):
                for poller in self.pollers:
                    await poller.idle.wait()
        readings, qualities = zip(*(poller.take() for poller in self.pollers), strict=True)
        self._status.frame = Frame(stamp, self._layout, np.concatenate(readings), np.concatenate(qualities))
        self._record(self._status.frame)
