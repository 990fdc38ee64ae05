"""Polls one connection when asked, and retries it for ever when it is down."""

import asyncio
import logging
import time

import numpy as np
from numpy.typing import NDArray

from slurrywatch.agent import clock
from slurrywatch.agent.backoff import Backoff
from slurrywatch.condition.signals import Quality
from slurrywatch.physics.base import Array
from slurrywatch.sources.base import Reading, Source, SourceError, failed
from slurrywatch.store.status import SourceHealth

log = logging.getLogger(__name__)


async def poll_once(source: Source, points: int) -> tuple[list[Reading], str | None]:
    """The readings, and why the whole source failed if it did."""
    try:
        return await source.read(), None
    except Exception as error:  # The protocol libraries raise many undocumented kinds.
        reason = str(error) if isinstance(error, SourceError) else repr(error)
    await source.close()
    return [failed(Quality.OFFLINE, reason)] * points, reason


class Poller:
    """One poll at a time. Its readings serve `ticks_per_poll` frames, and are stale after that."""

    def __init__(self, source: Source, health: SourceHealth, ticks_per_poll: int) -> None:
        self.health, self.idle = health, asyncio.Event()
        self._source, self._ticks_per_poll = source, ticks_per_poll
        self._due = asyncio.Event()
        self._backoff, self._retry_at = Backoff(longest=10), 0.0
        self._ticks_to_next = self._frames_left = 0
        self._readings = np.full(len(health.channels), np.nan)
        self._qualities = np.zeros(len(health.channels), np.uint8)
        self.idle.set()

    def tick(self) -> None:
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
        """This source's part of the next frame."""
        self._frames_left -= 1
        if self._frames_left >= 0:
            return self._readings, self._qualities
        quality = Quality.STALE if self.health.online else Quality.OFFLINE
        return np.full_like(self._readings, np.nan), np.full_like(self._qualities, quality)

    async def run(self) -> None:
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
        self._readings = np.array([reading.value for reading in readings])
        self._qualities = np.array([reading.quality for reading in readings], np.uint8)
        self._frames_left = self._ticks_per_poll
        self.health.poll_seconds = time.monotonic() - started
        if failure is None:
            self._backoff.reset()
        else:
            self._retry_at = time.monotonic() + self._backoff.after_failure()
        self._note_state(failure)

    def _note_state(self, failure: str | None) -> None:
        health, online = self.health, failure is None
        health.detail = failure or ""
        if online == health.online:
            return
        if failure:
            log.warning("Source %s is offline: %s. Retrying.", health.name, failure)
        elif health.online is False:
            log.info("Source %s is back after %.0f s.", health.name, (clock.now() - health.since) / 1000)
        health.online, health.since = online, clock.now()
