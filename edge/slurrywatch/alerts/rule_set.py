"""Every rule of a site, by the input that it needs. A new rule is called from here, or from `rules/live_rules.py`."""

from collections.abc import Mapping, Sequence

from slurrywatch.alerts.alarm import Alarm, Key, Kind
from slurrywatch.alerts.rules import agent_health, engine_events, speed_reserve
from slurrywatch.alerts.rules.live_rules import LiveRules
from slurrywatch.alerts.rules.process_limits import LIMIT_RULES
from slurrywatch.alerts.settings import AlertSettings
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.analysis.mechanical.upsets import UPSET_KINDS
from slurrywatch.model.agent_status import SourceHealth
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event
from slurrywatch.model.frames import Frame
from slurrywatch.model.messages import Message
from slurrywatch.model.time import TimeMs

_UNKNOWN_PUMPS = frozenset([""])  # Matches no pump's id. An empty set would concern every channel.


class RuleSet:
    """Applies the rules to whatever input it is handed, and keeps the outcome in `states`."""

    def __init__(self, settings: AlertSettings) -> None:
        self.settings = settings
        self.states = AlarmStates(settings.site)
        self.live: LiveRules | None = None  # None until the first frame.

    def start_live(self, frame: Frame, sources: Sequence[SourceHealth]) -> None:
        """Sets up the rules on live readings, which need the first frame's layout."""
        self.live = LiveRules(self.states, self.settings, frame, sources)

    def check_events(self, pump: str, events: Sequence[Event], watching_since: TimeMs) -> None:
        """Applies the rules on the engine's events: those that are open, or ended within `engine_events.NEWS_MS`."""
        own = self.settings.pumps[pump]
        # The live rules know of a live pump's lost signals sooner than the engine does.
        lost_signals = own.signal_lost_delay is not None and not own.is_live
        engine_events.follow_events(self.states, own, events, lost_signals=lost_signals)
        engine_events.announce_repairs(self.states, pump, events, watching_since)
        if self.live:
            self.live.take_events(pump, events)

    def days_needed(self, pump: str) -> int:
        """Gives how many of a pump's latest days `check_days` looks at."""
        limit = self.settings.pumps[pump].speed_reserve
        return speed_reserve.days_needed(limit) if limit else 1

    def check_days(self, pump: str, days: Sequence[Day]) -> None:
        """Applies the rules on a pump's latest finished days with data, oldest first."""
        if limit := self.settings.pumps[pump].speed_reserve:
            speed_reserve.check_speed_reserve(self.states, pump, days, limit)
        if self.live and days and days[-1].wear.bep_basis == "measured":
            self.live.bep_flow_coefficients[pump] = days[-1].wear.bep_flow_coefficient.value

    def check_agent(self, faults: Mapping[str, Message], free_bytes: int | None) -> None:
        """Applies the rules on the agent's own faults, and on the space left on the store's disk if that is known."""
        agent_health.check_faults(self.states, faults, self.settings.pumps)
        if free_bytes is not None:
            agent_health.check_disk(self.states, free_bytes, self.settings)

    def check_queues(self, queues: Sequence[agent_health.Queue]) -> None:
        """Applies the rule on items that wait to be delivered."""
        for queue in queues:
            agent_health.check_backlog(self.states, queue, self.settings.backlog_delay)

    def clear_unwatched(self) -> None:
        """Quietly ends each alarm whose pump, rule, signal or channel has left the config."""
        for key in list(self.states.open):
            if not self._is_watched(key):
                self.states.clear(key, quietly=True)

    def pumps_of(self, alarm: Alarm) -> frozenset[str]:
        """Gives the pumps that an alarm concerns: none if it is about the agent itself."""
        if alarm.kind is Kind.SOURCE_OFFLINE:
            return self.live.offline_alarms.pumps_of(alarm) if self.live else _UNKNOWN_PUMPS
        if alarm.kind is Kind.INSTRUMENT_FAULT and (own := self.settings.pumps.get(alarm.pump)):
            return frozenset([alarm.pump, *(pump for pump, _ in own.users.get(alarm.subject, ()))])
        return frozenset([alarm.pump] if alarm.pump else [])

    def _is_watched(self, key: Key) -> bool:
        if key.kind is Kind.DELIVERY_BACKLOG:
            return key.subject in self.settings.queues
        if key.kind is Kind.SOURCE_OFFLINE:
            return any(pump.is_live for pump in self.settings.pumps.values())
        if not key.pump:
            return True
        pump = self.settings.pumps.get(key.pump)
        if pump is None:
            return False
        if key.kind is Kind.SIGNAL_LOST:
            return pump.signal_lost_delay is not None and key.subject in pump.signals
        if key.kind is Kind.NO_FLOW:
            return pump.no_flow_delay is not None and pump.is_live
        if key.kind is Kind.SPEED_RESERVE:
            return pump.speed_reserve is not None
        if key.kind in (*engine_events.MECHANICAL_KINDS, Kind.BEARING_DANGER):
            return key.subject in pump.model.measured
        if key.kind.value in UPSET_KINDS:
            return pump.model.upsets.alert
        if key.kind in LIMIT_RULES:
            return key.kind in pump.limits
        return True
