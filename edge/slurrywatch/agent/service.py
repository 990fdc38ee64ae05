"""Owns every task of the running agent, from start to a flushed exit."""

import asyncio
import logging
from contextlib import AsyncExitStack, closing
from functools import partial

from slurrywatch.agent.alerting import alert_jobs, notification_sinks
from slurrywatch.agent.analyst import keep_analysed
from slurrywatch.agent.delivery import Delivery
from slurrywatch.agent.digest import digest
from slurrywatch.agent.recorder import Recorder
from slurrywatch.agent.sampler import Sampler
from slurrywatch.agent.supervisor import Job, supervise
from slurrywatch.config.root import Config
from slurrywatch.sinks.base import Sink
from slurrywatch.sources.endpoints import endpoints
from slurrywatch.store.database import open_store
from slurrywatch.store.status import AgentStatus
from slurrywatch.store.worker import StoreWorker
from slurrywatch.web.server import serving

log = logging.getLogger(__name__)

_FLUSH_SECONDS = 4.0


async def run_agent(config: Config, stop: asyncio.Event, status: AgentStatus | None = None) -> None:
    """Runs until `stop` is set. Only a bad config, a taken port or an unusable store ends it sooner."""
    status, connections = status or AgentStatus(), endpoints(config)
    open_store(config.site.state_dir).close()
    async with AsyncExitStack() as stack:

        def worker(name: str) -> StoreWorker:
            store = StoreWorker(config.site.state_dir, name)
            stack.push_async_callback(store.close)
            return store

        sinks = [stack.enter_context(closing(sink)) for sink in _influx_sinks(config) + notification_sinks(config)]
        deliveries = [Delivery(sink, worker(sink.channel), status) for sink in sinks]
        recorder, digester = Recorder(worker("recorder")), worker("digest")
        sampler = Sampler(config, connections, status, recorder.add)
        address = await stack.enter_async_context(serving(config, status))
        jobs: dict[str, Job] = {
            "Sampling": sampler.run,
            "Recording": recorder.run,
            "Digesting": partial(_keep_digesting, config, digester, sampler.tick_ms),
            "Analysis": partial(keep_analysed, config, worker("analysis")),
            **{f"Polling {poller.health.name}": poller.run for poller in sampler.pollers},
            **{f"Delivery to {delivery.sink.channel}": delivery.run for delivery in deliveries},
            **alert_jobs(config, status, worker),
        }
        log.info("Monitoring %d pump(s). The local page is at %s", len(config.monitored), address)
        await _run_until(stop, jobs)
        await recorder.flush()
        await digester.call(digest, config, sampler.tick_ms, final=True)
        await asyncio.gather(*(delivery.flush(_FLUSH_SECONDS) for delivery in deliveries))


def _influx_sinks(config: Config) -> list[Sink]:
    if config.influxdb is None:
        return []
    from slurrywatch.sinks.influxdb import InfluxSink  # Slow to import, and often not needed.

    return [InfluxSink(config.influxdb)]


async def _keep_digesting(config: Config, store: StoreWorker, tick: int) -> None:
    period = min(max(config.influxdb.write_interval, 1.0), 10.0) if config.influxdb else 10.0
    while True:
        await store.call(digest, config, tick)
        await asyncio.sleep(period)


async def _run_until(stop: asyncio.Event, jobs: dict[str, Job]) -> None:
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(supervise(name, job), name=name) for name, job in jobs.items()]
        await stop.wait()
        for task in tasks:
            task.cancel()
