"""Turns stored frames into minutes for the engine and points for InfluxDB."""

from collections.abc import Callable

import numpy as np

from slurrywatch import clock
from slurrywatch.agent.faults import note_failure, retried_later, set_fault
from slurrywatch.agent.recording.recorder import Recorder
from slurrywatch.analysis.live import live_tables
from slurrywatch.analysis.screening.swing import swing_by_minute
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import AgentFaults
from slurrywatch.model.frames import Layout, PumpSignal
from slurrywatch.model.messages import Message
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import SWING
from slurrywatch.model.time import MINUTE_MS, SECOND_MS, DurationMs, Times
from slurrywatch.outputs.influx import points
from slurrywatch.physics.base import Array
from slurrywatch.services.yielding import PollYielder, no_pause
from slurrywatch.store import maintenance_entries, outbox
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.readings import intervals, minutes
from slurrywatch.store.readings.intervals import Means
from slurrywatch.store.upkeep import space
from slurrywatch.store.worker import StoreWorker

_MINUTES_READER = "minutes"
# A pump's first row of live values costs as much as dozens more, so a large plant works them out in lots.
_LOT_PERIODS_MS = {100: 20 * SECOND_MS, 50: 10 * SECOND_MS, 0: SECOND_MS}  # From so many pumps on.


def readers(config: Config) -> list[str]:
    """Names the readers that must have had a frame before it may expire."""
    return [_MINUTES_READER, points.CHANNEL] if config.influxdb else [_MINUTES_READER]


def aggregate(
    db: Database, config: Config, tick: DurationMs, *, final: bool = False, pause: Callable[[], None] = no_pause
) -> dict[str, Exception]:
    """Averages the new frames into minutes and sample points. Gives the errors of pumps whose live values failed.

    `tick` is the time between frames. `final` also sends the unfinished interval; an unfinished minute always waits.
    """
    _store_minutes(db, tick, pause)
    return _queue_samples(db, config, None if final else tick, pause) if config.influxdb else {}


def _store_minutes(db: Database, tick: DurationMs, pause: Callable[[], None]) -> None:
    while portion := intervals.next_means(db, _MINUTES_READER, MINUTE_MS, tick):
        pause()
        space.require_room(db)
        with transaction(db):
            if intervals.mark_read(db, portion):
                for means in portion.means:
                    minutes.add(db, *_with_swings(means))


def _with_swings(means: Means) -> tuple[Layout, Times, Array]:
    """Adds a column for each pump that is polled fast enough to show the swing within a minute."""
    swings = {}
    for pump, columns in means.layout.columns.items():
        polls = Samples(means.poll_time, {signal: means.poll_table[:, place] for signal, place in columns.items()})
        if (swing := swing_by_minute(polls, means.time)) is not None:
            swings[PumpSignal(pump, SWING, "")] = swing
    return Layout((*means.layout.signals, *swings)), means.time, np.column_stack([means.table, *swings.values()])


def _queue_samples(
    db: Database, config: Config, next_frame_in: DurationMs | None, pause: Callable[[], None]
) -> dict[str, Exception]:
    failures: dict[str, Exception] = {}
    interval = _interval(config)
    while portion := intervals.next_means(db, points.CHANNEL, interval, next_frame_in):
        space.require_room(db)
        lines = [line for means in portion.means for line in _sample_lines(db, config, means, failures, pause)]
        with transaction(db):
            if intervals.mark_read(db, portion):
                outbox.put(db, points.CHANNEL, lines, max(clock.now(), portion.last_time), samples=True)
    return failures


def _interval(config: Config) -> DurationMs:
    return round(config.influxdb.write_interval * SECOND_MS) if config.influxdb else MINUTE_MS


def _sample_lines(
    db: Database, config: Config, means: Means, failures: dict[str, Exception], pause: Callable[[], None]
) -> list[str]:
    lines = []
    changes = maintenance_entries.impeller_changes(db)
    for pump in config.monitored.values():
        if pump.id in means.layout.columns:
            pause()
            try:
                samples = pump.samples_in(means.layout, means.time, means.table)
                for times, live in live_tables(pump.model, changes.get(pump.id, ()), samples):
                    lines += points.sample_lines(config.site, pump.id, times.tolist(), live)
            except Exception as error:  # One pump's failure must not hold up the others' points.
                failures[pump.id] = error
    return lines


def aggregation_period(config: Config) -> DurationMs:
    """Gives the time between two rounds of aggregation."""
    lot = max(period for pumps, period in _LOT_PERIODS_MS.items() if len(config.monitored) >= pumps)
    return max(min(_interval(config), MINUTE_MS), lot)


async def keep_aggregating(
    config: Config, store: StoreWorker, recorder: Recorder, tick: DurationMs, faults: AgentFaults, yielder: PollYielder
) -> None:
    """Aggregates the very first poll at once, then each interval as it ends."""
    period = aggregation_period(config)
    done_period: int | None = None
    while True:
        await recorder.stored.wait()
        recorder.stored.clear()
        if (this_period := (recorder.newest + tick) // period) != done_period:
            with retried_later():
                failures = await store.call(aggregate, config, tick, final=done_period is None, pause=yielder.pause)
                done_period = this_period
                for pump in config.monitored:
                    if pump in failures:
                        note_failure(faults, f"live:{pump}", Message("live_values_failed", pump=pump), failures[pump])
                    else:
                        set_fault(faults, f"live:{pump}", None)
