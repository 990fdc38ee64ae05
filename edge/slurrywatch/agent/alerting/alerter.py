"""One round of alerting, in three blocking steps: read the store, check, and save. Checking needs no store."""

import logging
import math
import shutil
from collections.abc import Sequence
from typing import Any

from slurrywatch.agent.alerting.stored_events import StoredEvents
from slurrywatch.agent.alerting.stored_states import StoredStates
from slurrywatch.agent.faults import note_failure, set_fault
from slurrywatch.alerts.routing import DueNotice, Route, Router
from slurrywatch.alerts.rule_set import RuleSet
from slurrywatch.alerts.rules.agent_health import Queue
from slurrywatch.analysis.planning.booking import Plan
from slurrywatch.config.notify import channels
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.time import SECOND_MS, Seconds, TimeMs, local_date
from slurrywatch.outputs.influx import points
from slurrywatch.redaction import redact
from slurrywatch.services.fleet_status import worst_first
from slurrywatch.services.stored_status import WEAR_KINDS, stored_status, with_date_to_book
from slurrywatch.store import maintenance_entries, outbox, results
from slurrywatch.store.database import Database
from slurrywatch.text.notices import Notice, NoticeWriter, PumpSummary
from slurrywatch.text.sentences import Locale, sentence

log = logging.getLogger(__name__)

_EVENTS_EVERY_S = 5.0
_DAYS_EVERY_S = 300.0
_QUEUES_EVERY_S = 15.0


class Alerter:
    """Feeds the rules from the store and the agent's status. Its methods may run in any thread, one at a time."""

    def __init__(self, config: Config, status: AgentStatus) -> None:
        self._config = config
        self._status = status
        routes = [table.route(channel) for channel, table in channels(config.notify).items()]
        queues = [route.channel for route in routes] + ([points.CHANNEL] if config.influxdb else [])
        self._rules = RuleSet(config.alert_settings(queues))
        self._states = self._rules.states
        self._stored = StoredStates(self._rules)
        remind_after = round(config.alerts.remind_after * SECOND_MS)
        self._router = Router(self._states, routes, remind_after, self._rules.pumps_of)
        self._log_locale = Locale(config.site.zone, config.site.units)
        self._writer = NoticeWriter(config.site.name, Locale(config.site.zone, config.site.units, config.site.language))
        self._next_read: dict[str, Seconds] = {}  # By input, on the monotonic clock.
        self._events = StoredEvents(config.monitored, self._states)
        self._plans: dict[str, Plan] = {}  # Of the pumps with a wear alarm that is about to be told.
        self._summaries: list[tuple[str, Notice]] = []

    def begin(self, now: TimeMs, monotonic: Seconds) -> None:
        """Sets the time of the round, and starts the live rules once there is a frame."""
        self._states.now = now
        self._states.monotonic = monotonic
        if self._rules.live is None and (frame := self._status.frame):
            self._rules.start_live(frame, self._status.sources)
            # They have missed what was read so far, so it is all read again.
            self._events.give_all_again()
            self._next_read.clear()

    def read(self, db: Database) -> None:
        """Takes in what people did to alarms, and hands the rules each stored input that is due."""
        self._stored.read(db)
        if self._is_due("events", _EVENTS_EVERY_S):
            self._read_events(db)
        self._read_plans(db)
        if self._is_due("days", _DAYS_EVERY_S):
            self._read_days(db)
        if self._is_due("queues", min(_QUEUES_EVERY_S, self._config.alerts.backlog_delay / 2)):
            self._rules.check_queues([self._queue(db, channel) for channel in self._rules.settings.queues])
        for route in self._router.routes:
            if self._stored.weekly_summary_is_due(route, self._config.site.zone):
                self._summaries.append((route.channel, self._weekly_summary(db, route)))
                self._stored.note_weekly_summary(route)

    def check(self) -> list[tuple[str, Notice]]:
        """Applies the rules on the present readings and on the agent, and gives each due notice with its channel."""
        self._check_live()
        faults = {key: _redacted(message) for key, message in dict(self._status.faults).items()}
        self._rules.check_agent(faults, self._free_bytes())
        self._log_changes()
        notices = [(due.channel, self._notice(due)) for due in self._router.take_due()]
        notices += self._summaries
        self._summaries = []
        self._plans = {}
        return notices

    @property
    def has_unsaved(self) -> bool:
        """Says whether `save` has work even with no notice."""
        return self._stored.has_unsaved

    def save(self, db: Database, notices: Sequence[tuple[str, Notice]]) -> None:
        """Stores the alarms that changed, and queues the notices."""
        self._stored.save(db, notices)

    def _is_due(self, name: str, every: Seconds) -> bool:
        if self._states.monotonic < self._next_read.get(name, -math.inf):
            return False
        self._next_read[name] = self._states.monotonic + every
        return True

    def _read_events(self, db: Database) -> None:
        if self._rules.live:
            self._rules.live.impeller_changes = maintenance_entries.impeller_changes(db)
        for pump, events in self._events.changed(db, self._status.frame).items():
            self._rules.check_events(pump, events, self._stored.watching_since)

    def _read_plans(self, db: Database) -> None:
        pumps, now = self._config.monitored, self._states.now
        self._plans = {
            key.pump: stored_status(db, pumps[key.pump], now).plan
            for key, alarm in self._states.open.items()
            if key.kind in WEAR_KINDS and key.pump in pumps and self._router.is_due(alarm)
        }

    def _notice(self, due: DueNotice) -> Notice:
        told = with_date_to_book(due.alarm, self._plans.get(due.alarm.pump))
        return self._writer.about_alarm(due._replace(alarm=told), self._states.now)

    def _read_days(self, db: Database) -> None:
        today = local_date(self._states.now, self._config.site.zone)
        for pump in self._config.monitored:
            days = results.last_days(db, pump, results.Figure.FLOW, self._rules.days_needed(pump), before=today)
            self._rules.check_days(pump, days)

    def _queue(self, db: Database, channel: str) -> Queue:
        backlog = outbox.backlog(db, channel)
        error = redact(self._status.delivery_errors.get(channel, "")).rstrip(".")
        room = self._status.room_seconds if channel == points.CHANNEL else None
        return Queue(channel, backlog.items, backlog.oldest, error, room)

    def _weekly_summary(self, db: Database, route: Route) -> Notice:
        now = self._states.now
        pumps = [pump for pump in self._config.monitored.values() if route.covers([pump.id])]
        summaries = [
            PumpSummary(
                status.pump.id,
                sentences(status.health.verdict, status.plan.ordering),
                status.waste.clear_wear if status.waste else 0.0,
            )
            for status in worst_first(stored_status(db, pump, now) for pump in pumps)
        ]
        alarms = [alarm for alarm in self._states.open.values() if route.covers(self._rules.pumps_of(alarm))]
        return self._writer.weekly_summary(summaries, alarms, now)

    def _check_live(self) -> None:
        live, frame = self._rules.live, self._status.frame
        if live is None or frame is None:
            return
        live.check_sources(frame)
        for pump in live.take_due_pumps():
            try:
                live.check_pump(pump)
            except Exception as error:  # One pump's failure must not silence the others.
                note_failure(self._status.faults, f"alerts:{pump}", Message("judging_alerts_failed", pump=pump), error)
            else:
                set_fault(self._status.faults, f"alerts:{pump}", None)

    def _free_bytes(self) -> int | None:
        try:
            return shutil.disk_usage(self._config.site.state_dir).free
        except OSError:
            return None

    def _log_changes(self) -> None:
        states = self._states
        for alarm in states.unsaved.values():
            if alarm.raised == states.now:
                log.warning("Alert: %s", sentence(alarm.message, self._log_locale))
            elif alarm.cleared == states.now and alarm.key not in states.open:
                log.info("Alert ended: %s", sentence(alarm.title, self._log_locale))


def _redacted(value: Any) -> Any:
    """Hides secrets in every text within a message, since a fault may quote a library's error."""
    if isinstance(value, Message):
        return Message(value.code, **{name: _redacted(inner) for name, inner in value.values.items()})
    if isinstance(value, tuple):
        return [_redacted(inner) for inner in value]
    return redact(value) if isinstance(value, str) else value
