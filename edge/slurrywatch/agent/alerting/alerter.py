"""The alerts' synchronous steps: read the store, judge, and save. Judging needs no store."""

import logging
import math
from collections.abc import Iterator, Sequence

from slurrywatch.agent.faults import for_log
from slurrywatch.alerts.alarm import Alarm, Key, Kind
from slurrywatch.alerts.routing import Dispatcher, Notice, plain_notice
from slurrywatch.alerts.rules import agent_health, engine_events
from slurrywatch.alerts.rules.live_rules import LiveAlerts
from slurrywatch.alerts.rules.process_limits import RULES
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.alerts.weekly_summary import PumpWeek, summary_text
from slurrywatch.config.alert_rules import pump_rules
from slurrywatch.config.notify import channels
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.events import Event
from slurrywatch.model.time import local_date
from slurrywatch.outputs.influx import points
from slurrywatch.services.pump_status import stored_status, worst_first
from slurrywatch.store import alarms, alert_inputs, outbox, results
from slurrywatch.store.database import Database, transaction
from slurrywatch.text.sentences import Locale, sentence

log = logging.getLogger(__name__)

_EVERY = {"events": 5.0, "days": 300.0, "queues": 15.0}  # Seconds.
_WATCHING = "watching since"


class Alerter:
    """Its methods may run in any thread, one at a time."""

    def __init__(self, config: Config, status: AgentStatus) -> None:
        self._config, self._status, self.book = config, status, AlarmStates(config.site.name)
        self._rules = {pump.id: pump_rules(config.alerts, pump) for pump in config.monitored.values()}
        self._channels = channels(config.notify)
        self._queues = [*self._channels, *([points.CHANNEL] if config.influxdb else [])]
        routes = [table.route(channel) for channel, table in self._channels.items()]
        self._dispatcher = Dispatcher(
            routes, config.site.zone, round(1000 * config.alerts.remind_after), self._pumps_of
        )
        self._live: LiveAlerts | None = None
        self._revision: int | None = None
        self._marks: dict[str, int] = {}
        self._saved_marks: dict[str, int] = {}
        self._events: dict[str, list[Event]] = {}
        self._due = dict.fromkeys(_EVERY, -math.inf)
        self._digests: list[tuple[str, Notice]] = []

    def begin(self, now: int, seconds: float) -> None:
        self.book.now, self.book.seconds = now, seconds
        if self._live is None and (frame := self._status.frame):
            self._live = LiveAlerts(self._config, self._rules, frame, self._status)
            self._events, self._due = {}, dict.fromkeys(_EVERY, -math.inf)

    def read(self, db: Database) -> None:
        self._read_alarms(db)
        for name, read in (("events", self._read_events), ("days", self._read_days), ("queues", self._read_queues)):
            if self.book.seconds >= self._due[name]:
                self._due[name] = self.book.seconds + _EVERY[name]
                read(db)
        self._digests += self._due_digests(db)

    def judge(self) -> list[tuple[str, Notice]]:
        """Gives the notices that are due, each with its channel."""
        book = self.book
        if self._live and self._status.frame:
            self._live.look(book, self._status.frame)
        agent_health.judge_faults(
            book, {key: for_log(fault) for key, fault in dict(self._status.faults).items()}, self._rules
        )
        agent_health.judge_disk(book, self._config)
        self._log_changes()
        digests, self._digests = self._digests, []
        return [*self._dispatcher.due(book), *digests]

    @property
    def has_unsaved(self) -> bool:
        return bool(self.book.unsaved) or self._marks != self._saved_marks

    def save(self, db: Database, notices: Sequence[tuple[str, Notice]]) -> None:
        """States and their notices go in together, so a crash neither loses nor repeats one."""
        if self._revision is None:  # What people did to earlier alarms passes only to those not yet stored.
            self._read_alarms(db)
        with transaction(db):
            alarms.save(db, self.book.unsaved.values())
            alert_inputs.save_marks(db, self._marks)
            for channel, notice in notices:
                outbox.put(db, channel, [notice.line], self.book.now)
        self.book.unsaved, self._saved_marks = {}, dict(self._marks)

    def _read_alarms(self, db: Database) -> None:
        book, latest = self.book, alarms.revision(db)
        if self._revision is None:
            book.merge(
                [*alarms.recent(db, since=book.now - 2 * alarms.LONGEST_SHELF, limit=-1), *alarms.open_alarms(db)]
            )
            self._saved_marks = alert_inputs.marks(db)
            self._marks = {_WATCHING: book.now, **self._saved_marks}
            for key in [key for key in book.open if not self._still_watched(key)]:
                book.clear(key, quietly=True)
        elif latest < self._revision:  # A new store has taken a damaged one's place.
            book.unsaved |= {alarm.event_id: alarm for alarm in book.open.values()}
            self._saved_marks = {}
        elif latest > self._revision:
            book.merge(alarms.changed_since(db, self._revision))
        self._revision = latest

    def _still_watched(self, key: Key) -> bool:
        """False once the config has lost its pump, rule, signal or channel."""
        if not key.pump:
            return key.kind is not Kind.DELIVERY_BACKLOG or key.subject in self._queues
        if (rules := self._rules.get(key.pump)) is None:
            return False
        if key.kind is Kind.SIGNAL_LOST:
            return rules.signal_lost_delay is not None and key.subject in self._watched_signals(key.pump)[0]
        if key.kind is Kind.SPEED_RESERVE:
            return rules.speed_reserve is not None
        return key.kind not in RULES or key.kind in rules.limits

    def _watched_signals(self, pump: str) -> tuple[list[str], bool]:
        """And whether they are live. On a live pump, a signal with only a column is missing by design."""
        entries = self._config.pumps[pump].signals.entries()
        live: list[str] = [signal for signal, entry in entries.items() if entry.source]
        return live or list(entries), bool(live)

    def _read_events(self, db: Database) -> None:
        book, before = self.book, self._events
        self._events = alert_inputs.current_events(db, self._rules, book.now - engine_events.NEWS_FOR)
        for pump, events in self._events.items():
            if events != before.get(pump):
                engine_only = self._rules[pump].signal_lost_delay is not None and not self._watched_signals(pump)[1]
                engine_events.follow_events(book, pump, events, lost_signals=engine_only)
                engine_events.note_repairs(book, pump, events, self._marks[_WATCHING])
                if self._live:
                    self._live.take_events(pump, events, book.seconds)

    def _read_days(self, db: Database) -> None:
        today = local_date(self.book.now, self._config.site.zone)
        for pump, rules in self._rules.items():
            band = rules.speed_reserve
            days = results.last_days(
                db, pump, "flow_m3_h", engine_events.days_needed(band) if band else 1, before=today
            )
            if band:
                engine_events.judge_speed_reserve(self.book, pump, days, band)
            if self._live and days and days[-1].values.get("bep_basis") == "measured":
                self._live.bep_flow_coefficients[pump] = days[-1].number("bep_flow_coefficient")

    def _read_queues(self, db: Database) -> None:
        backlogs = {channel: outbox.backlog(db, channel) for channel in self._queues}
        delay = self._config.alerts.backlog_delay
        self._due["queues"] = self.book.seconds + min(_EVERY["queues"], delay / 2)
        agent_health.judge_backlogs(self.book, self._config, backlogs, self._status)

    def _due_digests(self, db: Database) -> Iterator[tuple[str, Notice]]:
        """One that was missed while the agent was down is sent once, late."""
        now, site = self.book.now, self._config.site
        for channel, table in self._channels.items():
            name = f"digest {channel}"
            if table.weekly_digest and self._marks.setdefault(name, now) < table.weekly_digest.latest(now, site.zone):
                text, self._marks[name] = self._digest_text(db, table.pumps or list(self._rules)), now
                yield channel, plain_notice(site.name, site.zone, now, "digest", "Weekly pump digest", text)

    def _digest_text(self, db: Database, pumps: Sequence[str]) -> str:
        now, monitored = self.book.now, self._config.monitored
        fleet = worst_first(stored_status(db, pump, now) for pump in monitored.values() if pump.id in pumps)
        weeks = [PumpWeek(one.pump.id, one.health, one.waste.clear_wear if one.waste else 0.0) for one in fleet]
        own = [a for a in self.book.open.values() if not (of := self._pumps_of(a)) or not of.isdisjoint(pumps)]
        return summary_text(weeks, own, now)

    def _pumps_of(self, alarm: Alarm) -> frozenset[str]:
        if alarm.kind is Kind.SOURCE_OFFLINE:  # Until the first frame, it concerns no known pump.
            return self._live.sources.watch.pumps_of(alarm) if self._live else frozenset([""])
        return frozenset([alarm.pump] if alarm.pump else [])

    def _log_changes(self) -> None:
        for alarm in self.book.unsaved.values():
            if alarm.raised == self.book.now:
                log.warning("Alert: %s", sentence(alarm.message, Locale(self._config.site.zone)))
            elif alarm.cleared == self.book.now and alarm.key not in self.book.open:
                log.info("Alert ended: %s", sentence(alarm.title, Locale()))
