"""Looks after the store while the agent runs: its size, the disk, and damage."""

import asyncio
import logging
import sqlite3
import time
from collections.abc import Callable
from pathlib import Path

from slurrywatch import clock
from slurrywatch.agent.faults import for_log, retried_later, set_fault
from slurrywatch.agent.recording.aggregation import readers
from slurrywatch.agent.supervisor import Job
from slurrywatch.agent.time_until_full import TimeUntilFull
from slurrywatch.config.root import Config
from slurrywatch.errors import RunError
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.messages import Message
from slurrywatch.model.time import DurationMs, Seconds
from slurrywatch.outputs.influx import points
from slurrywatch.services.yielding import PollYielder
from slurrywatch.store import incidents
from slurrywatch.store.database import (
    BeingSalvagedError,
    DamagedStoreError,
    Database,
    UnavailableStoreError,
    half_salvaged,
    open_store,
)
from slurrywatch.store.lock import no_commands
from slurrywatch.store.upkeep import retention, salvage, space
from slurrywatch.store.worker import StoreWorker, damage_met, store_released

log = logging.getLogger(__name__)

TRIM_EVERY_SECONDS = 5.0
_WATCH_EVERY_SECONDS = 1.0
_CHECK_EVERY_SECONDS = 24 * 3600.0
_DROPS_REPORTED_SECONDS = 3600.0
# The margin between these keeps the fault from coming and going as the reserve file is given up and taken again.
_FULL_BELOW_RESERVES = 2
_FULL_UNTIL_RESERVES = space.AMPLE_RESERVES


def _prepare_store(state_dir: Path) -> bool:
    """Opens the store once, if the disk has room. True if it is to be salvaged, which waits until polling has begun."""
    space.keep_reserve_file(state_dir)
    try:
        open_store(state_dir).close()
    except (DamagedStoreError, BeingSalvagedError):
        log.warning("The store in %s is damaged. Polling and alerts start without it, while it is salvaged.", state_dir)
        return True
    except RunError as error:
        if space.disk_reserves(state_dir) >= _FULL_BELOW_RESERVES:
            raise
        log.warning("%s. Polling and alerts start without it.", error)
    return False


def salvage_store(config: Config) -> None:
    """Salvages the store and logs the report, or raises RunError with the cause."""
    try:
        log.warning("%s", for_log(salvage.salvage(config.site.state_dir, config.site.zone, clock.now())))
    except (sqlite3.Error, OSError, RunError) as error:
        cause = getattr(error, "strerror", None) or error
        raise RunError(f"Cannot salvage the store in {config.site.state_dir}: {cause}") from None


class Housekeeping:
    """The jobs that keep the store under its cap, check it daily, and salvage it when it is damaged."""

    def __init__(
        self,
        config: Config,
        worker: Callable[[str], StoreWorker],
        tick: DurationMs,
        status: AgentStatus,
        yielder: PollYielder,
    ) -> None:
        """Opens the store once, and fails on one that neither time nor a salvage will mend."""
        self._config = config
        self._tick = tick
        self._status = status
        self._faults = status.faults
        self._yielder = yielder
        self._time_until_full = TimeUntilFull(config)
        self._store = worker("housekeeping")
        self._checker = worker("checker")
        self._incidents: dict[str, Message] = {}
        self._dropping_until = 0.0
        self._salvage_due = _prepare_store(config.site.state_dir)

    @property
    def jobs(self) -> dict[str, Job]:
        """The jobs to supervise, by name."""
        return {
            "Trimming the store": self._trim,
            "Checking the store": self._check,
            "Salvaging": self._salvage_when_damaged,
        }

    async def _trim(self) -> None:
        while True:
            with retried_later():
                await self._report_disk_and_incidents()
                await self._store.call(space.hold_log_room)
                trimmed = await self._store.call(
                    retention.trim, self._config, self._tick, readers(self._config), self._yielder.pause
                )
                set_fault(self._faults, "store_cap", self._cap_fault(trimmed))
            self._status.room_seconds = await self._room_seconds()
            await asyncio.sleep(TRIM_EVERY_SECONDS)

    def _cap_fault(self, trimmed: retention.Trimmed) -> Message | None:
        if trimmed.dropped_samples:
            self._dropping_until = time.monotonic() + _DROPS_REPORTED_SECONDS
        if trimmed.over_cap:
            return Message("store_over_cap")
        return Message("store_dropping_points") if time.monotonic() < self._dropping_until else None

    async def _room_seconds(self) -> Seconds | None:
        failing = points.CHANNEL in self._status.delivery_errors
        with retried_later():
            return await self._store.call(self._time_until_full.seconds_left, failing=failing, seconds=time.monotonic())
        return None

    async def _report_disk_and_incidents(self) -> None:
        state_dir = self._config.site.state_dir
        await asyncio.to_thread(space.keep_reserve_file, state_dir)
        try:
            reserves, recent = await self._store.call(_reserves_and_incidents)
        except (UnavailableStoreError, DamagedStoreError):
            reserves = space.disk_reserves(state_dir)
            recent = self._incidents
        full = reserves < (_FULL_UNTIL_RESERVES if "disk_full" in self._faults else _FULL_BELOW_RESERVES)
        set_fault(self._faults, "disk_full", Message("store_disk_full") if full else None)
        for key in self._incidents.keys() - recent.keys():
            self._faults.pop(key, None)
        self._faults.update(recent)
        self._incidents = recent

    async def _check(self) -> None:
        try:
            while True:
                await self._checker.call(salvage.require_sound)
                await asyncio.sleep(_CHECK_EVERY_SECONDS)
        finally:
            self._checker.interrupt()

    async def _salvage_when_damaged(self) -> None:
        state_dir = self._config.site.state_dir
        while True:
            if not self._salvage_due and (damage_met(state_dir) or half_salvaged(state_dir)):
                log.warning("The store in %s is damaged. Salvaging it ...", state_dir)
                self._salvage_due = True
            if self._salvage_due:
                await self._salvage()
                await self._report_disk_and_incidents()
            await asyncio.sleep(_WATCH_EVERY_SECONDS)

    async def _salvage(self) -> None:
        state_dir = self._config.site.state_dir
        with no_commands(state_dir):
            async with store_released(state_dir):
                salvaging = asyncio.ensure_future(asyncio.to_thread(salvage_store, self._config))
                try:
                    await asyncio.shield(salvaging)
                finally:
                    await asyncio.wait([salvaging])  # Even an exit waits, as it has frames to store.
        self._salvage_due = False


def _reserves_and_incidents(db: Database) -> tuple[float, dict[str, Message]]:
    return space.reserves_left(db, reusing=False), incidents.recent(db, clock.now())
