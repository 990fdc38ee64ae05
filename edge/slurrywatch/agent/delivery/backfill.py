"""Sends imported history as `pump_sample` points, newest first, and again when a pump's settings change."""

import hashlib

import numpy as np

from slurrywatch.analysis.live import live_tables
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.model.samples import run_starts
from slurrywatch.model.time import DAY_MS, MINUTE_MS, TimeMs
from slurrywatch.outputs.influx import points
from slurrywatch.store import maintenance_entries, outbox, published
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
    """Lists the spans that still have minutes to queue. One sent under other settings or impellers begins again."""
    changes = maintenance_entries.impeller_changes(db)
    spans = []
    for span in published.imported(db):
        if span.pump not in fingerprints:
            continue
        impellers = (entry for entry in changes.get(span.pump, ()) if entry.time < span.end)
        settings = fingerprints[span.pump] + "".join(f" {one.time}:{one.impeller_diameter}" for one in impellers)
        if span.sent_as != settings:
            span = span._replace(sent_from=span.end, sent_as=settings)
        if not span.all_sent:
            spans.append(span)
    return spans


def queue_portion(db: Database, pump: MonitoredPump, span: ImportedSpan, now: TimeMs) -> ImportedSpan:
    """Queues the span's newest unsent fortnight, and gives the span as it then is.

    The points can be revised, so they queue in order.
    """
    start = max((span.sent_from - _PORTION_MS) // _POINT_EVERY_MS * _POINT_EVERY_MS, span.start)
    changes = maintenance_entries.impeller_changes(db).get(pump.id, ())
    lines = []
    for chunk in minutes.read(db, pump, start, span.sent_from):
        firsts = chunk.time[run_starts(chunk.time // _POINT_EVERY_MS)]
        rows = chunk[np.isin(chunk.time, firsts)]
        for times, live in live_tables(pump.model, changes, rows):
            lines += points.sample_lines(pump.site, pump.id, times.tolist(), live)
    span = span._replace(sent_from=start)
    with transaction(db):
        outbox.put(db, points.CHANNEL, lines, now)
        published.note_sent(db, span)
    return span
