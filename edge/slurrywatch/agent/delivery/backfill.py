"""Sends imported history as `pump_sample` points, newest first, and again when a pump's settings change."""

import hashlib

import numpy as np

from slurrywatch.analysis.live import live_table
from slurrywatch.analysis.screening.filters import screen_instant
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.model.samples import run_starts
from slurrywatch.model.time import DAY_MS, MINUTE_MS
from slurrywatch.outputs.influx import points
from slurrywatch.store import outbox, published
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.published import Imported
from slurrywatch.store.readings import minutes

_EVERY = 15 * MINUTE_MS
_AT_ONCE = 14 * DAY_MS


def settings_marks(config: Config) -> dict[str, str]:
    """For each pump, a digest of what its points depend on and of where they go."""
    where = config.site, config.influx_target
    texts = {pump.id: repr((pump.settings, where)) for pump in config.monitored.values()}
    return {pump: hashlib.sha256(text.encode()).hexdigest()[:16] for pump, text in texts.items()}


def unsent(db: Database, marks: dict[str, str]) -> list[Imported]:
    spans = (span for span in published.imported(db) if span.pump in marks)
    spans = (s if s.sent_as == marks[s.pump] else s._replace(sent_from=s.end, sent_as=marks[s.pump]) for s in spans)
    return [span for span in spans if span.sent_from > span.start]


def queue_portion(db: Database, pump: MonitoredPump, span: Imported, now: int) -> Imported:
    """Gives the span as it then stands. The points can be revised, so they queue in order."""
    start = max((span.sent_from - _AT_ONCE) // _EVERY * _EVERY, span.start)
    lines = []
    for chunk in minutes.read(db, pump, start, span.sent_from):
        firsts = chunk.time[run_starts(chunk.time // _EVERY)]
        rows = chunk[np.isin(chunk.time, firsts)]
        live = live_table(pump.model, screen_instant(pump.model, rows))
        lines += points.sample_lines(pump.site, pump.id, rows.time.tolist(), live)
    span = span._replace(sent_from=start)
    with transaction(db):
        outbox.put(db, points.CHANNEL, lines, now)
        published.note_sent(db, span)
    return span
