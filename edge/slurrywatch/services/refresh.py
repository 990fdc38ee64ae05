"""Brings the stored results of a pump, and of those that share its instruments, up to date with their minutes.

Nothing is kept in memory between calls, so a restart, an import and a changed setting all take this one path.
"""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from pathlib import Path

from slurrywatch.analysis.engine import Engine
from slurrywatch.analysis.lives.logged_repairs import with_note
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.messages import Message
from slurrywatch.model.results import Json, Results
from slurrywatch.model.samples import Samples
from slurrywatch.model.time import MINUTE_MS, TimeMs, day_end, day_start, local_date
from slurrywatch.services.publishing import publish
from slurrywatch.store import checkpoints, incidents, maintenance_entries, results
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.readings import minutes
from slurrywatch.store.upkeep import finalised
from slurrywatch.yielding import pause

_GRACE_MS = 2 * MINUTE_MS  # Lets a day's last minute reach the store before the day is closed.
_BASELINE_SLACK_PCT = 0.5  # Percentage points of head loss.


def refresh(db: Database, config: Config, pump: MonitoredPump, now: TimeMs) -> None:
    """Analyses the minutes of the pump's group since its checkpoint, stores the results, and queues their points.

    Today's row is provisional, and events come from finished days only.
    """
    pause()
    zone, group = config.site.zone, config.group_of(pump.id)
    logs = {one.id: [stored.entry.for_analysis for stored in maintenance_entries.entries(db, one.id)] for one in group}
    claim = checkpoints.claim(db, [one.id for one in group], fingerprint(config, group, logs))
    engine = claim.engine or Engine([one.model for one in group], zone.key, logs)
    today = local_date(now - _GRACE_MS, zone)
    midnight = max(day_start(today, zone), claim.resume_at)

    def chunks(one: MonitoredPump, start: TimeMs, end: TimeMs) -> Iterator[Samples]:
        for chunk in minutes.read(db, one, start, end):
            pause()
            yield chunk

    found, state = {one.id: Results() for one in group}, None
    if midnight > claim.resume_at:
        found = engine.run({one.id: chunks(one, claim.resume_at, midnight) for one in group})
        state = checkpoints.serialise(engine)
    so_far = engine.feed({one.id: chunks(one, midnight, day_end(today, zone)) for one in group})
    with transaction(db):
        if not checkpoints.note_stored(db, claim):
            return
        for one in group:
            found[one.id].days += so_far[one.id].days
            _store(db, config, one, found[one.id], engine.evidence(one.id), claim, now)
        if state:
            checkpoints.save(db, claim, midnight, state)


def _store(
    db: Database,
    config: Config,
    pump: MonitoredPump,
    found: Results,
    evidence: Json,
    claim: checkpoints.Claim,
    now: TimeMs,
) -> None:
    zone, replayed = config.site.zone, claim.engine is None
    since = date.min if replayed else local_date(claim.resume_at, zone)
    found = finalised.with_final_results(db, pump.id, found, zone, replayed=replayed)
    _quote_notes(db, pump.id, found, replayed=replayed)
    changes = results.save(db, pump.id, found, evidence, since, replayed=replayed)
    if replayed and finalised.until(db, pump.id):
        _report_moved_baseline(db, pump.id, changes, local_date(now - _GRACE_MS, zone), now)
    if config.influxdb:
        publish(db, pump, changes, evidence, now, replayed=replayed)


def _quote_notes(db: Database, pump: str, found: Results, *, replayed: bool) -> None:
    """Puts the log's notes into the events of its repairs. The engine is given none, so an edit needs no replay."""
    log = [stored.entry for stored in maintenance_entries.entries(db, pump)]
    stored = [] if replayed else [event for event in results.events(db, pump) if event.key not in found.withdrawn]
    events = {event.key: event for event in (*stored, *found.events)}.values()
    found.add_events([noted for event in events if (noted := with_note(event, log)) != event])


def _report_moved_baseline(db: Database, pump: str, changes: results.Changes, today: date, now: TimeMs) -> None:
    """Notes an incident if a replay that lacked some deleted minutes found other wear than before."""
    finished = [day for day in changes.replaced if day.date < today and day.wear.head_loss_pct.known]
    if not finished:
        return
    day = finished[-1].date
    before = finished[-1].wear.head_loss_pct
    after = next(new for new in changes.days if new.date == day).wear.head_loss_pct
    if not after.known:
        message = Message("baseline_lost", pump=pump, day=day, before_pct=before.value)
    elif abs(after.value - before.value) > _BASELINE_SLACK_PCT:
        message = Message("baseline_moved", pump=pump, day=day, before_pct=before.value, after_pct=after.value)
    else:
        return
    incidents.note(db, f"baseline:{pump}", message, now)


def fingerprint(config: Config, group: Sequence[MonitoredPump], logs: Mapping[str, Sequence[MaintenanceEntry]]) -> str:
    """Hashes all that the group's results depend on, and where they are sent, so that a new server gets them all."""
    inputs = (_code_version(), [(pump.model, pump.settings) for pump in group], config.site, config.influx_target, logs)
    return hashlib.sha256(repr(inputs).encode()).hexdigest()


@cache
def _code_version() -> str:
    root = Path(__file__).parents[1]
    packages = ("analysis", "model", "physics", "config")
    files = sorted(path for package in packages for path in (root / package).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()
