"""Writes each frame to disk as soon as it exists."""

import asyncio
from collections import deque

from slurrywatch.store import frames
from slurrywatch.store.database import Database
from slurrywatch.store.frames import Frame
from slurrywatch.store.worker import StoreWorker

_MOST_WAITING = 3600  # Frames held in memory while the disk refuses them.


class Recorder:
    def __init__(self, store: StoreWorker) -> None:
        self._store = store
        self._waiting: deque[Frame] = deque(maxlen=_MOST_WAITING)
        self._arrived = asyncio.Event()

    def add(self, frame: Frame) -> None:
        self._waiting.append(frame)
        self._arrived.set()

    async def run(self) -> None:
        while True:
            await self._arrived.wait()
            self._arrived.clear()
            await self.flush()

    async def flush(self) -> None:
        await self._store.call(self._write)

    def _write(self, db: Database) -> None:
        """Runs in the store's thread, so a cancelled caller can neither lose nor double a frame."""
        batch = [self._waiting.popleft() for _ in range(len(self._waiting))]
        try:
            frames.append(db, batch)
        except BaseException:
            self._waiting.extendleft(reversed(batch))
            raise
