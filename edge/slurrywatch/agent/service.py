"""Owns every task of the running agent, from start to a flushed exit."""

import asyncio
import logging
import socket
from collections.abc import Callable
from contextlib import AsyncExitStack, closing, suppress
from functools import partial

from slurrywatch.agent.alerting.alert_jobs import Alerting, notification_sinks
from slurrywatch.agent.analysis_schedule import keep_analysed
from slurrywatch.agent.delivery.courier import Delivery
from slurrywatch.agent.delivery.reporter import Reporter
from slurrywatch.agent.faults import retried_later
from slurrywatch.agent.housekeeping import Housekeeping
from slurrywatch.agent.liveness import keep_measuring_lag, keep_systemd_told
from slurrywatch.agent.polling.sampler import Sampler, tick_of
from slurrywatch.agent.recording.aggregation import digest, keep_digesting
from slurrywatch.agent.recording.recorder import Recorder
from slurrywatch.agent.supervisor import Job, supervise
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.outputs.influx import points
from slurrywatch.outputs.sink import Sink
from slurrywatch.services.yielding import PollYielder, Stopping
from slurrywatch.sources.endpoints import endpoints
from slurrywatch.store.database import refuse_newer
from slurrywatch.store.lock import sole_agent
from slurrywatch.store.worker import StoreWorker
from slurrywatch.web.server import serving

log = logging.getLogger(__name__)

_FLUSH_SECONDS = 4.0


async def run_agent(
    config: Config,
    stop: asyncio.Event,
    status: AgentStatus | None = None,
    on_start: Callable[[], None] | None = None,
    listener: socket.socket | None = None,
) -> None:
    """Runs until `stop` is set. Only a bad config, a taken port, another agent or an unusable store ends it sooner."""
    status, connections = status or AgentStatus(), endpoints(config)
    tick, pace = tick_of(connections), PollYielder()
    refuse_newer(config.site.state_dir)
    async with AsyncExitStack() as stack:
        stack.enter_context(sole_agent(config.site.state_dir))

        def worker(name: str, synced: bool = True) -> StoreWorker:
            store = StoreWorker(config.site.state_dir, name, synced=synced)
            stack.push_async_callback(store.close)
            return store

        unsynced = partial(worker, synced=False)
        keeper = Housekeeping(config, unsynced, tick, status, pace)
        sinks = [stack.enter_context(closing(sink)) for sink in _influx_sinks(config) + notification_sinks(config)]
        deliveries = [Delivery(sink, worker(sink.channel, sink.channel != points.CHANNEL), status) for sink in sinks]
        recorder, digester = Recorder(unsynced("recorder"), status, tick), unsynced("digest")
        analyst, reporter = unsynced("analysis"), unsynced("reporter")
        alerting = Alerting(config, status, worker("alerts"))
        sampler = Sampler(config, connections, status, recorder.add, pace)
        address = await stack.enter_async_context(serving(config, status, partial(_give_way, pace), listener))
        jobs: dict[str, Job] = {
            "Sampling": sampler.run,
            "Recording": recorder.run,
            "Digesting": partial(keep_digesting, config, digester, recorder, tick, status.faults, pace),
            "Analysis": partial(keep_analysed, config, analyst, status.faults, pace),
            **keeper.jobs,  # Before the alerts, which wait for a salvage that has begun.
            **{f"Polling {poller.health.name}": poller.run for poller in sampler.pollers},
            **{f"Delivery to {delivery.sink.channel}": delivery.run for delivery in deliveries},
            **alerting.jobs,
            **Reporter(config, reporter, status, pace).jobs,
            "Measuring lag": partial(keep_measuring_lag, status),
            "Telling systemd": partial(keep_systemd_told, status),
        }
        log.info("Monitoring %d pump(s). The local page is at %s", len(config.monitored), address)
        if on_start:
            on_start()
        try:
            await _run_until(stop, sampler, jobs, status)
        finally:
            pace.stop()
        await alerting.flush()
        if await recorder.flush():
            with retried_later():
                await digester.call(digest, config, tick, final=True)
        if recorder.unstored:
            log.warning("%d poll(s) could not be stored and are lost.", recorder.unstored)
        await asyncio.gather(analyst.idle(), reporter.idle())  # They may be about to queue points.
        await asyncio.gather(*(delivery.flush(_FLUSH_SECONDS) for delivery in deliveries))


def _give_way(pace: PollYielder) -> None:
    """A page that is being drawn as the agent stops is still finished."""
    with suppress(Stopping):
        pace.pause()


def _influx_sinks(config: Config) -> list[Sink]:
    if config.influxdb is None:
        return []
    from slurrywatch.outputs.influx.client import InfluxSink

    return [InfluxSink(config.influxdb)]


async def _run_until(stop: asyncio.Event, sampler: Sampler, jobs: dict[str, Job], status: AgentStatus) -> None:
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(supervise(name, job, status.faults), name=name) for name, job in jobs.items()]
        await stop.wait()
        await sampler.finish()
        for task in tasks:
            task.cancel()
