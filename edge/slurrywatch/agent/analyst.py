"""Decides when each pump is analysed."""

import asyncio
import logging
import time

from slurrywatch.agent import clock
from slurrywatch.agent.analysis import refresh
from slurrywatch.config.root import Config
from slurrywatch.store import work
from slurrywatch.store.worker import StoreWorker

log = logging.getLogger(__name__)

_EVERY = 15 * 60.0
_LOOK_EVERY = 2.0


async def keep_analysed(config: Config, store: StoreWorker) -> None:
    """At start, every quarter of an hour, and as soon as a pump's maintenance log changes."""
    due = dict.fromkeys(config.monitored, 0.0)
    seen = set(await store.call(work.entries))
    while True:
        logged = set(await store.call(work.entries))
        changed, seen = {entry.pump for entry in logged ^ seen}, logged
        for pump in config.monitored.values():
            if pump.id in changed or time.monotonic() >= due[pump.id]:
                due[pump.id] = time.monotonic() + _EVERY
                try:
                    await store.call(refresh, config, pump, clock.now())
                except Exception:  # One pump's failure must not cost the others their results.
                    log.exception("The analysis of %s failed; its readings are kept", pump.id)
        await asyncio.sleep(_LOOK_EVERY)
