"""Decides when each pump is analysed."""

import asyncio
import time

from slurrywatch import clock
from slurrywatch.agent.faults import note_failure, set_fault
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import AgentFaults
from slurrywatch.model.messages import Message
from slurrywatch.services.refresh import refresh
from slurrywatch.store import maintenance_entries
from slurrywatch.store.database import Database, is_unavailable
from slurrywatch.store.readings import frames
from slurrywatch.store.upkeep import space
from slurrywatch.store.worker import StoreWorker

_ANALYSE_EVERY_SECONDS = 15 * 60.0
_LOOK_EVERY_SECONDS = 2.0


async def keep_analysed(config: Config, store: StoreWorker, faults: AgentFaults) -> None:
    """Analyses each pump at the start, every quarter of an hour, and as soon as its maintenance log changes."""
    due = dict.fromkeys(config.monitored, 0.0)
    seen = set(await store.call(maintenance_entries.entries))
    while True:
        logged = set(await store.call(maintenance_entries.entries))
        due |= {entry.pump: 0.0 for entry in logged ^ seen}
        seen = logged
        for group in config.groups:
            pump, ids = group[0], [one.id for one in group]
            if time.monotonic() < min(due[one] for one in ids) or not clock.plausible(clock.now()):
                continue
            try:
                await store.call(_analyse, config, pump)
            except Exception as error:  # One group's failure must not cost the others their results.
                if is_unavailable(error):
                    break
                note_failure(faults, f"analysis:{pump.id}", Message("analysis_failed", pump=", ".join(ids)), error)
            else:
                set_fault(faults, f"analysis:{pump.id}", None)
            due |= dict.fromkeys(ids, time.monotonic() + _ANALYSE_EVERY_SECONDS)
        await asyncio.sleep(_LOOK_EVERY_SECONDS)


def _analyse(db: Database, config: Config, pump: MonitoredPump) -> None:
    space.require_room(db)
    # A clock that has fallen behind the record must not withdraw the days since.
    refresh(db, config, pump, max(clock.now(), frames.newest_time(db)))
