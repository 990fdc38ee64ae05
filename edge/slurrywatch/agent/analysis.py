"""Brings one pump's stored results up to date with its stored minutes.

Nothing is kept in memory between calls, so a restart, an import and a changed setting all take this one path.
"""

import hashlib
from collections.abc import Sequence
from datetime import date
from functools import cache
from pathlib import Path

import slurrywatch
from slurrywatch.condition.day import day_end, day_start, local_date
from slurrywatch.condition.engine import Engine
from slurrywatch.condition.results import Results, Work
from slurrywatch.condition.samples import MINUTE
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.sinks import points
from slurrywatch.store import checkpoints, minutes, outbox, results, work
from slurrywatch.store.database import Database, transaction

_GRACE = 2 * MINUTE  # Lets a day's last minute reach the store before the day is closed.


def refresh(db: Database, config: Config, pump: MonitoredPump, now: int) -> None:
    """Today's row is provisional, and events come from finished days only."""
    zone = config.site.zone
    log = [entry.work for entry in work.entries(db, pump.id)]
    claim = checkpoints.claim(db, pump.id, _fingerprint(config, pump, log))
    engine = claim.engine or Engine(pump.model, zone.key, log)
    today = local_date(now - _GRACE, zone)
    midnight = max(day_start(today, zone), claim.resume)
    found, first = Results(), None
    for chunk in minutes.read(db, pump, claim.resume, midnight):
        first = first or int(chunk.time[0])
        found.extend(engine.feed(chunk))
    found.extend(engine.close_day())
    state = checkpoints.freeze(engine) if midnight > claim.resume else None
    for chunk in minutes.read(db, pump, midnight, day_end(today, zone)):
        engine.feed(chunk)
    found.days += engine.close_day().days
    replayed_from = None if claim.engine else first or midnight
    since: date = local_date(replayed_from or claim.resume, zone)
    with transaction(db):
        if checkpoints.still_held(db, claim):
            changes = results.save(db, pump.id, found, engine.evidence(), replayed_from, since)
            if state:
                checkpoints.save(db, claim, midnight, state)
            if config.influxdb:
                outbox.put(db, points.CHANNEL, points.result_lines(config.site, pump.id, changes), now)


def _fingerprint(config: Config, pump: MonitoredPump, log: Sequence[Work]) -> str:
    """Everything that results depend on, and where they are sent, so that a new server gets them all."""
    target = config.influxdb and (config.influxdb.url, config.influxdb.bucket)
    inputs = (_code_version(), pump.model, pump.settings, config.site, target, log)
    return hashlib.sha256(repr(inputs).encode()).hexdigest()


@cache
def _code_version() -> str:
    root = Path(slurrywatch.__file__).parent
    files = sorted(path for package in ("condition", "physics", "config") for path in (root / package).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()
