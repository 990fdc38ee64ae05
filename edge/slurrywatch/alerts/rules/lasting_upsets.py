"""The rule on upsets that persist, which goes by all of a live pump's polls."""

from functools import partial

import numpy as np

from slurrywatch.alerts.alarm import Key, Kind
from slurrywatch.alerts.delays import Presence
from slurrywatch.alerts.rules.engine_events import has_fault
from slurrywatch.alerts.rules.process_limits import LONG_STOP_S, delays_for
from slurrywatch.alerts.settings import PumpSettings
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.analysis.mechanical.upsets import UpsetFinder, upset_message
from slurrywatch.analysis.screening.averaging import interval_means
from slurrywatch.analysis.screening.filters import screen_instant
from slurrywatch.analysis.screening.swing import WINDOW_ROWS, swings_by_pump, with_slow_swing
from slurrywatch.model.frames import Frame, Layout, PumpSignal
from slurrywatch.model.signals import SWING
from slurrywatch.model.time import MINUTE_MS, SECOND_MS, TimeMs, Times
from slurrywatch.physics.base import Array

_CHECKS_PER_DELAY = 10
_MOST_MINUTES_APART = 3


class LastMinutes:
    """The whole plant's last few minutes that are over: a row of `table` for each of `time`.

    They are averaged as the stored minutes are, and `layout` adds each pump's swing to the signals of a poll.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = Layout((*layout.signals, *(PumpSignal(pump, SWING, "") for pump in layout.columns)))
        self.time: Times = np.empty(0, dtype=np.int64)
        self.table: Array = np.empty((0, len(self.layout.signals)))
        self._poll_layout = layout
        self._polls: dict[TimeMs, Array] = {}  # Of the minute under way.
        self._minute = 0  # Since 1970.

    def add(self, frame: Frame) -> None:
        """Takes in a poll. The same one may come again."""
        minute = frame.time // MINUTE_MS
        if minute != self._minute and self._polls:
            self._close_minute()
        self._minute = minute
        self._polls[frame.time] = frame.readings

    def _close_minute(self) -> None:
        time, polls = np.array(list(self._polls)), np.array(list(self._polls.values()))
        self._polls = {}
        start, means = interval_means(time, polls, MINUTE_MS)
        swings = swings_by_pump(self._poll_layout, time, polls, start)
        row = np.hstack([means[0], *(swings.get(pump, np.nan) for pump in self._poll_layout.columns)])
        earlier = self.time < start  # All, unless the clock was put back.
        self.time = np.append(self.time[earlier], start)[-WINDOW_ROWS:]
        self.table = np.vstack([self.table[earlier], row])[-WINDOW_ROWS:]


class LastingUpsets:
    """Judges one pump's latest minute as the engine does, about ten times within the delay."""

    def __init__(self, states: AlarmStates, pump: PumpSettings, turn: int) -> None:
        """Pumps with different numbers for `turn` are judged in different minutes, which spreads the work."""
        self._states = states
        self._pump = pump
        self._finder = UpsetFinder(pump.model)
        minutes_apart = int(pump.model.upsets.delay * SECOND_MS / MINUTE_MS / _CHECKS_PER_DELAY)
        self._minutes_apart = min(max(minutes_apart, 1), _MOST_MINUTES_APART)
        self._turn = turn
        self._judged: TimeMs = 0  # The start of the minute that was last judged.
        self._last_stop: TimeMs = 0
        self._last_ran = states.monotonic

    def check(self, minutes: LastMinutes) -> None:
        """Judges the latest minute, if it is a new one and the pump's turn has come."""
        if not len(minutes.time):
            return
        latest = int(minutes.time[-1])
        if latest < self._judged:  # The clock was put back.
            self._last_stop = self._judged = 0
        if self._round_of(latest) != self._round_of(self._judged):
            since = self._judged
            self._judged = latest
            self._judge(minutes, since)

    def _round_of(self, minute: TimeMs) -> int:
        return (minute // MINUTE_MS + self._turn) // self._minutes_apart

    def _judge(self, minutes: LastMinutes, since: TimeMs) -> None:
        model = self._pump.model
        samples = self._pump.samples_in(minutes.layout, minutes.time, minutes.table)
        screening = screen_instant(model, with_slow_swing(samples, model.upsets.swing))
        if screening.running[samples.time > since].any():
            self._last_ran = self._states.monotonic
        self._last_stop = int(samples.time[~screening.running].max(initial=self._last_stop))
        settled = screening.running & (samples.time - self._last_stop > model.limits.settle_time)
        is_trusted = not any(has_fault(self._states, self._pump, signal) for signal in model.essential_signals)
        for kind, upset in self._finder.find(screening, settled).items():
            key = Key(Kind(kind), model.id)
            present: Presence = bool(upset.present[-1]) if upset.judged[-1] else None
            if present and not is_trusted:
                present = None
            self._states.observe(key, present, delays_for(model.upsets.delay), partial(upset_message, model, kind))
            if self._states.monotonic - self._last_ran >= LONG_STOP_S:
                self._states.clear(key)
