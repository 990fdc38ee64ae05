"""The jobs that look for damage in the store, and salvage it while polling and alerts go on."""

import asyncio
import logging
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from slurrywatch import clock
from slurrywatch.agent.faults import for_log
from slurrywatch.agent.supervisor import Job
from slurrywatch.config.root import Config
from slurrywatch.errors import RunError
from slurrywatch.store.database import (
    SALVAGE_FOLDER,
    BeingSalvagedError,
    DamagedStoreError,
    open_store,
    refuse_newer,
)
from slurrywatch.store.lock import no_commands
from slurrywatch.store.upkeep import salvage, space
from slurrywatch.store.worker import StoreWorker, damage_met, disconnect_all

log = logging.getLogger(__name__)

_WATCH_EVERY_SECONDS = 1.0
_CHECK_EVERY_SECONDS = 24 * 3600.0


class Salvaging:
    """Checks the store after the start and once a day, and salvages it as soon as any job meets damage."""

    def __init__(self, config: Config, checker: StoreWorker) -> None:
        """Opens the store once, and fails on one that neither time nor a salvage will mend."""
        self._config = config
        self._checker = checker
        self._salvage_due = _needs_salvage_to_open(config.site.state_dir)

    @property
    def jobs(self) -> dict[str, Job]:
        """The jobs to supervise, by name."""
        return {"Checking the store": self._check, "Salvaging": self._salvage_when_damaged}

    async def _check(self) -> None:
        while True:
            try:
                await self._checker.call(salvage.require_sound)
            except asyncio.CancelledError:
                self._checker.interrupt()  # A large store takes minutes, which an exit cannot wait for.
                raise
            await asyncio.sleep(_CHECK_EVERY_SECONDS)

    async def _salvage_when_damaged(self) -> None:
        state_dir = self._config.site.state_dir
        while True:
            if not self._salvage_due and damage_met(state_dir):
                log.warning("The store in %s is damaged. Salvaging it ...", state_dir)
                self._salvage_due = True
            if self._salvage_due:
                await self._salvage(state_dir)
                self._salvage_due = False
            await asyncio.sleep(_WATCH_EVERY_SECONDS)

    async def _salvage(self, state_dir: Path) -> None:
        with no_commands(state_dir):
            with _naming_the_cause(state_dir):
                (state_dir / SALVAGE_FOLDER).mkdir(exist_ok=True)  # From now on no job can open the store again.
            await disconnect_all(state_dir)
            salvaging = asyncio.ensure_future(asyncio.to_thread(salvage_store, self._config))
            try:
                await asyncio.shield(salvaging)
            finally:
                await asyncio.wait([salvaging])  # Even an exit waits, as it has frames to store.


def salvage_store(config: Config) -> None:
    """Salvages the store and logs the report, or raises RunError with the cause."""
    with _naming_the_cause(config.site.state_dir):
        log.warning("%s", for_log(salvage.salvage(config.site.state_dir, config.site.zone, clock.now())))


@contextmanager
def _naming_the_cause(state_dir: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError, RunError) as error:
        cause = getattr(error, "strerror", None) or error
        raise RunError(f"Cannot salvage the store in {state_dir}: {cause}") from None


def _needs_salvage_to_open(state_dir: Path) -> bool:
    """Tries to open the store. Raises the error, unless it comes from damage or a full disk."""
    try:
        open_store(state_dir).close()
    except (DamagedStoreError, BeingSalvagedError):
        refuse_newer(state_dir)
        log.warning("The store in %s is damaged. Polling and alerts start without it, while it is salvaged.", state_dir)
        return True
    except RunError as error:
        if space.disk_reserves(state_dir) >= space.FULL_BELOW_RESERVES:
            raise
        log.warning("%s. Polling and alerts start without it.", error)
    return False
