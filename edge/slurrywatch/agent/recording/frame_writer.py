"""Writes frames in two steps, to spare flash: each to the waiting file at once, and many together to the store.

The file alone keeps the promises for a kill and a power cut. A commit rewrites about twenty pages of tables and
minutes however few frames it holds, so it is made seldom.
"""

import sqlite3
from contextlib import suppress
from pathlib import Path

from slurrywatch.model.frames import Frame
from slurrywatch.model.time import MINUTE_MS, SECOND_MS, DurationMs, TimeMs
from slurrywatch.store.database import Database, is_busy, sync_commits
from slurrywatch.store.readings import frames
from slurrywatch.store.readings.waiting import NONE_WAITING, WaitingFile, WaitingFrames
from slurrywatch.store.upkeep import space

_SYNC_EVERY_MS = 10 * SECOND_MS  # The readings that a power cut may cost.
_COMMIT_EVERY_MS = 5 * MINUTE_MS  # Every time zone's midnight is a multiple, so no day waits for its last minutes.
_COMMIT_AT_BYTES = 1_000_000  # A large plant commits sooner, to keep each commit short.


class FrameWriter:
    """Holds the frames that the store lacks. All but `waiting` belongs to the recorder's thread."""

    def __init__(self, state_dir: Path, tick: DurationMs) -> None:
        self.frames: list[Frame] = []  # Not yet in the store, oldest first. The recorder adds to them.
        self.waiting = NONE_WAITING  # The first of those, which are in the file. Any thread may read it.
        self._file = WaitingFile(state_dir)
        self._tick = tick
        self._synced_until: TimeMs = 0
        self._stored_until: TimeMs = 0  # In this run, so that its first frame is committed at once.

    @property
    def unwritten(self) -> int:
        """The number of frames that are in memory only."""
        return len(self.frames) - len(self.waiting.frames)

    def resume(self, db: Database) -> TimeMs:
        """Takes up the frames that a crash has left in the file, and gives the time at which the record ends."""
        frames.take_in_side_store(db)
        newest = frames.newest_time(db)
        self.frames = self._file.recover(after=newest)
        self.waiting = WaitingFrames(frames.next_id(db, len(self.frames)), tuple(self.frames))
        return self.frames[-1].time if self.frames else newest

    def write(self, db: Database) -> None:
        """Writes the new frames to the file, or all to the store if a commit is due or the file is refused."""
        if not self.frames:
            return
        is_large = len(self.frames) * self.frames[-1].readings.nbytes >= _COMMIT_AT_BYTES
        if is_large or self._period_ended(_COMMIT_EVERY_MS, self._stored_until) or not self._write_to_file():
            self._commit(db)

    def flush(self, db: Database) -> None:
        """Puts all frames into the store, and deletes the file."""
        if self.frames:
            self._commit(db)
        with suppress(OSError):
            self._file.remove()

    def _period_ended(self, period: DurationMs, since: TimeMs) -> bool:
        """Tells whether a whole multiple of `period` has come since that frame. The frame just before one ends it."""
        return (self.frames[-1].time + self._tick) // period != (since + self._tick) // period

    def _write_to_file(self) -> bool:
        """Adds the frames that the file lacks; False if the disk refuses them."""
        synced = self._period_ended(_SYNC_EVERY_MS, self._synced_until)
        try:
            self._file.add(self.frames[len(self.waiting.frames) :], synced=synced)
        except OSError:
            return False
        if synced:
            self._synced_until = self.frames[-1].time
        self.waiting = WaitingFrames(self.waiting.first_id, tuple(self.frames))
        return True

    def _commit(self, db: Database) -> None:
        sync_commits(db, True)  # The file is written over afterwards.
        try:
            space.require_room(db, reserves=1)
            frames.append(db, self.frames, self.waiting.first_id)
        except sqlite3.OperationalError as error:
            if is_busy(error):  # An import may hold the store for minutes.
                self._write_to_file()
            else:
                with suppress(sqlite3.Error):
                    db.execute("PRAGMA wal_checkpoint(RESTART)")  # It may be the log alone that cannot grow.
            raise
        self._stored_until = self._synced_until = self.frames[-1].time
        self.waiting = WaitingFrames(self.waiting.first_id + len(self.frames), ())
        self.frames = []
        with suppress(OSError):
            self._file.rewind()
