"""The rule that gives one alarm for sources and devices that fall silent together, however many pumps they serve."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from slurrywatch.alerts.alarm import Alarm, Key, Kind
from slurrywatch.alerts.delays import Delays, Presence, Timer
from slurrywatch.alerts.rules.silent_sources import Silence
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.model.messages import Message
from slurrywatch.model.time import SECOND_MS, Seconds

_SEPARATOR = ", "  # Between the names in an alarm's subject.
_SHARE_TO_JOIN = 0.25  # Of the delay. Sources notice one fault at different times.
_DELAYS = Delays(to_clear=15.0, longest_to_clear=3600.0)
_LEAVES_AFTER_S = 300.0  # A source that has answered for so long leaves its alarm, and its next failure is news.


class OfflineAlarms:
    """Groups silent sources into alarms. An alarm's subject names its members; "source" here means a device too."""

    def __init__(self, states: AlarmStates, pumps: Mapping[str, frozenset[str]], delay: Seconds) -> None:
        """`pumps` are those that each source serves, by its name."""
        self._states = states
        self._pumps = pumps
        self._delay = delay
        self._timers: dict[str, Timer] = defaultdict(Timer)  # Of the sources that are in no alarm.
        self._last_silent: dict[str, dict[str, Seconds]] = {}  # By an open alarm's event id, and then by source.

    def pumps_of(self, alarm: Alarm) -> frozenset[str]:
        """Gives the pumps that an alarm's sources serve."""
        return self._served_by(alarm.subject.split(_SEPARATOR))

    def check(self, silences: Mapping[str, Silence]) -> None:
        """Follows the open alarms, and raises a new one for the other sources once one has been silent long enough."""
        alarms = [alarm for alarm in self._states.open.values() if alarm.kind is Kind.SOURCE_OFFLINE]
        self._last_silent = {alarm.event_id: self._last_silent.get(alarm.event_id, {}) for alarm in alarms}
        in_an_alarm: set[str] = set()
        for alarm in alarms:
            in_an_alarm.update(self._follow(alarm, silences))
        for name, silence in silences.items():
            if name in in_an_alarm:
                self._timers.pop(name, None)
            elif silence.present or name in self._timers:
                self._timers[name].update(silence.present, self._states.monotonic)
        silent_for = {name: timer.held for name, timer in self._timers.items() if silences[name].present}
        if silent_for and max(silent_for.values()) >= self._delay:
            self._raise(silent_for, silences)

    def _raise(self, silent_for: Mapping[str, Seconds], silences: Mapping[str, Silence]) -> None:
        names = sorted(name for name, held in silent_for.items() if held >= _SHARE_TO_JOIN * self._delay)
        key = Key(Kind.SOURCE_OFFLINE, "", _SEPARATOR.join(names))
        start = round(self._states.now - max(silent_for.values()) * SECOND_MS)
        self._states.clear(key, quietly=True)
        self._states.raise_alarm(key, self._message(names, silences), start)

    def _follow(self, alarm: Alarm, silences: Mapping[str, Silence]) -> list[str]:
        """Updates an open alarm, and gives the members that it still stands for."""
        now_s = self._states.monotonic
        names = [name for name in alarm.subject.split(_SEPARATOR) if name in silences]
        if not names:  # They have all left the config.
            self._states.clear(alarm.key, quietly=True)
            return []
        last_silent = self._last_silent[alarm.event_id]
        for name in names:
            last_silent.setdefault(name, now_s)
        latest = max(last_silent.values())
        members = [name for name in names if last_silent[name] >= latest - _LEAVES_AFTER_S]
        for name in members:
            if silences[name].present is not False:
                last_silent[name] = now_s
        silent = [silences[name].present for name in members]
        if len(members) < len(names) and all(silent):
            self._states.set_message(alarm.key, self._message(members, silences))
        self._states.observe(alarm.key, _any_present(silent), _DELAYS, lambda: alarm.message)
        return members

    def _served_by(self, names: Iterable[str]) -> frozenset[str]:
        return frozenset(pump for name in names for pump in self._pumps.get(name, ()))

    def _message(self, names: list[str], silences: Mapping[str, Silence]) -> Message:
        reason = silences[names[0]].reason
        pumps = sorted(self._served_by(names))
        if len(names) == 1:
            return Message("source_offline", source=names[0], reason=reason, pumps=pumps)
        return Message("sources_offline", sources=names, reason=reason, pumps=pumps)


def _any_present(conditions: list[Presence]) -> Presence:
    if any(conditions):
        return True
    return None if None in conditions else False
