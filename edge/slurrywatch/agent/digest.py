"""Turns stored frames into minutes for the engine and points for InfluxDB."""

from collections.abc import Callable

from slurrywatch.agent import clock
from slurrywatch.condition.live import live_values
from slurrywatch.condition.samples import MINUTE
from slurrywatch.config.root import Config
from slurrywatch.sinks import points
from slurrywatch.store import frames, minutes, outbox
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.frames import Means


def digest(db: Database, config: Config, tick: int, *, final: bool = False) -> None:
    """A final digest also sends the unfinished interval. An unfinished minute waits for the next start."""
    _catch_up(db, "minutes", MINUTE, tick, lambda means: minutes.add(db, means.layout, means.time, means.table))
    if config.influxdb:
        interval = round(config.influxdb.write_interval * 1000)
        _catch_up(db, points.CHANNEL, interval, None if final else tick, lambda means: _queue(db, config, means))


def _catch_up(db: Database, reader: str, interval: int, tick: int | None, use: Callable[[Means], object]) -> None:
    while True:
        with transaction(db):
            taken = frames.take_means(db, reader, interval, tick)
            for means in taken:
                use(means)
        if not taken:
            return


def _queue(db: Database, config: Config, means: Means) -> None:
    lines, times = [], means.time.tolist()
    for pump in config.monitored.values():
        if pump.id in means.layout.columns:
            rows = live_values(pump.model, means.layout.samples(pump, means.time, means.table))
            lines += [points.sample_line(config.site, pump.id, *row) for row in zip(times, rows, strict=True)]
    outbox.put(db, points.CHANNEL, lines, clock.now())
