"""Turns frames into minutes for the engine and points for InfluxDB."""

import numpy as np

from slurrywatch import clock
from slurrywatch.agent.recording.recorder import Recorder
from slurrywatch.analysis.live import live_tables
from slurrywatch.analysis.screening.swing import swings_by_pump
from slurrywatch.config.root import Config
from slurrywatch.model.frames import Layout, PumpSignal
from slurrywatch.model.signals import SWING
from slurrywatch.model.time import MINUTE_MS, SECOND_MS, DurationMs, Times
from slurrywatch.outputs.influx import points
from slurrywatch.physics.base import Array
from slurrywatch.store import maintenance_entries, outbox
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.readings import frames, intervals, minutes
from slurrywatch.store.readings.intervals import Means, Portion
from slurrywatch.store.upkeep import space
from slurrywatch.store.worker import StoreWorker
from slurrywatch.yielding import pause

_MINUTES_READER = "minutes"
# A pump's first row of live values costs as much as dozens more, so a large plant takes several at once.
_LEAST_PERIODS_MS = {100: MINUTE_MS, 50: 10 * SECOND_MS, 0: SECOND_MS}  # From so many pumps on.


def readers(config: Config) -> list[str]:
    """Names the readers that must have had a frame before it may be deleted."""
    return [_MINUTES_READER, points.CHANNEL] if config.influxdb else [_MINUTES_READER]


async def keep_storing_minutes(store: StoreWorker, recorder: Recorder, tick: DurationMs) -> None:
    """Averages frames into minutes each time that the store has taken some, for ever."""
    while True:
        recorder.stored.clear()
        await store.call(_store_minutes, tick)
        await recorder.stored.wait()


def aggregate(db: Database, config: Config, tick: DurationMs, *, final: bool = False) -> dict[str, Exception]:
    """Does all that is left to do with the stored frames, as before an exit: stores minutes and queues sample points.

    `tick` is the time between frames. `final` also queues the unfinished interval; an unfinished minute always waits.
    Gives the errors of pumps whose live values failed.
    """
    _store_minutes(db, tick)
    return _queue_samples(db, config, None if final else tick) if config.influxdb else {}


def _store_minutes(db: Database, tick: DurationMs) -> None:
    while portion := intervals.next_means(db, frames.cursor(db, _MINUTES_READER), MINUTE_MS, tick):
        pause()
        space.require_room(db)
        with transaction(db):
            if frames.time_of(db, portion.last_frame) != portion.last_time:
                continue  # The clock was set meanwhile, and the frames have moved.
            for means in portion.means:
                minutes.add(db, *_with_swings(means))
            frames.advance_cursor(db, _MINUTES_READER, portion.last_frame)


def _with_swings(means: Means) -> tuple[Layout, Times, Array]:
    """Adds a column for each pump that is polled fast enough to show the swing within a minute."""
    swings = swings_by_pump(means.layout, means.poll_time, means.poll_table, means.time)
    layout = Layout((*means.layout.signals, *(PumpSignal(pump, SWING, "") for pump in swings)))
    return layout, means.time, np.column_stack([means.table, *swings.values()])


def _queue_samples(db: Database, config: Config, next_frame_in: DurationMs | None) -> dict[str, Exception]:
    failures: dict[str, Exception] = {}
    while portion := intervals.next_means(db, frames.cursor(db, points.CHANNEL), write_interval(config), next_frame_in):
        space.require_room(db)
        lines = sample_lines(db, config, portion, failures)
        with transaction(db):
            outbox.put(db, points.CHANNEL, lines, max(clock.now(), portion.last_time), samples=True)
            frames.advance_cursor(db, points.CHANNEL, portion.last_frame)
    return failures


def write_interval(config: Config) -> DurationMs:
    """Gives the time that one sample point stands for."""
    return round(config.influxdb.write_interval * SECOND_MS) if config.influxdb else MINUTE_MS


def sample_lines(db: Database, config: Config, portion: Portion, failures: dict[str, Exception]) -> list[str]:
    """Gives the portion's sample points. A pump whose live values fail has its error put in `failures`."""
    return [line for means in portion.means for line in _sample_lines(db, config, means, failures)]


def _sample_lines(db: Database, config: Config, means: Means, failures: dict[str, Exception]) -> list[str]:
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


def sample_period(config: Config) -> DurationMs:
    """Gives the time between two rounds of making sample points."""
    least = max(period for pumps, period in _LEAST_PERIODS_MS.items() if len(config.monitored) >= pumps)
    return max(min(write_interval(config), MINUTE_MS), least)
