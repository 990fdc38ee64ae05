"""The rule that finds, within minutes, a live signal that is unreadable, impossible or frozen."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from slurrywatch.alerts.alarm import Key, Kind
from slurrywatch.alerts.delays import Delays, Presence
from slurrywatch.alerts.settings import PumpSettings
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.frames import Frame, Layout
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.signals import Quality
from slurrywatch.model.time import SECOND_MS, Seconds
from slurrywatch.physics.base import Array, Mask

_DAY_S = 86400.0
_CHANGES_TO_LEARN = 10
_TIMES_LONGEST_HOLD = 8
_LONGEST_FIRST_CLEAR_DELAY_S = 300.0
_ENGINE_LAG_S = 3600.0  # A signal that moved this shortly before the engine reported it lost has recovered.
_UNTIL_ENGINE_KNOWS_S = 26 * 3600.0  # The engine reports when the day is over.


class FreezeDetector:
    """Finds signals that have stood still far longer than they ever do while their pump runs.

    Every array is by position in the frame. Holds count only the seconds in which the pump ran and the signal was read.
    """

    def __init__(self, least_hold_s: Array, fails_to_zero: Mask) -> None:
        """`least_hold_s` is the shortest hold that counts as frozen: infinite for a signal that may stand still."""
        count = len(least_hold_s)
        self.least_hold_s = least_hold_s
        self._fails_to_zero = fails_to_zero
        self.frozen: Mask = np.zeros(count, dtype=bool)
        self.hold_s = np.zeros(count)  # Since the value changed.
        self.moved_at_s = np.full(count, -np.inf)  # When it last changed or came back, on the monotonic clock.
        self._longest_hold_s = np.zeros(count)  # Of those that ended. It fades over about a day of running.
        self._changes = np.zeros(count)
        self._watched_s = np.zeros(count)
        self._last: tuple[Seconds, Array, Mask] | None = None  # The time, each last known value, and which were read.

    def update(self, monotonic: Seconds, readings: Array, running: Mask) -> None:
        """Takes in one frame's readings, which are NaN where there is none."""
        is_read = np.isfinite(readings)
        last_time, last_values, was_read = self._last or (monotonic, readings, is_read)
        self._last = monotonic, np.where(is_read, readings, last_values), is_read
        changed = is_read & (readings != last_values)
        step_s = np.where(running & is_read & ~(self._fails_to_zero & (readings <= 0)), monotonic - last_time, 0.0)
        ended_hold_s = np.where(changed, self.hold_s + step_s, 0)
        self._longest_hold_s = np.maximum(self._longest_hold_s * np.exp(-step_s / _DAY_S), ended_hold_s)
        self._changes += changed & running
        self._watched_s += step_s
        self.hold_s = np.where(changed, 0.0, self.hold_s + step_s)
        self.moved_at_s[changed | (is_read & ~was_read)] = monotonic
        learnt = (self._changes >= _CHANGES_TO_LEARN) & (self._watched_s - self.hold_s >= self.least_hold_s)
        too_long_s = np.maximum(self.least_hold_s, _TIMES_LONGEST_HOLD * self._longest_hold_s)
        self.frozen = learnt & (self.hold_s >= too_long_s)


class _EngineReport(NamedTuple):
    first_seen: Seconds  # On the monotonic clock.
    message: Message


class LostSignals:
    """Keeps an alarm open for each lost signal of the live pumps."""

    def __init__(self, states: AlarmStates, pumps: Mapping[str, PumpSettings], layout: Layout) -> None:
        self._states = states
        self._pumps = pumps
        self._reports: dict[str, dict[str, _EngineReport]] = {}  # By pump and signal.
        least_hold_s = [
            pumps[pump].model.limits.frozen_time * signal.spec.slowness / SECOND_MS
            if signal.spec.movement.can_freeze
            else math.inf
            for pump, signal, _ in layout.signals
        ]
        fails_to_zero = [signal.spec.fails_to_zero for _, signal, _ in layout.signals]
        self.detector = FreezeDetector(np.array(least_hold_s), np.array(fails_to_zero, dtype=bool))

    def take_events(self, pump: str, events: Sequence[Event]) -> None:
        """Notes which signals the engine holds lost. It alone sees one that froze before the agent started."""
        known = self._reports.get(pump, {})
        self._reports[pump] = {}
        for event in events:
            if event.kind is EventKind.SIGNAL_LOST and event.end is None:
                first_seen = known[event.signal].first_seen if event.signal in known else self._states.monotonic
                self._reports[pump][event.signal] = _EngineReport(first_seen, event.message)

    def check(self, frame: Frame, position: int, *, impossible: bool, offline: bool, stopped: bool) -> None:
        """Looks at one signal. Nothing changes while its source is offline, and a stopped pump raises nothing."""
        pump, signal, _ = frame.layout.signals[position]
        delay = self._pumps[pump].signal_lost_delay
        if delay is None:
            return
        key = Key(Kind.SIGNAL_LOST, pump, signal)
        quality = Quality.OUT_OF_RANGE if impossible else Quality(int(frame.qualities[position]))
        lost = None if offline else self._is_lost(key, position, quality)
        if lost and stopped:
            lost = None
        delays = Delays.alike(delay, longest_first_clear=_LONGEST_FIRST_CLEAR_DELAY_S, longest_to_clear=_DAY_S)
        message = partial(self._message, key, position, quality, delay)
        self._states.observe(key, lost, delays, message)

    def _is_lost(self, key: Key, position: int, quality: Quality) -> Presence:
        detector = self.detector
        if quality is not Quality.GOOD or detector.frozen[position]:
            return True
        if math.isinf(detector.least_hold_s[position]):
            return False
        moved_at_s = detector.moved_at_s[position]
        if report := self._reports.get(key.pump, {}).get(key.subject):
            return bool(moved_at_s < report.first_seen - _ENGINE_LAG_S)
        # After a restart, a signal that has not yet moved may still be frozen.
        if key in self._states.open and math.isinf(moved_at_s) and detector.hold_s[position] < _UNTIL_ENGINE_KNOWS_S:
            return None
        return False

    def _message(self, key: Key, position: int, quality: Quality, delay: Seconds) -> Message:
        _, pump, signal = key
        if quality is Quality.OUT_OF_RANGE:
            cause = Message("live_signal_out_of_range", pump=pump, signal=signal, lasted_s=delay)
        elif quality is not Quality.GOOD:
            cause = Message("live_signal_unreadable", pump=pump, signal=signal, lasted_s=delay, quality=quality.label)
        elif self.detector.frozen[position]:
            cause = Message("live_signal_frozen", pump=pump, signal=signal, lasted_s=self.detector.hold_s[position])
        else:
            return self._reports[pump][signal].message
        is_essential = signal in self._pumps[pump].model.essential_signals
        return sentences(
            cause, Message("live_signal_essential") if is_essential else None, Message("live_signal_advice")
        )
