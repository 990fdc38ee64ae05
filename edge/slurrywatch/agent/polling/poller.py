"""Polls one connection when asked, and retries it for ever when it is down."""

import asyncio
import time

import numpy as np
from numpy.typing import NDArray

from slurrywatch import clock
from slurrywatch.agent.backoff import Backoff
from slurrywatch.agent.polling.source_log import SourceLog, listed
from slurrywatch.model.agent_status import SourceHealth
from slurrywatch.model.signals import Quality
from slurrywatch.model.time import Seconds
from slurrywatch.physics.base import Array
from slurrywatch.sources.base import Source, poll_once, raise_if_cancelled

_LONGEST_RETRY: Seconds = 10.0


class Poller:
    """Makes one poll at a time, in a task of its own. Its readings serve `ticks_per_poll` frames, and then go stale."""

    def __init__(self, source: Source, health: SourceHealth, ticks_per_poll: int) -> None:
        self.health = health
        self.idle = asyncio.Event()  # Set while no poll is under way.
        self.idle.set()
        self._source = source
        self._ticks_per_poll = ticks_per_poll
        self._ticks_to_next = 0
        self._due = asyncio.Event()
        self._log = SourceLog(health.name)
        self._backoff = Backoff(longest=_LONGEST_RETRY)
        self._retry_at: Seconds = 0.0
        self._readings = np.full(len(health.positions), np.nan)
        self._qualities = np.zeros(len(health.positions), np.uint8)
        self._frames_left = 0  # That the readings may still serve.

    def tick(self) -> None:
        """Starts a poll if one is due. If the last is still under way, this one is skipped and counted."""
        self._ticks_to_next -= 1
        if self._ticks_to_next > 0 or time.monotonic() < self._retry_at:
            return
        self._ticks_to_next = self._ticks_per_poll
        if self.idle.is_set():
            self.idle.clear()
            self._due.set()
        elif self.health.online:
            self.health.skipped_polls += 1

    def take(self) -> tuple[Array, NDArray[np.uint8]]:
        """Gives this source's readings and qualities for the next frame."""
        self._frames_left -= 1
        if self._frames_left >= 0:
            return self._readings, self._qualities
        quality = Quality.STALE if self.health.online else Quality.OFFLINE
        return np.full_like(self._readings, np.nan), np.full_like(self._qualities, quality)

    async def run(self) -> None:
        """Polls whenever `tick` asks, until it is cancelled, and then closes the source."""
        try:
            while True:
                await self._due.wait()
                self._due.clear()
                await self._poll()
                self.idle.set()
        finally:
            self.idle.set()
            await self._source.close()

    async def _poll(self) -> None:
        started = time.monotonic()
        readings, failure = await poll_once(self._source, len(self._readings))
        raise_if_cancelled()
        self._readings = readings.values
        self._qualities = readings.qualities
        self._frames_left = self._ticks_per_poll
        self.health.poll_seconds = time.monotonic() - started
        if failure is None:
            self._backoff.reset()
            self._log.online(readings.troubles)
        else:
            self._retry_at = time.monotonic() + self._backoff.after_failure()
            self._log.offline(failure)
        self.health.detail = failure or listed(readings.troubles)
        online = failure is None
        if self.health.online != online:
            self.health.online = online
            self.health.since = clock.now()
