"""The whole agent, in this process."""

import asyncio
from contextlib import asynccontextmanager, closing

from slurrywatch.agent.service import run_agent
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.services.importing import store_history
from slurrywatch.store.database import open_store
from slurrywatch_sim.spec import PumpSpec
from tests.plants import simulate


@asynccontextmanager
async def agent(config):
    stop, status = asyncio.Event(), AgentStatus()
    task = asyncio.create_task(run_agent(config, stop, status))
    try:
        yield status
    finally:
        stop.set()
        await task


def with_history(config):
    readings = simulate(PumpSpec(), 3)[2]
    with closing(open_store(config.site.state_dir)) as db:
        for pump in config.monitored.values():
            rows = {signal: readings.values.get(signal, readings.values["flow"]) for signal in pump.units}
            store_history(db, pump, [type(readings)(readings.time, rows)])
