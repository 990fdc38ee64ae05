"""The jobs that keep the dashboards' other points coming: health, alerts and imported history."""

import asyncio
import time

from slurrywatch import clock
from slurrywatch.agent.delivery import backfill
from slurrywatch.agent.supervisor import Job
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.outputs.influx import health_points
from slurrywatch.outputs.influx.points import CHANNEL
from slurrywatch.services.publishing import status_line
from slurrywatch.services.pump_status import stored_status
from slurrywatch.services.yielding import PollYielder
from slurrywatch.store import alarms, outbox, published
from slurrywatch.store.counters import read_counters
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.published import Imported
from slurrywatch.store.upkeep import space
from slurrywatch.store.worker import StoreWorker
from slurrywatch.text.sentences import Locale

_LOOK_EVERY = 2.0
_HEALTH_EVERY = 30.0
_OPEN_ALERTS_EVERY = 3600.0  # A shelf ends unannounced, and the alerts of a lost store must be seen to go stale.
_HISTORY_EVERY = 10.0
_HISTORY_BACKLOG = 10_000  # History waits while this many points do, so it never fills the store.
_ALERTS = "alerts"


class Reporter:
    def __init__(self, config: Config, store: StoreWorker, status: AgentStatus, pace: PollYielder) -> None:
        self._config, self._store, self._status, self._pace = config, store, status, pace

    @property
    def jobs(self) -> dict[str, Job]:
        if self._config.influxdb is None:
            return {}
        return {"Health points": self._health, "Alert points": self._alerts, "History points": self._history}

    async def _health(self) -> None:
        while True:
            await asyncio.sleep(_LOOK_EVERY)
            if clock.plausible(now := clock.now()):
                await self._store.call(self._queue_health, now)
                await asyncio.sleep(_HEALTH_EVERY - _LOOK_EVERY)

    def _queue_health(self, db: Database, now: int) -> None:
        self._pace.pause()
        space.require_room(db)
        site, pumps = self._config.site.name, len(self._config.monitored)
        lines = health_points.source_lines(site, self._status, now)
        lines.append(health_points.agent_line(site, pumps, self._status, read_counters(db, now), now))
        outbox.put(db, CHANNEL, lines, now, samples=True)

    async def _alerts(self) -> None:
        due = 0.0
        while True:
            if clock.plausible(clock.now()):
                repeat = time.monotonic() >= due
                await self._store.call(queue_alerts, self._config, clock.now(), repeat_open=repeat)
                due = time.monotonic() + _OPEN_ALERTS_EVERY if repeat else due
            await asyncio.sleep(_LOOK_EVERY)

    async def _history(self) -> None:
        marks = await asyncio.to_thread(backfill.settings_marks, self._config)
        while True:
            spans = await self._store.call(backfill.unsent, marks)
            while spans:
                spans.sort(key=lambda span: span.sent_from)
                if span := await self._store.call(self._queue_history, spans[-1]):
                    spans[-1:] = [span] if span.sent_from > span.start else []
                else:
                    await asyncio.sleep(_LOOK_EVERY)
            await asyncio.sleep(_HISTORY_EVERY)

    def _queue_history(self, db: Database, span: Imported) -> Imported | None:
        if outbox.backlog(db, CHANNEL).items > _HISTORY_BACKLOG:
            return None
        self._pace.pause()
        space.require_room(db)
        return backfill.queue_portion(db, self._config.monitored[span.pump], span, clock.now())


def queue_alerts(db: Database, config: Config, now: int, *, repeat_open: bool = False) -> None:
    """Each alert that has changed, and the standing of its pump. A new server gets them all."""
    target = repr((config.site.name, config.influx_target))
    sent, _, sent_to = published.mark(db, _ALERTS).partition(" ")
    after = int(sent) if sent_to == target and int(sent) <= alarms.revision(db) else 0
    changed = alarms.changed_since(db, after)
    due = {alarm.id: alarm for alarm in (*changed, *(alarms.open_alarms(db) if repeat_open else ()))}
    if not due:
        return
    pumps = [config.monitored[pump] for pump in {alarm.pump for alarm in changed} & config.monitored.keys()]
    standings = [status_line(stored_status(db, pump, now), now) for pump in pumps]
    locale = Locale(config.site.zone)
    alerts = [health_points.alert_line(config.site.name, one, now, locale) for one in due.values()]
    with transaction(db):
        outbox.put(db, CHANNEL, alerts, now)
        outbox.put(db, CHANNEL, standings, now, samples=True)
        published.set_mark(db, _ALERTS, f"{changed[-1].revision if changed else after} {target}")
