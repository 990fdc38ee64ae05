"""Writes each frame to disk as soon as it exists, and holds on to it while the disk or the clock is not fit.

A frame goes to a plain file first. The store takes it within 10 s, with the others that have come by then.
"""

import asyncio
import logging
import sqlite3
from collections import deque
from contextlib import suppress
from typing import NamedTuple

from slurrywatch.agent.faults import for_log
from slurrywatch.agent.recording.timeline import Timeline
from slurrywatch.errors import RunError
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.frames import Frame
from slurrywatch.model.messages import Message
from slurrywatch.model.time import MINUTE_MS, SECOND_MS, DurationMs, TimeMs
from slurrywatch.store import counters
from slurrywatch.store.database import (
    Database,
    is_busy,
    is_unavailable,
    sync_commits,
    transaction,
    wait_for_locks,
)
from slurrywatch.store.readings import frames, waiting
from slurrywatch.store.upkeep import space
from slurrywatch.store.worker import StoreWorker

log = logging.getLogger(__name__)

_HELD_BYTES = 32_000_000  # Of frames that wait in memory.
_FRAME_OVERHEAD_BYTES = 400
_SYNC_EVERY_MS = 10 * SECOND_MS  # The readings that a power cut may cost.
_BUSY_SECONDS = 0.3


class _Periods(NamedTuple):
    """The periods in which the next frame will fall, counted from 1970. A commit is due when either changes."""

    of_syncs: int
    of_readers: int


class Recorder:
    """The job that stores frames.

    All writing is done in the store's thread, so a cancelled caller can neither lose nor double a frame.
    """

    def __init__(
        self,
        store: StoreWorker,
        status: AgentStatus,
        tick: DurationMs,
        period: DurationMs = MINUTE_MS,
        held_bytes: int = _HELD_BYTES,
    ) -> None:
        """`tick` is the time between frames. Those of each `period` are in the store as soon as it ends."""
        self.stored = asyncio.Event()  # Set whenever the store has every admitted frame.
        self._store = store
        self._faults = status.faults
        self._tick = tick
        self._period = period
        self._held_bytes = held_bytes
        self._arrivals: deque[tuple[Frame, DurationMs]] = deque()  # Each with the clock's offset.
        self._admitted: list[Frame] = []  # Passed by the timeline, and not yet stored.
        self._arrived = asyncio.Event()
        self._timeline: Timeline | None = None
        self._most_held = 0  # Frames that fit in `held_bytes`.
        self._overflowed = 0  # Frames that did not.
        self._lost_counted = 0  # Lost frames that the store has been told of.
        self._waiting = waiting.WaitingFile(store.state_dir)
        self._aside = 0  # Admitted frames that are in that file.
        self._committed: _Periods | None = None  # At the last commit; None if one has failed since.

    @property
    def newest(self) -> TimeMs:
        """The time of the newest frame that is stored or about to be; 0 before the first write."""
        return self._timeline.newest if self._timeline else 0

    @property
    def unstored(self) -> int:
        """The number of frames that an exit now would lose."""
        held = self._timeline.holding if self._timeline else 0
        return len(self._arrivals) + len(self._admitted) - self._aside + held

    def add(self, frame: Frame, clock_offset: DurationMs) -> None:
        """Takes a frame to store, with the offset from `clock.reading`. If too many wait, it is counted as lost."""
        self._most_held = self._held_bytes // (frame.readings.nbytes + frame.qualities.nbytes + _FRAME_OVERHEAD_BYTES)
        if len(self._arrivals) + len(self._admitted) < self._most_held:
            self._arrivals.append((frame, clock_offset))
        else:
            self._overflowed += 1
        self._arrived.set()

    async def run(self) -> None:
        """Stores frames as they arrive, for ever."""
        while True:
            await self._arrived.wait()
            self._arrived.clear()
            await self._record(at_once=False)

    async def flush(self) -> bool:
        """Stores the frames that wait; False if the store would not take them."""
        return await self._record(at_once=True)

    async def _record(self, *, at_once: bool) -> bool:
        try:
            await self._store.call(self._write, at_once)
        except (sqlite3.Error, RunError) as error:
            if not is_unavailable(error):
                raise
            if "recording" not in self._faults and not is_busy(error):
                self._faults["recording"] = Message("readings_not_stored", reason=str(error))
                log.warning("%s Polling goes on.", for_log(self._faults["recording"]))
            return False
        if self._faults.pop("recording", None):
            log.info("Readings are stored again. %d poll(s) have been lost since the start.", self._lost_counted)
        if self._timeline and self._timeline.fault:
            self._faults["clock"] = self._timeline.fault
        else:
            self._faults.pop("clock", None)
        if not self._admitted:
            self.stored.set()
        return True

    def _write(self, db: Database, at_once: bool) -> None:
        wait_for_locks(db, _BUSY_SECONDS)
        timeline = self._timeline or self._resume(db)
        try:
            while self._arrivals:
                frame, offset = self._arrivals[0]
                if timeline.needs_review(offset):
                    self._commit_and_clear(db, timeline)  # A crash must not bring polls back under their old times.
                    timeline.review(db, frame, offset)
                self._admitted += timeline.admit(frame, offset)
                self._arrivals.popleft()
            if at_once:
                self._commit_and_clear(db, timeline)
            elif timeline.holding:  # No period will end until the clock is set.
                self._commit(db, timeline, synced=bool(self._admitted))
            elif self._periods(timeline) != self._committed or not self._put_aside(synced=False):
                self._commit(db, timeline, synced=False)
        except sqlite3.OperationalError as error:
            if is_busy(error):
                self._put_aside(synced=True)
            else:
                with suppress(sqlite3.Error):
                    db.execute("PRAGMA wal_checkpoint(RESTART)")  # It may be the log alone that cannot grow.
            raise

    def _periods(self, timeline: Timeline) -> _Periods:
        next_frame = timeline.newest + self._tick
        return _Periods(next_frame // _SYNC_EVERY_MS, next_frame // self._period)

    def _commit(self, db: Database, timeline: Timeline, *, synced: bool) -> None:
        """Stores the admitted frames. It waits for the disk if `synced`, and in any case every 10 s."""
        lost = self._overflowed + timeline.lost
        if not self._admitted and lost == self._lost_counted:
            return
        periods = self._periods(timeline)
        sync_commits(db, synced or self._committed is None or periods.of_syncs != self._committed.of_syncs)
        self._committed = None
        space.require_room(db, reserves=1)
        with transaction(db):
            frames.append(db, self._admitted)
            if lost > self._lost_counted:
                counters.count_lost_polls(db, lost - self._lost_counted)
        self._admitted = []
        self._lost_counted = lost
        self._committed = periods
        self._aside = 0
        with suppress(OSError):
            self._waiting.rewind()

    def _commit_and_clear(self, db: Database, timeline: Timeline) -> None:
        self._commit(db, timeline, synced=True)
        with suppress(OSError):
            self._waiting.remove()

    def _put_aside(self, *, synced: bool) -> bool:
        """Copies admitted frames to the file that carries them over a crash; False if the disk refuses."""
        try:
            self._waiting.add(self._admitted[self._aside :], synced=synced)
        except OSError:
            return False
        self._aside = len(self._admitted)
        return True

    def _resume(self, db: Database) -> Timeline:
        """Starts the timeline where the record ends, taking up any frames that a crash left waiting."""
        waiting.take_in_side_store(db)
        newest = frames.newest_time(db)
        self._admitted = self._waiting.recover(after=newest)
        self._aside = len(self._admitted)
        most_held = self._most_held or self._held_bytes // _FRAME_OVERHEAD_BYTES
        self._timeline = Timeline(self._admitted[-1].time if self._admitted else newest, self._tick, most_held)
        return self._timeline
