"""The alarms that are open or recently were, and how verdicts raise and clear them."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from slurrywatch.alerts.alarm import Alarm, Key
from slurrywatch.alerts.delays import Timer, Timing, Verdict
from slurrywatch.model.messages import Message
from slurrywatch.model.time import DAY_MS, SECOND_MS

MEMORY = 30 * DAY_MS  # For which a cleared alarm can still bear on a new one.
_RETURN_WINDOW = 7  # Times the longest clear delay.
_SHELF = ("shelved", "shelved_by", "shelved_until")
_BY_PEOPLE = ("id", "acknowledged", "acknowledged_by", *_SHELF)


def _shelf_of(alarm: Alarm) -> dict[str, Any]:
    return {name: getattr(alarm, name) for name in _SHELF}


def _own(message: Message) -> Message:
    inner = message.values.get("message")
    return inner if message.code == "alarm_keeps_returning" and isinstance(inner, Message) else message


class AlarmStates:
    """`now` (ms since 1970) stamps things and `seconds` (monotonic) times them; the caller sets both."""

    def __init__(self, site: str) -> None:
        self.site, self.now, self.seconds = site, 0, 0.0
        self.open: dict[Key, Alarm] = {}
        self.ended: list[Alarm] = []  # Since the notices were last drawn up.
        self.unsaved: dict[str, Alarm] = {}
        self._past: dict[Key, dict[str, Alarm]] = {}
        self._timers: dict[Key, Timer] = {}

    def past(self, key: Key) -> list[Alarm]:
        return list(self._past.get(key, {}).values())

    def merge(self, stored: Iterable[Alarm]) -> None:
        """Takes in alarms from before a restart, and what people have done to known ones."""
        for alarm in stored:
            present = self.open.get(alarm.key)
            own = present if present and present.event_id == alarm.event_id else None
            if own := own or self._past.get(alarm.key, {}).get(alarm.event_id):
                self._file(replace(own, **{name: getattr(alarm, name) for name in _BY_PEOPLE}))
            elif present:  # Raised again while the store could not be read.
                self._give_way(alarm, present)
            else:
                self._file(alarm)

    def _give_way(self, stored: Alarm, present: Alarm) -> None:
        if stored.is_shelved(self.now):
            present = self.amend(present, **_shelf_of(stored))
        if stored.is_open:
            self.amend(present, acknowledged=stored.acknowledged, acknowledged_by=stored.acknowledged_by)
            self.amend(stored, cleared=self.now, told=())
        else:
            self._file(stored)

    def judge(self, key: Key, verdict: Verdict, timing: Timing, message: Callable[[], Message]) -> None:
        """One look at a condition. `message` is called only if the alarm is raised."""
        if key in self.open:
            self._judge_open(self.open[key], verdict, timing)
        elif verdict or key in self._timers:
            timer = self._timers.setdefault(key, Timer())
            timer.run(verdict, self.seconds)
            if verdict and timer.held >= timing.delay:
                self.raise_alarm(key, message(), self.now - round(timer.held * SECOND_MS))
            elif verdict is False and not timer.held:
                del self._timers[key]

    def _judge_open(self, alarm: Alarm, verdict: Verdict, timing: Timing) -> None:
        if verdict:
            self._timers.pop(alarm.key, None)
            self.reword(alarm.key, _own(alarm.message))
            return
        timer = self._timers.setdefault(alarm.key, Timer())
        timer.run(None if verdict is None else True, self.seconds)
        since = alarm.raised - _RETURN_WINDOW * timing.longest_clear_delay * SECOND_MS
        returns = sum((earlier.cleared or 0) > since for earlier in self.past(alarm.key))
        if verdict is False and timer.held >= timing.clear_delay_after(returns):
            self.clear(alarm.key)
        elif verdict is False and timer.held >= timing.clear_delay:
            self.reword(alarm.key, Message("alarm_keeps_returning", message=_own(alarm.message)))

    def raise_alarm(self, key: Key, message: Message, start: int) -> Alarm:
        """It goes on the shelf if an earlier occurrence is still there."""
        self._timers.pop(key, None)
        past = self.past(key)
        self._past[key] = {old.event_id: old for old in past if self._matters(old)}
        name = "\n".join((self.site, *key, str(self.now), str(len(past))))
        alarm = Alarm(hashlib.sha256(name.encode()).hexdigest()[:20], *key, message, start, self.now)
        if old := next((old for old in past if old.is_shelved(self.now)), None):
            alarm = replace(alarm, **_shelf_of(old))
        return self.amend(alarm)

    def reword(self, key: Key, message: Message) -> None:
        """New figures for an open alarm; nobody is notified."""
        if self.open[key].message != message:
            self.amend(self.open[key], message=message)

    def clear(self, key: Key, *, quietly: bool = False) -> None:
        """`quietly` is for an alarm that ends although the condition may not have."""
        self._timers.pop(key, None)
        if alarm := self.open.get(key):
            told, message = () if quietly else alarm.told, _own(alarm.message)
            self.ended.append(self.amend(alarm, cleared=self.now, told=told, message=message))

    def amend(self, alarm: Alarm, **changes: Any) -> Alarm:
        alarm = self.unsaved[alarm.event_id] = replace(alarm, **changes)
        self._file(alarm)
        return alarm

    def _file(self, alarm: Alarm) -> None:
        if alarm.is_open:
            self.open[alarm.key] = alarm
            return
        if alarm.key in self.open and self.open[alarm.key].event_id == alarm.event_id:
            del self.open[alarm.key]
        self._past.setdefault(alarm.key, {})[alarm.event_id] = alarm

    def _matters(self, cleared: Alarm) -> bool:
        return cleared.is_shelved(self.now) or (cleared.cleared or 0) > self.now - MEMORY
