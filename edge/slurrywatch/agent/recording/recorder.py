"""Writes each frame to disk as soon as it exists, and holds on to it while the disk or the clock is not fit."""

import asyncio
import logging
import shutil
import sqlite3
import time
from collections import deque
from contextlib import closing, suppress
from pathlib import Path

from slurrywatch.agent.faults import for_log
from slurrywatch.agent.recording.timeline import Timeline
from slurrywatch.errors import RunError
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.frames import Frame
from slurrywatch.model.messages import Message
from slurrywatch.model.time import SECOND_MS, DurationMs, TimeMs
from slurrywatch.store import counters
from slurrywatch.store.database import (
    Database,
    is_busy,
    is_unavailable,
    open_store,
    sync_commits,
    transaction,
    wait_for_locks,
)
from slurrywatch.store.readings import frames
from slurrywatch.store.upkeep import space
from slurrywatch.store.worker import StoreWorker

log = logging.getLogger(__name__)

_HELD_BYTES = 32_000_000  # Of frames that wait in memory.
_FRAME_OVERHEAD_BYTES = 400
_SYNC_EVERY_SECONDS = 10.0  # The readings that a power cut may cost.
_BUSY_SECONDS = 0.3
_SIDE_STORE = "waiting"


class Recorder:
    """The job that stores frames.

    All writing is done in the store's thread, so a cancelled caller can neither lose nor double a frame.
    """

    def __init__(
        self, store: StoreWorker, status: AgentStatus, tick: DurationMs, held_bytes: int = _HELD_BYTES
    ) -> None:
        self.stored = asyncio.Event()  # Set after each successful write.
        self._store = store
        self._faults = status.faults
        self._tick = tick
        self._held_bytes = held_bytes
        self._arrivals: deque[tuple[Frame, DurationMs]] = deque()  # Each with the clock's offset.
        self._admitted: list[Frame] = []  # Passed by the timeline, and not yet stored.
        self._arrived = asyncio.Event()
        self._timeline: Timeline | None = None
        self._most_held = 0  # Frames that fit in `held_bytes`.
        self._overflowed = 0  # Frames that did not.
        self._lost_counted = 0  # Lost frames that the store has been told of.
        self._copied_aside = 0  # Admitted frames that are in the side store.
        self._sync_due = 0.0

    @property
    def newest(self) -> TimeMs:
        """The time of the newest frame that is stored or about to be; 0 before the first write."""
        return self._timeline.newest if self._timeline else 0

    @property
    def unstored(self) -> int:
        """The number of frames that an exit now would lose."""
        held = self._timeline.holding if self._timeline else 0
        return len(self._arrivals) + len(self._admitted) - self._copied_aside + held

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
            await self.flush()

    async def flush(self) -> bool:
        """Stores the frames that wait; False if the store would not take them."""
        try:
            await self._store.call(self._write)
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
        self.stored.set()
        return True

    def _write(self, db: Database) -> None:
        wait_for_locks(db, _BUSY_SECONDS)
        timeline = self._timeline or self._resume(db)
        try:
            while self._arrivals:
                frame, offset = self._arrivals[0]
                if timeline.needs_review(offset):
                    self._append(db, timeline)
                    timeline.review(db, frame, offset)
                self._admitted += timeline.admit(frame, offset)
                self._arrivals.popleft()
            self._append(db, timeline)
        except sqlite3.OperationalError as error:
            if is_busy(error):
                self._copy_aside()
            else:
                with suppress(sqlite3.Error):
                    db.execute("PRAGMA wal_checkpoint(RESTART)")  # It may be the log alone that cannot grow.
            raise

    def _append(self, db: Database, timeline: Timeline) -> None:
        lost = self._overflowed + timeline.lost
        if not self._admitted and lost == self._lost_counted:
            return
        space.require_room(db, reserves=1)
        syncing = time.monotonic() + self._tick / SECOND_MS >= self._sync_due
        sync_commits(db, syncing)
        with transaction(db):
            frames.append(db, self._admitted)
            if lost > self._lost_counted:
                counters.count_lost_polls(db, lost - self._lost_counted)
        self._admitted = []
        self._lost_counted = lost
        if syncing:
            self._sync_due = time.monotonic() + _SYNC_EVERY_SECONDS
        if self._copied_aside:
            self._copied_aside = 0
            shutil.rmtree(self._side_store, ignore_errors=True)

    @property
    def _side_store(self) -> Path:
        return self._store.state_dir / _SIDE_STORE

    def _copy_aside(self) -> None:
        """Copies waiting frames to a small side store, which carries them over a crash during an import's lock."""
        with closing(open_store(self._side_store)) as side:
            frames.append(side, self._admitted[self._copied_aside :])
        self._copied_aside = len(self._admitted)

    def _resume(self, db: Database) -> Timeline:
        """Starts the timeline where the record ends, taking up any frames that a crash left in the side store."""
        newest = frames.newest_time(db)
        if self._side_store.exists():
            with suppress(RunError, sqlite3.Error), closing(open_store(self._side_store)) as side:
                self._admitted = list(frames.after(side, newest))
            self._copied_aside = len(self._admitted)
            if not self._admitted:
                shutil.rmtree(self._side_store, ignore_errors=True)
        most_held = self._most_held or self._held_bytes // _FRAME_OVERHEAD_BYTES
        self._timeline = Timeline(self._admitted[-1].time if self._admitted else newest, self._tick, most_held)
        return self._timeline
