"""The job that gets each frame onto the disk, and keeps it in memory while the disk or the clock is unfit.

A frame passes `timeline.py`, which checks its time, and then `frame_writer.py`, which writes it.
"""

import asyncio
import logging
import sqlite3
from collections import deque

from slurrywatch.agent.faults import for_log
from slurrywatch.agent.recording.frame_writer import FrameWriter
from slurrywatch.agent.recording.timeline import Timeline
from slurrywatch.errors import RunError
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.frames import Frame
from slurrywatch.model.messages import Message
from slurrywatch.model.time import DurationMs, TimeMs
from slurrywatch.store import counters
from slurrywatch.store.database import Database, is_busy, is_unavailable, wait_for_locks
from slurrywatch.store.readings.waiting import WaitingFrames
from slurrywatch.store.worker import StoreWorker

log = logging.getLogger(__name__)

_HELD_BYTES = 32_000_000  # Of frames that wait in memory.
_FRAME_OVERHEAD_BYTES = 400
_BUSY_SECONDS = 0.3


class Recorder:
    """Takes frames on the event loop, and writes them in the store's thread.

    Only that thread takes a frame off the queue, so a cancelled caller can neither lose nor double one.
    """

    def __init__(
        self, store: StoreWorker, status: AgentStatus, tick: DurationMs, held_bytes: int = _HELD_BYTES
    ) -> None:
        """`tick` is the time between frames."""
        self.written = asyncio.Event()  # Set when more frames may be on the disk, in the waiting file or the store.
        self.stored = asyncio.Event()  # Set when the store has taken all that waited.
        self._store = store
        self._faults = status.faults
        self._tick = tick
        self._held_bytes = held_bytes
        self._queue: deque[tuple[Frame, DurationMs]] = deque()  # Each with the clock's offset.
        self._arrived = asyncio.Event()
        self._writer = FrameWriter(store.state_dir, tick)
        self._timeline: Timeline | None = None  # None until the store has said where the record ends.
        self._most_held = held_bytes // _FRAME_OVERHEAD_BYTES  # Frames. `add` corrects it for their size.
        self._overflowed = 0  # Frames beyond that number, which are lost.
        self._lost_counted = 0  # Lost frames that the store has been told of.

    @property
    def newest(self) -> TimeMs:
        """The time of the newest frame that is stored or about to be; 0 before the first write."""
        return self._timeline.newest if self._timeline else 0

    @property
    def waiting(self) -> WaitingFrames:
        """The frames that are on the disk, but not yet in the store."""
        return self._writer.waiting

    @property
    def clock_just_stepped(self) -> bool:
        """Whether the clock has made a large step in the last few minutes."""
        return self._timeline is not None and self._timeline.just_stepped

    @property
    def unstored(self) -> int:
        """The number of frames that an exit now would lose."""
        return len(self._queue) + (self._timeline.holding if self._timeline else 0) + self._writer.unwritten

    def add(self, frame: Frame, clock_offset: DurationMs) -> None:
        """Takes a frame to store, with the offset from `clock.reading`. If too many wait, it is counted as lost."""
        self._most_held = self._held_bytes // (frame.readings.nbytes + frame.qualities.nbytes + _FRAME_OVERHEAD_BYTES)
        if len(self._queue) + len(self._writer.frames) < self._most_held:
            self._queue.append((frame, clock_offset))
        else:
            self._overflowed += 1
        self._arrived.set()

    async def run(self) -> None:
        """Writes frames as they arrive, for ever."""
        while True:
            await self._arrived.wait()
            self._arrived.clear()
            await self._record(flush=False)

    async def flush(self) -> bool:
        """Puts every frame that waits into the store; False if the store would not take them."""
        return await self._record(flush=True)

    async def _record(self, *, flush: bool) -> bool:
        try:
            await self._store.call(self._write, flush)
        except (sqlite3.Error, RunError) as error:
            if not is_unavailable(error):
                raise
            if is_busy(error):  # The frames went to the waiting file instead.
                self.written.set()
            elif "recording" not in self._faults:
                self._faults["recording"] = Message("readings_not_stored", reason=str(error))
                log.warning("%s Polling goes on.", for_log(self._faults["recording"]))
            return False
        if self._faults.pop("recording", None):
            log.info("Readings are stored again. %d poll(s) have been lost since the start.", self._lost_counted)
        if self._timeline and self._timeline.fault:
            self._faults["clock"] = self._timeline.fault
        else:
            self._faults.pop("clock", None)
        self.written.set()
        if not self._writer.frames:
            self.stored.set()
        return True

    def _write(self, db: Database, flush: bool) -> None:
        wait_for_locks(db, _BUSY_SECONDS)
        if self._timeline is None:
            self._timeline = Timeline(self._writer.resume(db), self._tick, self._most_held)
        timeline, writer = self._timeline, self._writer
        while self._queue:
            frame, offset = self._queue[0]
            if timeline.needs_review(offset):
                writer.flush(db)  # The review may move stored frames, and a crash must not bring their old times back.
                timeline.review(db, frame, offset)
            writer.frames += timeline.accept(frame, offset)
            self._queue.popleft()
        if flush or timeline.holding:  # While frames are held for the clock, no commit would fall due.
            writer.flush(db)
        else:
            writer.write(db)
        if uncounted := self._overflowed + timeline.lost - self._lost_counted:
            counters.count_lost_polls(db, uncounted)
            self._lost_counted += uncounted
