"""The job that keeps the store under its cap, and reports a full disk and the store's recent incidents."""

import asyncio
import time
from contextlib import suppress

from slurrywatch import clock
from slurrywatch.agent.faults import retried_later, set_fault
from slurrywatch.agent.recording.aggregation import readers
from slurrywatch.agent.time_until_full import TimeUntilFull
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.messages import Message
from slurrywatch.model.time import DurationMs, Seconds
from slurrywatch.outputs.influx import points
from slurrywatch.store import incidents
from slurrywatch.store.database import DamagedStoreError, Database, UnavailableStoreError
from slurrywatch.store.upkeep import retention, space
from slurrywatch.store.worker import StoreWorker

TRIM_EVERY_SECONDS = 5.0
_DROPS_REPORTED_SECONDS = 3600.0


class Housekeeping:
    """Trims the store every few seconds, and keeps the faults and the estimate of room in `status` up to date."""

    def __init__(self, config: Config, store: StoreWorker, tick: DurationMs, status: AgentStatus) -> None:
        self._config = config
        self._store = store
        self._tick = tick
        self._status = status
        self._faults = status.faults
        self._time_until_full = TimeUntilFull(config)
        self._incidents: dict[str, Message] = {}
        self._dropping_until = 0.0

    async def run(self) -> None:
        """Looks after the store for ever."""
        with suppress(OSError):
            (self._config.site.state_dir / "reserve").unlink()  # 8 MB that the first release held against a full disk.
        while True:
            with retried_later():
                await self._report_disk_and_incidents()
                await self._store.call(space.hold_log_room)
                trimmed = await self._store.call(retention.trim, self._config, self._tick, readers(self._config))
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
        try:
            reserves, recent = await self._store.call(_reserves_and_incidents)
        except (UnavailableStoreError, DamagedStoreError):
            reserves = space.disk_reserves(self._config.site.state_dir)
            recent = self._incidents
        # The margin keeps the fault from coming and going.
        full = reserves < (space.AMPLE_RESERVES if "disk_full" in self._faults else space.FULL_BELOW_RESERVES)
        set_fault(self._faults, "disk_full", Message("store_disk_full") if full else None)
        for key in self._incidents.keys() - recent.keys():
            self._faults.pop(key, None)
        self._faults.update(recent)
        self._incidents = recent


def _reserves_and_incidents(db: Database) -> tuple[float, dict[str, Message]]:
    return space.reserves_left(db, reusing=False), incidents.recent(db, clock.now())
