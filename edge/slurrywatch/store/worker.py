"""Keeps disk work off the event loop."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar

from slurrywatch.store.database import Database, open_store

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class StoreWorker:
    """One thread with its own connection. Calls run in turn, so slow work gets a worker of its own."""

    def __init__(self, state_dir: Path, name: str) -> None:
        self._state_dir = state_dir
        self._db: Database | None = None
        self._thread = ThreadPoolExecutor(1, thread_name_prefix=name)

    async def call(
        self,
        function: Callable[Concatenate[Database, _Arguments], _Result],
        *args: _Arguments.args,
        **kwargs: _Arguments.kwargs,
    ) -> _Result:
        def run() -> _Result:
            self._db = self._db or open_store(self._state_dir)
            return function(self._db, *args, **kwargs)

        return await asyncio.wrap_future(self._thread.submit(run))

    async def close(self) -> None:
        """Waits for the call in progress."""
        await asyncio.wrap_future(self._thread.submit(self._disconnect))
        self._thread.shutdown()

    def _disconnect(self) -> None:
        if self._db:
            self._db.close()
        self._db = None
