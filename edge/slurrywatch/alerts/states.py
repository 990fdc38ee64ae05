"""The alarms that are open or recently were, and how what the rules observe raises and clears them."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from slurrywatch.alerts.alarm import Alarm, Key
from slurrywatch.alerts.delays import Delays, Presence, Timer
from slurrywatch.model.messages import Message
from slurrywatch.model.time import DAY_MS, SECOND_MS, Seconds, TimeMs

REMEMBERED_MS = 30 * DAY_MS  # For so long a cleared alarm can still bear on a new one.
_RETURN_WINDOW = 7  # An earlier alarm counts as a return within this many times the longest delay to clear.
_SHELF_FIELDS = ("shelved", "shelved_by", "shelved_until")
_ACKNOWLEDGEMENT_FIELDS = ("acknowledged", "acknowledged_by", "comment")
_FIELDS_FROM_STORE = ("id", *_ACKNOWLEDGEMENT_FIELDS, *_SHELF_FIELDS)


class AlarmStates:
    """Holds a site's alarms in memory. The caller sets both clocks before each round of the rules."""

    def __init__(self, site: str) -> None:
        self.site = site
        self.now: TimeMs = 0  # Dates alarms.
        self.monotonic: Seconds = 0.0  # Times the delays, which a step of the wall clock must not disturb.
        self.open: dict[Key, Alarm] = {}
        self.just_cleared: list[Alarm] = []  # Until their notices are drawn up.
        self.unsaved: dict[str, Alarm] = {}  # By event id.
        self._cleared: dict[Key, dict[str, Alarm]] = {}  # By key, and then by event id.
        self._timers: dict[Key, Timer] = {}

    def cleared(self, key: Key) -> list[Alarm]:
        """Lists the earlier occurrences of a condition that are still remembered."""
        return list(self._cleared.get(key, {}).values())

    def observe(self, key: Key, present: Presence, delays: Delays, message: Callable[[], Message]) -> None:
        """Takes one look at a condition, and raises or clears its alarm once the delay has run.

        `message` is called only if the alarm is raised.
        """
        if key in self.open:
            self._observe_open(self.open[key], present, delays)
        elif present or key in self._timers:
            timer = self._timers.setdefault(key, Timer())
            timer.update(present, self.monotonic)
            if present and timer.held >= delays.to_raise:
                self.raise_alarm(key, message(), start=self.now - round(timer.held * SECOND_MS))
            elif present is False and timer.held == 0:
                del self._timers[key]

    def raise_alarm(self, key: Key, message: Message, start: TimeMs) -> Alarm:
        """Opens an alarm at once. It goes on the shelf if an earlier occurrence is still there."""
        self._timers.pop(key, None)
        earlier = self.cleared(key)
        self._cleared[key] = {old.event_id: old for old in earlier if self._is_remembered(old)}
        identity = "\n".join((self.site, *key, str(self.now), str(len(earlier))))
        alarm = Alarm(hashlib.sha256(identity.encode()).hexdigest()[:20], *key, message, start, self.now)
        if shelved := next((old for old in earlier if old.is_shelved(self.now)), None):
            alarm = replace(alarm, **_fields(shelved, _SHELF_FIELDS))
        return self.update(alarm)

    def set_message(self, key: Key, message: Message) -> None:
        """Gives an open alarm new figures. Nobody is notified."""
        if self.open[key].message != message:
            self.update(self.open[key], message=message)

    def clear(self, key: Key, *, quietly: bool = False) -> None:
        """Ends the alarm, if one is open. `quietly` sends no notice: the alarm ends, but the condition may not have."""
        self._timers.pop(key, None)
        if alarm := self.open.get(key):
            told = () if quietly else alarm.told
            self.just_cleared.append(self.update(alarm, cleared=self.now, told=told, message=_rules_message(alarm)))

    def update(self, alarm: Alarm, **changes: Any) -> Alarm:
        """Changes fields of an alarm, and notes that it must be saved."""
        changed = replace(alarm, **changes)
        self.unsaved[changed.event_id] = changed
        self._keep(changed)
        return changed

    def merge(self, stored: Iterable[Alarm]) -> None:
        """Takes in alarms from before a restart, and what people have done to known ones."""
        for alarm in stored:
            if known := self._find(alarm.key, alarm.event_id):
                self._keep(replace(known, **_fields(alarm, _FIELDS_FROM_STORE)))
            elif alarm.key in self.open:
                self._hand_over(alarm, self.open[alarm.key])
            else:
                self._keep(alarm)

    def _observe_open(self, alarm: Alarm, present: Presence, delays: Delays) -> None:
        if present:
            self._timers.pop(alarm.key, None)
            self.set_message(alarm.key, _rules_message(alarm))
            return
        absence = self._timers.setdefault(alarm.key, Timer())
        if present is None:
            absence.update(None, self.monotonic)
            return
        absence.update(True, self.monotonic)
        window_start = alarm.raised - _RETURN_WINDOW * delays.longest_to_clear * SECOND_MS
        returns = sum((earlier.cleared or 0) > window_start for earlier in self.cleared(alarm.key))
        if absence.held >= delays.to_clear_after(returns):
            self.clear(alarm.key)
        elif absence.held >= delays.to_clear:
            self.set_message(alarm.key, Message("alarm_keeps_returning", message=_rules_message(alarm)))

    def _hand_over(self, stored: Alarm, successor: Alarm) -> None:
        """Passes what people did on to an alarm that was raised anew while the store could not be read."""
        if stored.is_shelved(self.now):
            successor = self.update(successor, **_fields(stored, _SHELF_FIELDS))
        if stored.is_open:
            self.update(successor, **_fields(stored, _ACKNOWLEDGEMENT_FIELDS))
            self.update(stored, cleared=self.now, told=())
        else:
            self._keep(stored)

    def _find(self, key: Key, event_id: str) -> Alarm | None:
        if key in self.open and self.open[key].event_id == event_id:
            return self.open[key]
        return self._cleared.get(key, {}).get(event_id)

    def _keep(self, alarm: Alarm) -> None:
        if alarm.is_open:
            self.open[alarm.key] = alarm
            return
        if alarm.key in self.open and self.open[alarm.key].event_id == alarm.event_id:
            del self.open[alarm.key]
        self._cleared.setdefault(alarm.key, {})[alarm.event_id] = alarm

    def _is_remembered(self, alarm: Alarm) -> bool:
        return alarm.is_shelved(self.now) or (alarm.cleared or 0) > self.now - REMEMBERED_MS


def _fields(alarm: Alarm, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(alarm, name) for name in names}


def _rules_message(alarm: Alarm) -> Message:
    """Gives the message that the rule wrote, without the remark that the alarm keeps returning."""
    wrapped = alarm.message.values.get("message")
    if alarm.message.code == "alarm_keeps_returning" and isinstance(wrapped, Message):
        return wrapped
    return alarm.message
