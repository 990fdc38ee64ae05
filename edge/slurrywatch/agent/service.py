"""Owns every task of the running agent, from start to a flushed exit."""

import asyncio
import logging
import socket
from collections.abc import Callable
from contextlib import AsyncExitStack, closing
from functools import partial

from slurrywatch.agent.alerting.alert_jobs import Alerting
from slurrywatch.agent.analysis_schedule import keep_analysed
from slurrywatch.agent.delivery.courier import Delivery
from slurrywatch.agent.delivery.live_points import LivePoints
from slurrywatch.agent.delivery.reporter import Reporter
from slurrywatch.agent.delivery.weekly_report import sinks_with_reports
from slurrywatch.agent.faults import retried_later
from slurrywatch.agent.housekeeping import Housekeeping
from slurrywatch.agent.liveness import keep_alive_without_polls, keep_measuring_lag, keep_systemd_told
from slurrywatch.agent.polling.sampler import Sampler, tick_of
from slurrywatch.agent.recording.aggregation import aggregate, keep_storing_minutes
from slurrywatch.agent.recording.recorder import Recorder
from slurrywatch.agent.salvaging import Salvaging
from slurrywatch.agent.supervisor import Job, supervise
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.time import MINUTE_MS
from slurrywatch.outputs.influx import points
from slurrywatch.outputs.sink import Sink
from slurrywatch.services.startup import connections_to_poll, start_warnings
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
    """Polls, records, analyses, alerts, delivers and serves the page until `stop` is set, then flushes all it holds.

    Only a bad config, a taken port, another agent or an unusable store ends it sooner. `on_start` is called as polling
    begins, and `listener` replaces the page's configured address. With no live signal it does all but poll.
    """
    status = status or AgentStatus()
    connections = connections_to_poll(config)
    tick = tick_of(connections) if connections else MINUTE_MS
    async with AsyncExitStack() as stack:
        stack.enter_context(sole_agent(config.site.state_dir))

        def worker(name: str, *, synced: bool = True) -> StoreWorker:
            store = StoreWorker(config.site.state_dir, name, synced=synced)
            stack.push_async_callback(store.close)
            return store

        unsynced = partial(worker, synced=False)
        housekeeping = Housekeeping(config, unsynced("housekeeping"), tick, status)
        salvaging = Salvaging(config, unsynced("checker"))
        sinks = [stack.enter_context(closing(sink)) for sink in _influx_sinks(config) + sinks_with_reports(config)]
        # After a power cut, a point that is sent again does no harm, but a notice does.
        deliveries = [
            Delivery(sink, worker(sink.channel, synced=sink.channel != points.CHANNEL), status) for sink in sinks
        ]
        recorder = Recorder(worker("recorder"), status, tick)
        aggregation_store = unsynced("aggregation")
        analysis_store = unsynced("analysis")
        reporter_store = unsynced("reporter")
        live_points = None
        influx_jobs: dict[str, Job] = {}
        if config.influxdb:
            influx = next(delivery for delivery in deliveries if delivery.sink.channel == points.CHANNEL)
            live_points = LivePoints(config, tick, recorder, influx, aggregation_store, status)
            reporter = Reporter(config, live_points, reporter_store, status)
            influx_jobs = {"Live points": live_points.run, **reporter.jobs}
        alerting = Alerting(config, status, worker("alerts"))
        sampler = Sampler(config, connections, status, recorder.add) if connections else None
        address = await stack.enter_async_context(serving(config, status, listener))
        jobs: dict[str, Job] = {
            "Sampling": sampler.run if sampler else partial(keep_alive_without_polls, status),
            "Recording": recorder.run,
            "Aggregation": partial(keep_storing_minutes, aggregation_store, recorder, tick),
            "Analysis": partial(keep_analysed, config, analysis_store, status.faults),
            "Trimming the store": housekeeping.run,
            **salvaging.jobs,  # Before the alerts, which wait for a salvage that has begun.
            **{f"Polling {poller.health.name}": poller.run for poller in (sampler.pollers if sampler else ())},
            **{f"Delivery to {delivery.sink.channel}": delivery.run for delivery in deliveries},
            **alerting.jobs,
            **influx_jobs,
            "Measuring lag": partial(keep_measuring_lag, status),
            "Telling systemd": partial(keep_systemd_told, status),
        }
        log.info("Monitoring %d pump(s). The local page is at %s", len(config.monitored), address)
        if not connections:
            log.info("No signal has a live address, so nothing is polled. Results come from `slurrywatch import`.")
        for warning in start_warnings(config):
            log.warning("%s", warning)
        if on_start:
            on_start()
        await _run_until(stop, sampler, jobs, status)
        await alerting.flush()
        if await recorder.flush():
            if live_points:
                await live_points.save_cursor()
            with retried_later():
                await aggregation_store.call(aggregate, config, tick, final=True)
        if recorder.unstored:
            log.warning("%d poll(s) could not be stored and are lost.", recorder.unstored)
        await asyncio.gather(analysis_store.idle(), reporter_store.idle())  # They may be about to queue points.
        await asyncio.gather(*(delivery.flush(_FLUSH_SECONDS) for delivery in deliveries))


def _influx_sinks(config: Config) -> list[Sink]:
    if config.influxdb is None:
        return []
    from slurrywatch.outputs.influx.client import InfluxSink

    return [InfluxSink(config.influxdb)]


async def _run_until(stop: asyncio.Event, sampler: Sampler | None, jobs: dict[str, Job], status: AgentStatus) -> None:
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(supervise(name, job, status.faults), name=name) for name, job in jobs.items()]
        await stop.wait()
        if sampler:
            await sampler.finish()
        for task in tasks:
            task.cancel()
