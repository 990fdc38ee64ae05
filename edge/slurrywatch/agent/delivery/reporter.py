"""The jobs that keep the dashboards' other points coming: health, alerts and imported history."""

import asyncio
import time

from slurrywatch import clock
from slurrywatch.agent.delivery import backfill
from slurrywatch.agent.delivery.live_points import LivePoints
from slurrywatch.agent.supervisor import Job
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.time import TimeMs
from slurrywatch.outputs.influx import health_points
from slurrywatch.outputs.influx.points import CHANNEL
from slurrywatch.services.status_point import status_line
from slurrywatch.services.stored_status import stored_status
from slurrywatch.store import alarms, outbox, published
from slurrywatch.store.counters import read_counters
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.published import ImportedSpan
from slurrywatch.store.upkeep import space
from slurrywatch.store.worker import StoreWorker
from slurrywatch.text.sentences import Locale
from slurrywatch.yielding import pause

_LOOK_EVERY_SECONDS = 2.0
HEALTH_EVERY_SECONDS = 30.0
# Open alerts are repeated, since a shelf ends unannounced and the alerts of a lost store must be seen to go stale.
_OPEN_ALERTS_EVERY_SECONDS = 3600.0
_HISTORY_EVERY_SECONDS = 10.0
_HISTORY_BACKLOG = 10_000  # History waits while this many points do, so it never fills the store.
_ALERTS_CURSOR = "alerts"


class Reporter:
    """Makes the points that no analysis or poll gives rise to."""

    def __init__(self, config: Config, live_points: LivePoints, store: StoreWorker, status: AgentStatus) -> None:
        self._config = config
        self._live_points = live_points
        self._store = store
        self._status = status

    @property
    def jobs(self) -> dict[str, Job]:
        """The jobs to supervise, by name."""
        return {"Health points": self._health, "Alert points": self._alerts, "History points": self._history}

    async def _health(self) -> None:
        while True:
            await asyncio.sleep(_LOOK_EVERY_SECONDS)
            if clock.plausible(now := clock.now()):
                await self._live_points.send(await self._store.call(self._health_lines, now))
                await asyncio.sleep(HEALTH_EVERY_SECONDS - _LOOK_EVERY_SECONDS)

    def _health_lines(self, db: Database, now: TimeMs) -> list[str]:
        site = self._config.site.name
        pumps = len(self._config.monitored)
        lines = health_points.source_lines(site, self._status, now)
        lines.append(health_points.agent_line(site, pumps, self._status, read_counters(db, now), now))
        return lines

    async def _alerts(self) -> None:
        due = 0.0
        while True:
            if clock.plausible(clock.now()):
                repeat = time.monotonic() >= due
                await self._store.call(queue_alerts, self._config, clock.now(), repeat_open=repeat)
                if repeat:
                    due = time.monotonic() + _OPEN_ALERTS_EVERY_SECONDS
            await asyncio.sleep(_LOOK_EVERY_SECONDS)

    async def _history(self) -> None:
        fingerprints = await asyncio.to_thread(backfill.settings_fingerprints, self._config)
        while True:
            spans = await self._store.call(backfill.unsent, fingerprints)
            while spans:
                spans.sort(key=lambda span: span.sent_from)
                newest = await self._store.call(self._queue_history, spans[-1])
                if newest is None:
                    await asyncio.sleep(_LOOK_EVERY_SECONDS)
                elif newest.all_sent:
                    spans.pop()
                else:
                    spans[-1] = newest
            await asyncio.sleep(_HISTORY_EVERY_SECONDS)

    def _queue_history(self, db: Database, span: ImportedSpan) -> ImportedSpan | None:
        """Queues a portion of the span and gives what is left, or None while the backlog is too long."""
        if outbox.backlog(db, CHANNEL).items > _HISTORY_BACKLOG:
            return None
        pause()
        space.require_room(db)
        return backfill.queue_portion(db, self._config.monitored[span.pump], span, clock.now())


def queue_alerts(db: Database, config: Config, now: TimeMs, *, repeat_open: bool = False) -> None:
    """Queues each alert that has changed, and the status of its pump. A new server gets them all.

    `repeat_open` adds every open alert.
    """
    target = repr((config.site.name, config.influx_target))
    sent_revision, _, sent_to = published.cursor(db, _ALERTS_CURSOR).partition(" ")
    after = int(sent_revision) if sent_to == target and int(sent_revision) <= alarms.revision(db) else 0
    changed = alarms.changed_since(db, after)
    due = {alarm.id: alarm for alarm in (*changed, *(alarms.open_alarms(db) if repeat_open else ()))}
    if not due:
        return
    pumps = [config.monitored[pump] for pump in {alarm.pump for alarm in changed} & config.monitored.keys()]
    status_lines = [status_line(stored_status(db, pump, now), now) for pump in pumps]
    locale = Locale(config.site.zone, config.site.units, config.site.language)
    alerts = [health_points.alert_line(config.site.name, one, now, locale) for one in due.values()]
    # Alarms with one key share a series, in which one that is over must not hide its open successor.
    latest = {alarm.key: alarm for alarm in due.values()}
    latest |= {alarm.key: alarm for alarm in alarms.open_alarms(db) if alarm.key in latest}
    alerts += [health_points.alert_status_line(config.site.name, one, now, locale) for one in latest.values()]
    with transaction(db):
        outbox.put(db, CHANNEL, alerts, now)
        outbox.put(db, CHANNEL, status_lines, now, samples=True)
        published.set_cursor(db, _ALERTS_CURSOR, f"{changed[-1].revision if changed else after} {target}")
