"""Sends imported history as `pump_sample` points, newest first, and again when a pump's settings change."""

import hashlib

import numpy as np

from slurrywatch.analysis.live import live_table
from slurrywatch.analysis.screening.filters import screen_instant
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.model.samples import run_starts
from slurrywatch.model.time import DAY_MS, MINUTE_MS, TimeMs
from slurrywatch.outputs.influx import points
from slurrywatch.store import outbox, published
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.published import ImportedSpan
from slurrywatch.store.readings import minutes

_POINT_EVERY_MS = 15 * MINUTE_MS
_PORTION_MS = 14 * DAY_MS


def settings_fingerprints(config: Config) -> dict[str, str]:
    """Hashes, for each pump, what its points depend on and where they go."""
    where = config.site, config.influx_target
    texts = {pump.id: repr((pump.settings, where)) for pump in config.monitored.values()}
    return {pump: hashlib.sha256(text.encode()).hexdigest()[:16] for pump, text in texts.items()}


def unsent(db: Database, fingerprints: dict[str, str]) -> list[ImportedSpan]:
    """Lists the spans that still have minutes to queue. One that went under other settings begins again."""
    spans = []
    for span in published.imported(db):
        if span.pump not in fingerprints:
            continue
        if span.sent_as != fingerprints[span.pump]:
            span = span._replace(sent_from=span.end, sent_as=fingerprints[span.pump])
        if not span.all_sent:
            spans.append(span)
    return spans


def queue_portion(db: Database, pump: MonitoredPump, span: ImportedSpan, now: TimeMs) -> ImportedSpan:
    """Queues the span's newest unsent fortnight, and gives the span as it then is.

    The points can be revised, so they queue in order.
    """
    start = max((span.sent_from - _PORTION_MS) // _POINT_EVERY_MS * _POINT_EVERY_MS, span.start)
    lines = []
    for chunk in minutes.read(db, pump, start, span.sent_from):
        firsts = chunk.time[run_starts(chunk.time // _POINT_EVERY_MS)]
        rows = chunk[np.isin(chunk.time, firsts)]
        live = live_table(pump.model, screen_instant(pump.model, rows))
        lines += points.sample_lines(pump.site, pump.id, rows.time.tolist(), live)
    span = span._replace(sent_from=start)
    with transaction(db):
        outbox.put(db, points.CHANNEL, lines, now)
        published.note_sent(db, span)
    return span
