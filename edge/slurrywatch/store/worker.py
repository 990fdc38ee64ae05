"""Keeps disk work off the event loop."""

import asyncio
import sqlite3
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar
from weakref import WeakSet

from slurrywatch.store.database import Database, is_damage, open_store, sync_commits, wait_for_locks
from slurrywatch.store.upkeep.space import fit_log
from slurrywatch.yielding import abandoned_when

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_BUSY_SECONDS = 5.0  # An import can hold the store for minutes, and neither a notice nor an exit may wait for that.
_open_workers: "WeakSet[StoreWorker]" = WeakSet()


class StoreWorker:
    """One thread with its own connection. Calls run in turn, so slow work gets a worker of its own.

    Frequent writers whose work can be redone pass `synced=False`, to spare the flash.
    """

    def __init__(self, state_dir: Path, name: str, *, synced: bool = True) -> None:
        self.state_dir = state_dir
        self._synced = synced
        self.damage: str | None = None  # What SQLite said, once a call has met a damaged file.
        self._db: Database | None = None
        self._thread = ThreadPoolExecutor(1, thread_name_prefix=name)
        _open_workers.add(self)

    async def call(
        self,
        function: Callable[Concatenate[Database, _Arguments], _Result],
        *args: _Arguments.args,
        **kwargs: _Arguments.kwargs,
    ) -> _Result:
        """Runs `function(db, ...)` in the worker's thread, opening the store first if need be.

        If the caller is cancelled, as at an exit, the function goes on until its next `yielding.pause`, if it has any.
        """
        cancelled = threading.Event()

        def run() -> _Result:
            try:
                with abandoned_when(cancelled):
                    return function(self._db or self._connect(), *args, **kwargs)
            except Exception as error:
                if is_damage(error):
                    self.damage = str(error)
                raise

        try:
            return await asyncio.wrap_future(self._thread.submit(run))
        except asyncio.CancelledError:
            cancelled.set()
            raise

    def interrupt(self) -> None:
        """Makes the statement in progress fail."""
        if db := self._db:
            with suppress(sqlite3.ProgrammingError):  # It has just been closed.
                db.interrupt()

    async def idle(self) -> None:
        """Waits for the call in progress, which goes on even if its caller was cancelled."""
        await asyncio.wrap_future(self._thread.submit(lambda: None))

    async def close(self) -> None:
        """Waits for the call in progress, then closes the connection and ends the thread."""
        _open_workers.discard(self)
        await self.disconnect()
        self._thread.shutdown()

    async def disconnect(self) -> None:
        """Waits for the call in progress, then closes the connection. The next call opens the store again."""
        await asyncio.wrap_future(self._thread.submit(self._disconnect))

    def _connect(self) -> Database:
        self._db = open_store(self.state_dir)
        sync_commits(self._db, self._synced)
        wait_for_locks(self._db, _BUSY_SECONDS)
        fit_log(self._db)
        return self._db

    def _disconnect(self) -> None:
        db = self._db
        self._db = None
        self.damage = None
        if db:
            db.close()


def damage_met(state_dir: Path) -> str | None:
    """Gives SQLite's complaint if any worker of this process has found the store damaged."""
    return next((worker.damage for worker in _open_workers if worker.state_dir == state_dir and worker.damage), None)


async def disconnect_all(state_dir: Path) -> None:
    """Has every worker of this process close the store, so that its file may be replaced."""
    await asyncio.gather(*(worker.disconnect() for worker in _open_workers if worker.state_dir == state_dir))
