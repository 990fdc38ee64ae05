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
from slurrywatch.config.root import Config
from slurrywatch.errors import RunError
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.messages import Message
from slurrywatch.outputs.influx import points
from slurrywatch.services.yielding import PollYielder
from slurrywatch.store import incidents, outbox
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

_TRIM_EVERY = 5.0
_WATCH_EVERY = 1.0
_CHECK_EVERY = 24 * 3600.0
_DROPS_REPORTED_FOR = 3600.0
# In reserves. The margin keeps the fault from coming and going as the ballast is given up and taken again.
_FULL_BELOW, _FULL_UNTIL = 2, 4

_DISK_FULL = Message("store_disk_full")
_OVER_CAP = Message("store_over_cap")
_DROPPING = Message("store_dropping_points")


def _prepare_store(state_dir: Path) -> bool:
    """Opens the store once, if the disk has room. True if it is to be salvaged, which waits until polling has begun."""
    space.keep_ballast(state_dir)
    try:
        open_store(state_dir).close()
    except (DamagedStoreError, BeingSalvagedError):
        log.warning("The store in %s is damaged. Polling and alerts start without it, while it is salvaged.", state_dir)
        return True
    except RunError as error:
        if space.disk_reserves(state_dir) >= _FULL_BELOW:
            raise
        log.warning("%s. Polling and alerts start without it.", error)
    return False


def salvage_store(config: Config) -> None:
    try:
        log.warning("%s", for_log(salvage.salvage(config.site.state_dir, config.site.zone, clock.now())))
    except (sqlite3.Error, OSError, RunError) as error:
        cause = getattr(error, "strerror", None) or error
        raise RunError(f"Cannot salvage the store in {config.site.state_dir}: {cause}") from None


class Housekeeping:
    def __init__(
        self, config: Config, worker: Callable[[str], StoreWorker], tick: int, status: AgentStatus, pace: PollYielder
    ) -> None:
        """Fails on a store that neither time nor a salvage will mend."""
        self._config, self._tick, self._faults, self._pace = config, tick, status.faults, pace
        self._status, self._outlook = status, TimeUntilFull(config)
        self._store, self._checker = worker("keeper"), worker("checker")
        self._incidents: dict[str, Message] = {}
        self._dropping_until = 0.0
        self._salvage_due = _prepare_store(config.site.state_dir)

    @property
    def jobs(self) -> dict[str, Job]:
        return {"Trimming the store": self._trim, "Checking the store": self._check, "Salvaging": self._mend}

    async def _trim(self) -> None:
        while True:
            with retried_later():
                await self._look()
                await self._store.call(space.hold_log_room)
                trimmed = await self._store.call(
                    retention.trim, self._config, self._tick, readers(self._config), self._pace.pause
                )
                if trimmed.dropped_samples:
                    self._dropping_until = time.monotonic() + _DROPS_REPORTED_FOR
                dropping = _DROPPING if time.monotonic() < self._dropping_until else None
                set_fault(self._faults, "store_cap", _OVER_CAP if trimmed.over_cap else dropping)
            self._status.room_seconds = await self._room_seconds()
            await asyncio.sleep(_TRIM_EVERY)

    async def _room_seconds(self) -> float | None:
        failing = points.CHANNEL in self._status.delivery_errors
        with retried_later():
            return await self._store.call(self._outlook.seconds_left, failing=failing, seconds=time.monotonic())
        return None

    async def _look(self) -> None:
        state_dir = self._config.site.state_dir
        await asyncio.to_thread(space.keep_ballast, state_dir)
        try:
            reserves, recent = await self._store.call(_condition)
        except (UnavailableStoreError, DamagedStoreError):
            reserves, recent = space.disk_reserves(state_dir), self._incidents
        full = reserves < (_FULL_UNTIL if "disk_full" in self._faults else _FULL_BELOW)
        set_fault(self._faults, "disk_full", _DISK_FULL if full else None)
        for key in self._incidents.keys() - recent.keys():
            self._faults.pop(key, None)
        self._faults.update(recent)
        self._incidents = recent

    async def _check(self) -> None:
        try:
            while True:
                await self._checker.call(salvage.require_sound)
                await asyncio.sleep(_CHECK_EVERY)
        finally:
            self._checker.interrupt()

    async def _mend(self) -> None:
        state_dir = self._config.site.state_dir
        while True:
            if not self._salvage_due and (damage_met(state_dir) or half_salvaged(state_dir)):
                log.warning("The store in %s is damaged. Salvaging it ...", state_dir)
                self._salvage_due = True
            if self._salvage_due:
                await self._salvage()
                await self._look()
            await asyncio.sleep(_WATCH_EVERY)

    async def _salvage(self) -> None:
        with no_commands(state_dir := self._config.site.state_dir):
            async with store_released(state_dir):
                work = asyncio.ensure_future(asyncio.to_thread(salvage_store, self._config))
                try:
                    await asyncio.shield(work)
                finally:
                    await asyncio.wait([work])  # Even an exit waits, as it has frames to store.
        self._salvage_due = False


def _condition(db: Database) -> tuple[float, dict[str, Message]]:
    return space.reserves_left(db, reusing=False), incidents.recent(db, clock.now())


_WATCHED_FIRST = 300.0  # Seconds. Points are queued in lots, so a shorter watch says little.
_FARTHEST = 365 * 86400.0
_ON_DISK = 2  # At worst a row fills only half its page.
_BYTES_PER_READING, _BYTES_PER_ROW = 8, 32


class TimeUntilFull:
    """Errs on the short side. It watches the outbox grow, since that depends on how well the points compress."""

    def __init__(self, config: Config) -> None:
        self._config = config
        minute = sum(_BYTES_PER_ROW + _BYTES_PER_READING * len(pump.units) for pump in config.monitored.values())
        self._minutes_rate = minute / 60
        self._start: tuple[float, int] | None = None

    def seconds_left(self, db: Database, *, failing: bool, seconds: float) -> float | None:
        """None while delivery works, and early in an outage. `seconds` are monotonic."""
        if not failing:
            self._start = None
            return None
        held = outbox.held_bytes(db)
        since, held_then = self._start = self._start or (seconds, held)
        if seconds - since < _WATCHED_FIRST:
            return None
        rate = _ON_DISK * (max(held - held_then, 0) / (seconds - since) + self._minutes_rate)
        return min(retention.room_left(db, self._config) / rate, _FARTHEST)
